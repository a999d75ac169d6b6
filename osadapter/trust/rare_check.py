"""Going on with a check where too few samples failed to be counted."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..core.cautions import Caution
from ..errors import listed
from ..reliability import (
    Estimate,
    count_failures,
    small_probability,
    subset_quantile,
    union_estimate,
)
from ..reliability.sampling import binomial_interval, is_conclusive
from ..results.answer import cautions_of
from ..results.findings import Findings
from ..running.margins import known_margins, normal_margin, normal_peak
from ..running.runs import Runs

_ENOUGH_FAILURES = 50  # which give a c.o.v. of 14%
_OUT_OF_REACH = 1e-12
_NOTABLE_SHARE = 0.05
_MOST_SEARCHES = 10
_LEVEL_SAMPLES = (2000, 500)  # the first that can be afforded is used
_LEVELS = 8  # about what a search costs, in those
_MOST_VALUES = 20_000_000  # normals that are held at once


@dataclass(frozen=True)
class Plan:
    limits: list[int]  # whose Pf is sought
    responses: list[int]  # whose capacity is
    samples: int  # for each level

    @property
    def usual(self) -> int:
        """About how many samples it takes."""
        return _LEVELS * self.samples * (len(self.limits) + len(self.responses))


@dataclass
class Rare:
    """What was found, by the number of the limit or the response."""

    limits: dict[int, tuple[Estimate, str]] = field(default_factory=dict)  # with its method
    system: tuple[Estimate, str] | None = None
    capacities: dict[int, tuple[float, float, float]] = field(default_factory=dict)
    warnings: list[Caution] = field(default_factory=list)


def plan(estimated: Findings, counted: Findings, plain: Runs, affordable: int) -> Plan | None:
    """What the `plain` simulation left open and can be afforded, nearest to failure first."""
    case, outcome = plain.case, plain.outcome
    failures = outcome.unsafe.sum(axis=0)
    is_governed = outcome.unsafe.any(axis=1).sum() >= _ENOUGH_FAILURES
    margins = outcome.margin[outcome.ok]
    with np.errstate(all="ignore"):
        nearest_first = np.argsort(margins.mean(axis=0) / margins.std(axis=0)).tolist()
    limits, responses = [], []
    for i in nearest_first:
        own, simulated = (one.limits[case.limits.names[i]] for one in (estimated, counted))
        # Beside a limit that often fails, the bound will do for one that seems quite out of reach.
        is_idle = is_governed and not failures[i] and (own.pf or 0) < _OUT_OF_REACH
        if failures[i] < _ENOUGH_FAILURES and not is_idle:
            limits.append(i)
        if own.design and simulated.design and simulated.design.capacity is None:
            responses.append(case.limits.responses[i])
    if is_governed:  # the system is settled, so those that have only a bound come first
        limits.sort(key=lambda i: is_conclusive(binomial_interval(failures[i], len(outcome))))
    responses = list(dict.fromkeys(responses))[:_MOST_SEARCHES]
    limits, dimension = limits[:_MOST_SEARCHES], case.dimension + case.noise_size
    if not (limits or responses) or not case.is_random:
        return None
    for samples in _LEVEL_SAMPLES:
        searches = affordable // (_LEVELS * samples) if samples * dimension < _MOST_VALUES else 0
        if searches >= len(limits) + len(responses):
            break
    responses = responses[:searches]
    return Plan(limits[: searches - len(responses)], responses, samples) if searches else None


def go_on(todo: Plan, plain: Runs, runs: Runs) -> Rare:
    case, analysis, found = runs.case, runs.case.study.analysis, Rare()
    # Not the study's own seed, whose samples a method that is being checked has used.
    dimension, seed = case.dimension + case.noise_size, analysis.seed + 1
    unsound = []
    for i in todo.limits:
        estimate, method = small_probability(normal_margin(runs, i), dimension, todo.samples, seed)
        if not estimate.pf or not estimate.ci:  # the plain simulation's bound stands
            continue
        counted = count_failures(plain.outcome.unsafe[:, i])
        if counted.ci and counted.ci[0] > estimate.ci[1]:  # it missed what plain samples found
            continue
        found.limits[i], name = (estimate, method), case.limits.names[i]
        found.warnings += cautions_of(estimate, name)
        if runs.failed and estimate.failures is not None:
            lost = np.isnan(known_margins(runs)(estimate.failures[:100])[:, i]).mean()
            if lost > _NOTABLE_SHARE:
                unsound.append(f"{name} ({lost:.0%})")
    if unsound:
        text = (
            "Analyses that gave no result are counted as failures, and make up much of the Pf of "
            f"{listed(unsound)}. Check that the variables cannot take values that make no sense."
        )
        found.warnings.append(Caution("analyses-failed", text))
    # The union of only some limits would pass for the system's Pf, and be too low.
    all_followed = len(todo.limits) == len(case.limits)
    if found.limits and all_followed and plain.outcome.unsafe.any(axis=1).sum() < _ENOUGH_FAILURES:
        found.system = _system(found, plain, runs)
    for response in todo.responses:
        peak = normal_peak(runs, response)
        if capacity := subset_quantile(peak, dimension, case.target_pf, todo.samples, seed):
            found.capacities[response] = capacity
    return found


def _system(found: Rare, plain: Runs, runs: Runs) -> tuple[Estimate, str] | None:
    """None if plain samples failed a limit for which the search found nothing."""
    count, method = len(runs.case.limits), next(iter(found.limits.values()))[1]
    if count == 1:
        return found.limits[0]
    unsafe = plain.outcome.unsafe
    rest = [i for i in range(count) if i not in found.limits]
    if unsafe[:, rest].any():
        return None
    whole = union_estimate([estimate for estimate, _ in found.limits.values()], known_margins(runs))
    counted = count_failures(np.asarray(unsafe.any(axis=1)))
    assert whole.ci and counted.ci
    if not rest:
        return whole, method
    # All that is known of the others is that no plain sample failed them.
    high = whole.ci[1] + binomial_interval(0, len(unsafe))[1]
    return replace(whole, ci=(whole.ci[0], min(high, max(counted.ci[1], whole.ci[1])))), method
