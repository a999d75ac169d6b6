"""What a method finds. A method with more to say adds fields in subclasses of its own."""

import math
from collections.abc import Mapping
from typing import Self, TypeVar

from pydantic import Field

from ..core.records import ByName, Curve, Interval, Maybe, Number, ReadOnlyDict, Record
from ..reliability import Estimate, reliability_index
from .design import DesignFindings


class Capacity(Record):
    """The `max` at which a limit would meet `analysis.target_beta`."""

    capacity: Number
    """In the response's unit."""
    ci: Maybe[tuple[Number, Number]] = None
    """Its 95% interval, if it comes from simulation."""
    code_rule: Number = None
    """The codes' 1.2 times the peak at the means, to compare."""
    ci_records: Maybe[tuple[Number, Number]] = None
    """With a suite: where the capacity lies for other records like these, at 95%."""


class Best(Record):
    """The figure that the run supports best."""

    pf: Number
    """If `source` is "bound", the upper end of `ci`."""
    beta: Number
    """-Φ⁻¹(pf)."""
    ci: Interval | None
    """Its 95% interval for these records, or bounds. None for an unchecked approximation."""
    source: str | None
    """The method's name, the check's `source`, or "bound". None if there is no number."""
    capacity: Maybe[float] = None
    """With `analysis.target_beta`: the check's capacity if it has one, and else the method's."""

    @staticmethod
    def of(pf: float | None, ci: Interval | None, source: str) -> "Best":
        if pf is None:
            return Best(pf=None, beta=None, ci=None, source=None)
        if ci and pf == 0:  # no sample failed
            return Best.between(*ci)
        return Best(pf=pf, beta=float(reliability_index(pf)), ci=ci, source=source)

    @staticmethod
    def between(least: float, most: float) -> "Best":
        return Best(pf=most, beta=float(reliability_index(most)), ci=(least, most), source="bound")

    @property
    def is_bound(self) -> bool:
        return self.source == "bound"


class Check(Record):
    """What simulation gives for the same limit."""

    pf: float
    """The share of its samples that failed, or its estimate by `source`."""
    ci: Interval
    """The 95% interval of that."""
    source: str = "simulation"
    """Or "importance sampling" or "subset simulation", where it went on by one of those."""
    pf_range: Maybe[Interval] = None
    """If analyses failed: pf had they been safe, and with them counted as failures."""
    pf_t: Maybe[Curve] = None
    """The share that had failed by each instant of `time`."""
    design: Maybe[Capacity] = None
    """The capacity by simulation."""
    conclusive: bool
    """Whether the interval is narrow enough to confirm an estimate, as from ten failures."""
    agrees: bool | None
    """Whether the method's Pf is near it. None if that cannot be told, or there is no such Pf."""


class Probability(Record):
    """The probability of a failure."""

    pf: Number = None
    """The method's own figure, for the study's shaking and not a year. None if it has none."""
    beta: Number = None
    """The reliability index, -Φ⁻¹(pf). None for a pf of 0 or 1."""
    ci: Interval | None = None
    """The 95% interval of pf, from a method that samples."""
    cov: Number = None
    """The coefficient of variation of pf, from a method that samples."""
    pf_range: Maybe[Interval] = None
    """If analyses failed: pf had they been safe, and with them counted as failures."""
    check: Maybe[Check] = None
    """The check by simulation, if it ran."""
    best: Maybe[Best] = None
    """The figure to use, from the method and its check."""
    ci_records: Maybe[Interval] = None
    """With a suite: where Pf lies for other records like these, at 95%."""

    @classmethod
    def of(cls, pf: float | None) -> Self:
        return cls(pf=pf, beta=None if pf is None else float(reliability_index(pf)))

    @classmethod
    def of_estimate(cls, estimate: Estimate) -> Self:
        return cls.of(estimate.pf).merged(Probability(ci=estimate.ci, cov=estimate.cov))

    def best_known(self, method: str) -> Best:
        """`best`, or how it follows from the other fields if it has not been set."""
        if self.best:
            return self.best
        own = Best.of(self.pf, self.ci, method)
        if not (check := self.check):
            return own
        simulated = Best.of(check.pf, check.ci, check.source)
        if not own.ci or (check.agrees is False and check.conclusive):
            return simulated
        return own if _breadth(own.ci) <= _breadth(check.ci) else simulated


