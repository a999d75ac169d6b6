"""Each response over the intensities: its fractiles, and how often it exceeds each level."""

import numpy as np

from ...core.problem import Floats
from ...reliability.fragility import Capacities, Evidence
from ...study.case import Case
from ...study.limits import log_ratio
from .curves import END_SHARE, Risk
from .findings import DemandHazard, Fractiles, FragilityResponse
from .levels import Analyses

_DEMANDS = 30  # levels of each
_MOST_BELOW = 0.2  # the share of the samples that may pass a demand at their lowest level already
_MOST_CURVES = 60  # responses that get one


def response_curves(case: Case, analyses: Analyses, risk: Risk) -> dict[str, FragilityResponse]:
    peaks = analyses.outcome.peak
    at_levels = [np.nan_to_num(own, nan=np.inf, posinf=np.inf) for own in analyses.at_levels(peaks)]
    fractiles = [np.quantile(own, (0.16, 0.5, 0.84), axis=0, method="higher") for own in at_levels]
    p16, median, p84 = np.stack(fractiles, axis=2)
    if analyses.has_own_records:  # then equal ranks at each level stand for one sample's curve
        ranks = (np.arange(count := max(map(len, at_levels))) + 0.5) / count
        ranked = [np.quantile(own, ranks, axis=0, method="inverted_cdf") for own in at_levels]
        levels, curves = analyses.levels, np.stack(ranked, axis=1)
    else:
        levels, curves = analyses.level[analyses.curves], peaks[analyses.curves]
    singles_first = np.argsort(case.responses.grouped, kind="stable")
    wanted = singles_first[: _MOST_CURVES if risk.hazard else 0].tolist()
    return {
        name: FragilityResponse(
            ida=Fractiles(p16=tuple(p16[i]), median=tuple(median[i]), p84=tuple(p84[i])),
            hazard=_hazard(levels, curves[:, :, i], median[i], risk) if i in wanted else None,
        )
        for i, name in enumerate(case.responses.names)
    }


def _hazard(levels: Floats, peaks: Floats, medians: Floats, risk: Risk) -> DemandHazard | None:
    """Each demand is taken as a limit, and a curve is fitted to where the samples reach it.

    Only those that the levels and the hazard curve both cover are given.
    """
    assert risk.hazard
    peaks = np.where(np.isfinite(peaks), peaks, np.nan)
    positive = medians[(medians > 0) & np.isfinite(medians)]
    if not len(positive) or (highest := min(medians.max(), np.nanmax(peaks))) <= positive[0]:
        return None
    demands, rates = [], []
    for demand in np.geomspace(positive[0], highest, _DEMANDS).tolist():
        capacities = Capacities.of_curves(levels, log_ratio(np.array(demand), peaks))
        if np.mean(capacities.side < 0) > _MOST_BELOW:
            continue
        try:
            curve = Evidence.of_capacities(capacities, np.arange(len(peaks))).fit()
        except ValueError:
            continue
        rate, from_ends = curve.widened(risk.added).annual_rate(
            risk.hazard.intensity, risk.hazard.rate
        )
        if from_ends <= END_SHARE:
            demands.append(demand)
            rates.append(rate)
    # Fits of their own may let it rise a little, which a rate of exceeding cannot.
    falling = np.maximum.accumulate(rates[::-1])[::-1]
    return DemandHazard(demand=tuple(demands), annual_rate=tuple(falling)) if demands else None
