"""What the Kolmogorov equation gives."""

from dataclasses import dataclass

from ...core.problem import Floats
from ...core.records import ByName, Curve, Number
from ...results.findings import Findings, LimitFindings


class PassageLimit(LimitFindings):
    """Of the first passage of one limit, from rest."""

    reliability_t: Curve
    """1 - pf_t."""
    density_t: Curve
    """The density of the time of first passage, in 1/s."""
    mean_time: Number
    """The mean of that time, in s. None if it is too long to compute."""


class PassageFindings(Findings):
    """Of the Kolmogorov equation. The responses, and the result's samples, are the check's."""

    limits: ByName[PassageLimit]
    """By the limit's name."""


@dataclass(frozen=True)
class Surface:
    """R at the final time, over two starting amplitudes."""

    of: str  # "mass" or "mode"
    first: Floats
    second: Floats
    reliability: Floats


@dataclass(frozen=True)
class PassagePlots:
    surface: Surface | None
    loops: dict[str, Floats]  # by solver: the flag's deformation and its force in one sample
