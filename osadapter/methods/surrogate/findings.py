"""What the surrogate gives."""

from dataclasses import dataclass

from ...core.problem import Floats
from ...core.records import ByName, Curve, Maybe, Number, Record
from ...results.findings import Findings, LimitFindings


class SurrogateLimit(LimitFindings):
    """Its interval holds the surrogate's own error."""

    cross_validation: Number = None
    """Q²: the share of the margin's variance that is predicted when each run is left out."""


class Learning(Record):
    """The system's Pf after each round of runs."""

    runs: tuple[int, ...]
    """How many there had been."""
    pf: Curve
    """By the surrogate's mean."""
    low: Curve
    """By its mean plus two standard deviations."""
    high: Curve
    """By its mean less two standard deviations."""
    batch: int
    """Each round had this many runs, or a multiple."""
    converged: bool
    """False if it stopped because `analysis.samples` was used up."""


class SurrogateFindings(Findings):
    """Of the surrogate."""

    limits: ByName[SurrogateLimit]
    """By the limit's name."""
    learning: Maybe[Learning] = None
    """How Pf settled."""


@dataclass(frozen=True)
class Predictions:
    """Each is (runs, limits)."""

    margins: Floats
    left_out: Floats
