"""What the Kolmogorov equation gives."""

from dataclasses import dataclass

from ...core.problem import Floats
from ...core.records import ByName, Curve, Maybe, Number
from ...results.findings import Findings, LimitFindings, Probability


class PassageLimit(LimitFindings):
    """Of the first passage of one limit, from rest."""

    reliability_t: Curve
    """1 - pf_t."""
    density_t: Curve
    """The density of the time of first passage, in 1/s."""
    mean_time: Number
    """The mean of that time, in s. None under an envelope, or if it is too long to compute."""
    grid: Maybe[int] = None
    """Without averaging: the points across the displacement, and across the velocity."""
    grid_error: Maybe[float] = None
    """The largest change of R(t) from a grid two thirds as fine."""
    grid_error_of_pf: Maybe[float] = None
    """The change of pf from that grid."""

    @staticmethod
    def of_curves(pf: Floats, density: Floats, mean_time: float) -> "PassageLimit":
        return PassageLimit(
            pf_t=tuple(pf),
            reliability_t=tuple(1 - pf),
            density_t=tuple(density),
            mean_time=mean_time,
        ).merged(Probability.of(float(pf[-1])))


class PassageFindings(Findings):
    """Of the Kolmogorov equation. The responses, and the result's samples, are the check's."""

    limits: ByName[PassageLimit]
    """By the limit's name."""
    averaging: Maybe[str] = None
    """The form that was solved: "none", "modal" or "published"."""


@dataclass(frozen=True)
class Surface:
    """R at the final time, over two coordinates of the initial state."""

    symbols: str
    axes: tuple[str, str]
    first: Floats
    second: Floats
    reliability: Floats


@dataclass(frozen=True)
class PassagePlots:
    surface: Surface | None
    loops: dict[str, Floats]  # by solver: the flag's deformation and its force in one sample
