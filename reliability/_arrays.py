"""Names for the arrays and callables of this package."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Margin = Callable[[Floats], Floats]
"""From (points, dimension) standard normals to margins. Negative is failure, NaN no result."""
