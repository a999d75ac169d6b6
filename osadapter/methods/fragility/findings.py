"""What the fragility method gives."""

from pydantic import Field

from ...core.records import ByName, Curve, Interval, Maybe, Number, ReadOnlyDict, Record
from ...display.canvas import points
from ...results.findings import (
    Findings,
    LimitFindings,
    Probability,
    ResponseFindings,
    SystemFindings,
)


class FragilityFit(Record):
    """The counts at each level and, if one could be fitted, a lognormal curve."""

    levels: Curve
    """The intensities, in g."""
    fraction: Curve
    """The share of the samples that failed at each; of traced ones, at it or below."""
    failures: Maybe[tuple[int, ...]] = None
    """Their number."""
    samples: Maybe[tuple[int, ...]] = None
    """The number of all samples at each."""
    no_curve: Maybe[str] = None
    """Why none could be fitted."""
    median: Number = None
    """The intensity at which half fail, in g."""
    dispersion: Number = None
    """The standard deviation of its logarithm, with any `modelling_dispersion`."""
    fitted_dispersion: Maybe[float] = None
    """The same without that."""
    alone: Maybe[tuple[float, float]] = None
    """The median and fitted dispersion by its own data, if that curve would cross another's."""
    intensity: Maybe[Curve] = None
    """The intensities of the next three, in g."""
    curve: Maybe[Curve] = None
    """The probability of failure."""
    lower: Maybe[Curve] = None
    """The lower edge of its 95% band."""
    upper: Maybe[Curve] = None
    """The upper edge."""
    annual_rate: Maybe[float] = None
    """Of failure, with a hazard curve."""
    years: Maybe[float] = None
    """Those of `probability`."""
    probability: Maybe[float] = None
    """Of failure in that time: 1 - exp(-annual_rate × years)."""
    ci_records: Maybe[Interval] = None
    """With a suite: where the annual rate lies for other records like these, at 95%."""
    median_ci_records: Maybe[Interval] = None
    """The same for the median, in g."""
    probability_ci_records: Maybe[Interval] = None
    """The same for the probability."""


class Fractiles(Record):
    """Of a response's peak, at each level. None where too many samples failed or collapsed."""

    p16: Curve
    """16% of the samples lie below."""
    median: Curve
    """Half of them."""
    p84: Curve
    """84% of them."""


class DemandHazard(Record):
    """How often a response's peak exceeds each level. A collapse exceeds them all."""

    demand: Curve
    """The levels, in the response's unit."""
    annual_rate: Curve
    """Of exceeding each."""


class WithCurve(Probability):
    """Of a failure, over the intensities."""

    fragility: Maybe[FragilityFit] = None
    """Absent if every analysis failed."""


class FragilityLimit(LimitFindings, WithCurve):
    """Of one limit, over the intensities."""

    def rank(self) -> tuple[float, ...]:
        return (-points(self.fragility.fraction if self.fragility else ()).sum(),)


class FragilitySystem(SystemFindings, WithCurve):
    """Of any limit being exceeded, over the intensities."""


class FragilityResponse(ResponseFindings):
    """Of one response, over the intensities."""

    ida: Fractiles
    """Its incremental dynamic analysis."""
    hazard: Maybe[DemandHazard] = None
    """With a hazard curve."""


class FragilityFindings(Findings):
    """Of the fragility method."""

    levels: Maybe[Curve] = None
    """The intensities, in g, that were given or found."""
    responses: ByName[FragilityResponse] = Field(default_factory=ReadOnlyDict)
    """By the response's name."""
    limits: ByName[FragilityLimit]
    """By the limit's name."""
    states: ByName[FragilityLimit] = Field(default_factory=ReadOnlyDict)
    """By the name in [limits]. Of a limit on several responses: that any of them exceeds it."""
    system: Maybe[FragilitySystem] = None
    """If the study has a limit."""
    collapse: Maybe[WithCurve] = None
    """With `analysis.collapse`."""
