"""What the search for a design value finds."""

from typing import Literal

from ..core.records import Interval, Maybe, Number, Record


class DesignTrial(Record):
    """The system's best figure at one value."""

    value: float
    """Of the parameter."""
    pf: Number
    """None if the run gave no number. If no sample failed, the upper end of `ci`."""
    beta: Number
    """-Φ⁻¹(pf)."""
    ci: Interval | None
    """The 95% interval of pf."""
    ci_records: Maybe[Interval] = None
    """With a suite: the same for other records like these."""


class DesignFindings(Record):
    """The value of a parameter at which the system meets a target β."""

    parameter: str
    """As the study names it."""
    between: Interval
    """The range that was searched."""
    target_beta: float
    """For any limit being exceeded in the study's shaking."""
    value: Number
    """The last value that meets the target, next to those that do not. None if none meets it."""
    ci: tuple[Number, Number] | None
    """Its 95% interval from the sampling. An end is None if it lies outside the range."""
    ci_records: Maybe[tuple[Number, Number]] = None
    """With a suite: the same for other records like these."""
    safe_side: Literal["above", "below"] | None
    """Where the values next to `value` meet the target."""
    analysed: float
    """The value that the rest of the result is for: `value`, or else the best one tried."""
    trials: tuple[DesignTrial, ...]
    """By rising value. All ran on the same samples."""