def _breadth(interval: Interval) -> tuple[float, float]:
    """Sorts the interval that says more first."""
    low, high = interval
    return high / low if low else math.inf, high


class LimitFindings(Probability):
    """Of one limit."""

    pf_t: Maybe[Curve] = None
    """The probability that it has been exceeded by each instant of `time`."""
    design: Maybe[Capacity] = None
    """With `analysis.target_beta`."""
    response: str = ""
    """The response that it bounds."""
    max: Maybe[float | str] = None
    """The bound on |response|: a number, or the name of a variable or a capacity."""
    min: Maybe[float | str] = None
    """The bound on the response from below."""
    upper: Maybe[float | str] = None
    """The bound on the response from above."""

    @property
    def best_design(self) -> Capacity | None:
        """The check's, if it found one."""
        simulated = self.check.design if self.check and self.design else None
        return simulated if simulated and simulated.capacity is not None else self.design

    def rank(self) -> tuple[float, ...]:
        """Sorts the likeliest limit first."""
        simulated = self.check.pf if self.check else 0
        return (-max(self.pf or 0, simulated),)


class SystemFindings(Probability):
    """Of any limit being exceeded."""

    lower: Number = None
    """The least that the method allows: by its limits' pf, its 95% interval or its bounds."""
    upper: Number = None
    """The most that it allows. Neither end takes account of the check."""
    records_to_halve: Maybe[int] = None
    """About how many records would halve the width of `ci_records`."""

    def best_known(self, method: str) -> Best:
        best = super().best_known(method)
        if best.pf is None and self.lower is not None and self.upper is not None:
            return Best.between(self.lower, self.upper)
        return best

    @classmethod
    def of_estimate(cls, estimate: Estimate) -> Self:
        lower, upper = estimate.ci or (None, None)
        return super().of_estimate(estimate).merged(SystemFindings(lower=lower, upper=upper))


class ResponseFindings(Record):
    """Of one response's peak absolute value."""

    nominal: Number = None
    """With every variable at its mean; over a suite, the mean of that."""
    mean: Number = None
    """Over the samples that neither failed nor collapsed, or by point estimates."""
    std: Number = None
    """The standard deviation."""
    skewness: Number = None
    """0 for a normal variable."""
    kurtosis: Number = None
    """3 for a normal variable."""


class Findings(Record):
    """All that a method finds for one case."""

    responses: ByName[ResponseFindings] = Field(default_factory=ReadOnlyDict)
    """By the response's name."""
    limits: ByName[LimitFindings] = Field(default_factory=ReadOnlyDict)
    """By the limit's name."""
    system: Maybe[SystemFindings] = None
    """If the method gives probabilities or curves, and the study has a limit."""
    collapse: Maybe[Probability] = None
    """With `analysis.collapse`: of collapse, counted among the method's samples or its check's."""
    design: Maybe[DesignFindings] = None
    """With [design]. All else in the result is for its `analysed` value."""

    @property
    def gives_pf(self) -> bool:
        """Fragility has a curve for the system instead."""
        return self.system is not None and "pf" in self.system


F = TypeVar("F", bound=Findings, covariant=True)
L = TypeVar("L", bound=LimitFindings)


def likeliest(limits: Mapping[str, L], count: int) -> dict[str, L]:
    """All limits in the study's order, or the likeliest `count` of more."""
    if len(limits) <= count:
        return dict(limits)
    return dict(sorted(limits.items(), key=lambda item: item[1].rank())[:count])
