"""Probability methods over arrays and callables. Nothing here knows of OpenSees or of files."""

from .moment_formulas import moment_probability, reliability_index
from .nataf import Nataf
from .point_estimates import Moments, PointEstimates
from .sampling import Estimate, count_failures, standard_normals
from .variables import make_distribution

__all__ = [
    "Estimate",
    "Moments",
    "Nataf",
    "PointEstimates",
    "count_failures",
    "make_distribution",
    "moment_probability",
    "reliability_index",
    "standard_normals",
]
