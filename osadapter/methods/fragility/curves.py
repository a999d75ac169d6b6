"""Fitting the curves of several states together, and what follows from each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ...core.cautions import Caution
from ...core.problem import Floats
from ...core.records import Interval
from ...errors import listed
from ...motions.hazard import Hazard
from ...reliability.fragility import Fragility, annual_rates, without_crossing
from ...reliability.records import RecordScatter, spanning
from ...reliability.sampling import binomial_interval
from .findings import FragilityFit
from .observed import Observed

END_SHARE = 0.1  # of the annual rate, that may be owed to the ends of the hazard curve
_MOVED_MEDIAN, _MOVED_DISPERSION = 0.05, 0.05  # in logarithms: worth a warning


@dataclass(frozen=True)
class Risk:
    """What turns a fitted curve into the one that is reported, and that into a rate."""

    added: float  # the modelling dispersion
    hazard: Hazard | None
    years: float
    is_suite: bool

    def rates(self, log_median: Floats | float, fitted: Floats | float, points: int) -> Floats:
        assert self.hazard
        total = np.hypot(fitted, self.added)
        return annual_rates(log_median, total, self.hazard.intensity, self.hazard.rate, points)

    def probability(self, rate: float) -> float:
        """Earthquakes come as a Poisson process."""
        return -math.expm1(-rate * self.years)


@dataclass(frozen=True)
class Fitted:
    fit: FragilityFit
    warnings: tuple[Caution, ...] = ()


def fit_together(states: Sequence[Observed], risk: Risk) -> list[Fitted]:
    """No curve crosses that of a state which it follows. A repeat has no warnings of its own."""
    firsts = [next(i for i, one in enumerate(states) if one.is_same(own)) for own in states]
    found, alone = dict[int, Fitted](), dict[int, Fragility]()
    for i in dict.fromkeys(firsts):
        try:
            alone[i] = states[i].evidence.fit()
        except ValueError as error:
            found[i] = _unfitted(states[i], str(error))
    fitted = [states[i] for i in alone]
    pairs = [(a, b) for a, b in permutations(range(len(fitted)), 2) if fitted[b].follows(fitted[a])]
    curves, crossing = list(alone.values()), list[Caution]()
    try:
        curves = (
            without_crossing([one.evidence for one in fitted], curves, pairs) if pairs else curves
        )
    except ValueError as error:
        crossing, pairs = [Caution("curves-cross", f"it was fitted alone, since {error}.")], []
    fits = [
        _fitted(states[i], curve, alone[i], risk) for i, curve in zip(alone, curves, strict=True)
    ]
    for place, (i, one) in enumerate(zip(alone, fits, strict=True)):
        # Within a millionth of 0 and of 1, the curves may still touch.
        milder = [fits[a].fit.curve for a, b in pairs if b == place]
        curve = tuple(np.array([one.fit.curve, *milder], float).min(axis=0).tolist())
        found[i] = Fitted(one.fit.model_copy(update={"curve": curve}), (*one.warnings, *crossing))
    return [found[i] if i == own else Fitted(found[i].fit) for own, i in enumerate(firsts)]


def _counts(state: Observed) -> FragilityFit:
    failures, samples = state.counts
    return FragilityFit(
        levels=tuple(state.analyses.levels),
        fraction=tuple(failures / samples),
        failures=tuple(failures.tolist()),
        samples=tuple(samples.tolist()),
    )


def _unfitted(state: Observed, reason: str) -> Fitted:
    levels, (failures, samples) = state.analyses.levels, state.counts
    if state.analyses.is_traced:
        advice = (
            "Add records." if failures.any() else "Raise fragility.highest, or check the limit."
        )
        reason += "" if failures.any() else f" up to {levels[-1]:g} g"
    elif not failures.any() or (failures == samples).all():
        advice = f"Try {'lower' if failures.any() else 'higher'} levels, or give none."
    else:
        advice = "Try closer levels, or give none."
    text = f"no fragility curve: {reason}. {advice}"
    return Fitted(FragilityFit(**_counts(state), no_curve=reason), (Caution("no-curve", text),))


def _fitted(state: Observed, fitted: Fragility, alone: Fragility, risk: Risk) -> Fitted:
    levels, curve = state.analyses.levels, fitted.widened(risk.added)
    intensity = np.linspace(levels[0] / 2, levels[-1], 60)
    probability, lower, upper = curve.curve(intensity)
    is_moved = (fitted.median, fitted.dispersion) != (alone.median, alone.dispersion)
    fit = FragilityFit(
        **_counts(state),
        median=curve.median,
        dispersion=curve.dispersion,
        fitted_dispersion=fitted.dispersion if risk.added else None,
        alone=(alone.median, alone.dispersion) if is_moved else None,
        intensity=tuple(intensity),
        curve=tuple(probability),
        lower=tuple(lower),
        upper=tuple(upper),
    )
    warnings = _doubts(state, fitted, alone)
    medians, rates = _for_other_records(state, fitted, risk) if risk.is_suite else (None, None)
    if medians:
        fit = FragilityFit(**fit, median_ci_records=spanning(medians, (curve.median, curve.median)))
    if risk.hazard:
        rate, from_ends = curve.annual_rate(risk.hazard.intensity, risk.hazard.rate)
        low, high = spanning(rates or (rate, rate), (rate, rate))
        fit = FragilityFit(
            **fit,
            annual_rate=rate,
            years=risk.years,
            probability=risk.probability(rate),
            ci_records=(low, high) if rates else None,
            probability_ci_records=(risk.probability(low), risk.probability(high))
            if rates
            else None,
        )
        if from_ends > END_SHARE:
            text = "the annual rate depends on the hazard beyond the table's ends; extend it."
            warnings.append(Caution("hazard-too-short", text))
    return Fitted(fit, tuple(warnings))


def _doubts(state: Observed, curve: Fragility, alone: Fragility) -> list[Caution]:
    levels, warnings = state.analyses.levels, []
    if not levels[0] <= curve.median <= levels[-1]:
        text = "the median lies outside the levels, and is extrapolated."
        warnings.append(Caution("median-extrapolated", text))
    _, lower, upper = curve.curve(levels)
    counted = zip(
        np.nansum(state.by_record, axis=0), (state.by_record >= 0).sum(axis=0), strict=True
    )
    least, most = np.array([binomial_interval(round(failed), n) for failed, n in counted]).T
    if missed := [f"{level:g} g" for level in levels[(least > upper) | (most < lower)]]:
        text = (
            f"the lognormal curve misses the failures counted at {listed(missed)}. Rely on the "
            "counts."
        )
        warnings.append(Caution("curve-misses-counts", text))
    if (
        abs(math.log(curve.median / alone.median)) > _MOVED_MEDIAN
        or abs(curve.dispersion - alone.dispersion) > _MOVED_DISPERSION
    ):
        text = (
            f"by itself it has a median of {alone.median:.3g} g and a fitted dispersion of "
            f"{alone.dispersion:.2g}, but that curve would cross another state's. It was moved to "
            f"{curve.median:.3g} g and {curve.dispersion:.2g}."
        )
        warnings.append(Caution("curve-moved", text))
    return warnings


def _for_other_records(
    state: Observed, curve: Fragility, risk: Risk
) -> tuple[Interval, Interval | None]:
    """The intervals of the median and of the annual rate."""
    medians = curve.interval(lambda mean, std: math.exp(mean))
    rates = curve.interval(lambda m, std: float(risk.rates(m, std, 2001))) if risk.hazard else None
    if state.analyses.has_own_records:
        return medians, rates
    # The intensity at which each sample fails says more than the counts do, where it is known.
    capacities = state.capacities
    scatter = RecordScatter.of_samples(capacities.filled_in(curve), state.analyses.record)
    most, least = (math.exp(-end) for end in scatter.interval(lambda mean, std: -mean))
    by_scatter = scatter.interval(lambda m, std: risk.rates(m, std, 201)) if rates else None
    if not capacities.side.any():
        return (least, most), by_scatter
    return spanning(medians, (least, most)), rates and by_scatter and spanning(rates, by_scatter)
