"""The numbers of a recorded model, each of which may differ from sample to sample."""

from typing import Any

import numpy as np

Value = Any  # a float, or an array with one float for each sample


class Refusal(Exception):
    """A command is valid OpenSeesPy, but not implemented here. The message says which part."""


def everywhere(condition: Any) -> bool:
    """Whether it holds in every sample."""
    return bool(np.all(condition))


def nonzero(value: Value) -> bool:
    """Whether it differs from zero in any sample."""
    return bool(value.any() if isinstance(value, np.ndarray) else value)
