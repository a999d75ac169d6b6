"""Probability methods over arrays and callables. Nothing here knows of OpenSees or of files."""

from ._arrays import Margin
from .averaging import Flag, FlagSystem, Mode, equivalent_mode, modal_passage, published_passage
from .bounds import SeriesBounds, equivalent_margin, margin_statistics, series_bounds
from .form import DesignPoint, design_points, sorm
from .fragility import Fragility, fit_fragility
from .governing_mode import GoverningMode, governing_mode
from .kolmogorov import FirstPassage, solve_kolmogorov
from .moment_formulas import moment_probability, reliability_index
from .nataf import Nataf
from .normal import bivariate_normal, trivariate_normal
from .oscillator import Oscillator
from .phase_space import PhasePassage, phase_space_passage
from .point_estimates import Moments, PointEstimates
from .rare_events import importance_sampling, small_probability, union_estimate
from .records import RecordScatter
from .sampling import Estimate, count_failures, standard_normals, upper_quantile
from .sensitivity import SobolIndices, sobol_indices
from .subset import subset_quantile, subset_simulation
from .two_solver import corrected_estimates
from .variables import make_distribution

__all__ = [
    "DesignPoint",
    "Estimate",
    "FirstPassage",
    "Flag",
    "FlagSystem",
    "Fragility",
    "GoverningMode",
    "Margin",
    "Mode",
    "Moments",
    "Nataf",
    "Oscillator",
    "PhasePassage",
    "PointEstimates",
    "RecordScatter",
    "SeriesBounds",
    "SobolIndices",
    "bivariate_normal",
    "corrected_estimates",
    "count_failures",
    "design_points",
    "equivalent_margin",
    "equivalent_mode",
    "fit_fragility",
    "governing_mode",
    "importance_sampling",
    "make_distribution",
    "margin_statistics",
    "modal_passage",
    "moment_probability",
    "phase_space_passage",
    "published_passage",
    "reliability_index",
    "series_bounds",
    "small_probability",
    "sobol_indices",
    "solve_kolmogorov",
    "sorm",
    "standard_normals",
    "subset_quantile",
    "subset_simulation",
    "trivariate_normal",
    "union_estimate",
    "upper_quantile",
]
