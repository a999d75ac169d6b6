"""A margin that counts its calls."""

import numpy as np

from ._arrays import Floats, Margin


class Counted:
    def __init__(self, margin: Margin) -> None:
        self.margin, self.count = margin, 0

    def __call__(self, points: Floats) -> Floats:
        self.count += len(points)
        return np.asarray(self.margin(points), float) if len(points) else np.zeros(0)

    def unsafe(self, points: Floats) -> Floats:
        """With a failed analysis far inside the failure region."""
        return np.nan_to_num(self(points), nan=-1e300, neginf=-1e300)
