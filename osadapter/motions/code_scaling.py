"""Scaling a suite to a design spectrum over a range of periods, as the codes ask.

Each record first gets a factor of its own. Then all are raised alike, as little as meets the rule.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Floats
from ..core.records import Curve, Interval
from ..core.records import Record as ResultRecord
from ..errors import InputError
from ..tables.units import G
from .intensity import PAIR_NAMES, peak_of, rising, spectrum_of
from .period_keys import FirstPeriod, in_seconds
from .record import Record
from .spectrum_keys import ScaleTo
from .target_spectrum import TargetSpectrum

_IN_RANGE, _BESIDE = 100, 15  # periods; those beside the range are for the figure
_POOR_FIT = 1.5  # times the target


@dataclass(frozen=True)
class Rule:
    source: str
    periods: tuple[str, str]
    of_pair: str
    least: float  # the share of the target that the mean spectrum must reach at every period
    records: int  # that the code asks for, if their mean response is to be used
    most: float = _POOR_FIT
    holds_peak: bool = False  # the mean PGA must reach the target at a period of zero
    scales_peak: bool = False  # each record starts at that PGA, and not at its best fit


RULES = {
    "asce7": Rule("ASCE 7-16, 16.2.3", ("0.2 T1", "2 T1"), "rotd100", 0.9, 11),
    "ec8": Rule("EN 1998-1:2004, 3.2.3.1", ("0.2 T1", "2 T1"), "geomean", 0.9, 7, holds_peak=True),
    "gb50011": Rule(
        "GB 50011-2010, 5.1.2", ("0.2 T1", "T1"), "first", 0.8, 7, most=1.2, scales_peak=True
    ),
}


class SpectrumFit(ResultRecord):
    """How the suite was scaled to a design spectrum, before `excitation.scale`."""

    rule: str
    """The code's clause."""
    component: str
    """Of each record, as in `intensity`."""
    between: Interval
    """The range of periods, in s."""
    ratio: Interval
    """The least and the greatest of `mean` over `target` within it."""
    raised: float
    """The factor that all records needed on top of their own."""
    periods: Curve
    """Those of the next three, in s."""
    target: Curve
    """Sa in g."""
    mean: Curve
    """Of the scaled records."""
    each: tuple[Curve, ...]
    """Of each of them; of the first 50 in a larger suite."""

    @property
    def summary(self) -> str:
        of_pairs = f" {PAIR_NAMES[self.component]}" if self.component in PAIR_NAMES else ""
        return (
            f"The records were scaled by {self.rule}: from {self.between[0]:.3g} to "
            f"{self.between[1]:.3g} s their mean{of_pairs} spectrum is {self.ratio[0]:.2f} to "
            f"{self.ratio[1]:.2f} times the target."
        )


def rule_of(keys: ScaleTo) -> Rule:
    return RULES[keys.rule or keys.code or "asce7"]


def scale_suite(
    suite: Sequence[Sequence[Record]],
    component: str,
    keys: ScaleTo,
    spectrum: TargetSpectrum,
    first: FirstPeriod,
) -> tuple[Floats, SpectrumFit, list[Caution]]:
    """A factor for each record of `suite`, which is one component or a horizontal pair."""
    rule = rule_of(keys)
    start, end = rising([in_seconds(period, first) for period in keys.periods or rule.periods])
    before = np.geomspace(start / 4, start, _BESIDE, endpoint=False)
    after = np.geomspace(end, 1.5 * end, _BESIDE)[1:]
    periods = np.concatenate([before, np.geomspace(start, end, _IN_RANGE), after])
    inside, target = slice(_BESIDE, _BESIDE + _IN_RANGE), spectrum.at(periods)
    spectra = np.array([spectrum_of(one, periods, component, keys.damping) for one in suite]) / G
    for one, own in zip(suite, spectra, strict=True):
        if not own.all():
            raise InputError(f"{one[0].name}: a record of zeros cannot be scaled")
    if not (target[inside] > 0).all():
        raise InputError(f"scale_to: the spectrum is not above 0 from {start:.3g} to {end:.3g} s")
    peaks = np.array([peak_of(one, component) for one in suite]) / G
    peak = float(spectrum.at(np.array([1e-9]))[0])
    if rule.scales_peak:
        factors = peak / peaks
    else:  # by least squares on the logarithms
        factors = np.exp(np.log(target[inside] / spectra[:, inside]).mean(axis=1))
    ratios = (factors @ spectra / len(suite))[inside] / target[inside]
    raised = max(1.0, rule.least / float(ratios.min()))
    if rule.holds_peak:
        raised = max(raised, peak / float(np.mean(factors * peaks)))
    factors, ratios = raised * factors, raised * ratios
    scaled = factors[:, None] * spectra
    fit = SpectrumFit(
        rule=rule.source,
        component=component,
        between=(start, end),
        ratio=(ratios.min(), ratios.max()),
        raised=raised,
        periods=tuple(periods),
        target=tuple(target),
        mean=tuple(scaled.mean(axis=0)),
        each=tuple(map(tuple, scaled[:50].round(5))),
    )
    return factors, fit, _warnings(rule, fit, len(suite), periods[inside][ratios.argmax()])


def _warnings(rule: Rule, fit: SpectrumFit, records: int, worst: float) -> list[Caution]:
    warnings = []
    if fit.ratio[1] > rule.most:
        text = (
            f"The suite's mean spectrum is {fit.ratio[1]:.2f} times the target at {worst:.3g} s, "
            f"where {rule.most:g} is a fair fit. Its shape does not suit the target, so the "
            "demands may be too high. Choose other records."
        )
        warnings.append(Caution("spectrum-poor-fit", text))
    if records < rule.records:
        text = (
            f"The suite has {records} record(s), and {rule.source.partition(',')[0]} asks for "
            f"{rule.records} before their mean response may be used."
        )
        warnings.append(Caution("few-records-for-code", text))
    if rule is RULES["asce7"] and fit.component != "rotd100":
        text = (
            "ASCE 7 scales the RotD100 spectrum of each pair. Here "
            f"{PAIR_NAMES.get(fit.component, 'one component')} was scaled to the target, which "
            "shakes the model harder."
        )
        warnings.append(Caution("not-maximum-direction", text))
    return warnings
