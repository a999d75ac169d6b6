"""What the incremental dynamic analysis gives."""

from pydantic import Field

from ...core.records import ByName, Curve, Interval, Maybe, Number, ReadOnlyDict, Record
from ...display.canvas import points
from ...results.findings import Findings, LimitFindings, ResponseFindings


class FragilityFit(Record):
    """The counts at each level and, if one could be fitted to them, a lognormal curve."""

    levels: Curve
    """The intensities, in g."""
    fraction: Curve
    """The share of the samples that failed at each."""
    median: Number = None
    """The intensity at which half fail, in g."""
    dispersion: Number = None
    """The standard deviation of its logarithm."""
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
    ci_records: Maybe[Interval] = None
    """With a suite: where the annual rate lies for other records like these, at 95%."""
    median_ci_records: Maybe[Interval] = None
    """The same for the median, in g."""


class Fractiles(Record):
    """Of a response's peak, at each level. None where too many analyses failed."""

    p16: Curve
    """16% of the samples lie below."""
    median: Curve
    """Half of them."""
    p84: Curve
    """84% of them."""


class FragilityLimit(LimitFindings):
    """Of one limit, over the intensities."""

    fragility: Maybe[FragilityFit] = None
    """Absent if every analysis failed."""

    def rank(self) -> tuple[float, ...]:
        return (-points(self.fragility.fraction if self.fragility else ()).sum(),)


class FragilityResponse(ResponseFindings):
    """Of one response, over the intensities."""

    ida: Fractiles
    """Its incremental dynamic analysis."""


class FragilityFindings(Findings):
    """Of the incremental dynamic analysis."""

    responses: ByName[FragilityResponse] = Field(default_factory=ReadOnlyDict)
    """By the response's name."""
    limits: ByName[FragilityLimit]
    """By the limit's name."""

    @property
    def fits(self) -> dict[str, FragilityFit]:
        return {name: limit.fragility for name, limit in self.limits.items() if limit.fragility}
