"""What a plain random draw shows: each demand against its limit, and how Pf settles."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...core.problem import Flags, Floats, Ints
from ...reliability import count_failures
from ...running.runs import Runs
from ..findings import Findings
from .governing import likeliest_first

_FEWEST = 20  # samples that make a distribution
_SHOWN = 3
_COUNTS = 40  # at which Pf is worked out


@dataclass(frozen=True)
class Demand:
    """Of the samples that ran to their end. A limit with several sides has its margin instead."""

    limit: str
    response: str
    kind: Literal["peak", "least", "greatest", "margin"]
    values: Floats
    capacity: Floats | float
    exceeds: Flags


@dataclass(frozen=True)
class Convergence:
    """Of the share of the first `counts` samples that are not within every limit."""

    counts: Ints
    pf: Floats
    interval: Floats  # (2, counts), at 95%


@dataclass(frozen=True)
class Draw:
    whose: str  # such as "samples of the check"
    total: int
    collapsed: int
    failed: int
    demands: list[Demand]
    convergence: Convergence | None


def summarise_draw(runs: Runs, findings: Findings, whose: str) -> Draw | None:
    """None if too few samples are there, or nothing in them is random."""
    case = runs.case
    if runs.total < _FEWEST or not (case.is_random or case.records > 1):
        return None
    shown = likeliest_first(runs, findings)[:_SHOWN] if runs.outcome.ok.any() else []
    demands = [_demand(runs, limit) for limit in shown]
    return Draw(whose, runs.total, runs.collapsed, runs.failed, demands, _convergence(runs))


def _demand(runs: Runs, limit: int) -> Demand:
    limits, outcome, ok = runs.case.limits, runs.outcome, runs.outcome.ok
    response, margin = limits.responses[limit], outcome.margin[ok, limit]
    low, high = outcome.low[ok, response], outcome.high[ok, response]
    names = limits.names[limit], runs.case.responses.names[response]
    sides = {"peak": limits.size[limit], "least": limits.lower[limit]}
    sides["greatest"] = limits.upper[limit]
    sides = {kind: bound for kind, bound in sides.items() if bound not in (math.inf, -math.inf)}
    if len(sides) > 1:
        return Demand(*names, "margin", margin, 0.0, margin < 0)

    def capacity(each: Floats) -> Floats | float:
        (bound,) = sides.values()
        return bound if isinstance(bound, float) else each

    if "least" in sides:
        return Demand(*names, "least", low, capacity(low - margin), margin < 0)
    if "greatest" in sides:
        return Demand(*names, "greatest", high, capacity(high + margin), margin < 0)
    peak = np.maximum(high, -low)
    return Demand(*names, "peak", peak, capacity(peak + margin), margin < 0)


def _convergence(runs: Runs) -> Convergence | None:
    """None if all samples agree, since there is then nothing to settle."""
    case, unsafe = runs.case, np.asarray(runs.outcome.unsafe.any(axis=1))
    if unsafe.all() or not unsafe.any():
        return None
    first = max(5, min(int(unsafe.argmax()) // 2, runs.total // 10), runs.total // 1000)
    counts = np.unique(np.geomspace(first, runs.total, _COUNTS).round().astype(np.int64))
    sampling = "random" if case.noise_size else case.study.analysis.sampling
    each = [count_failures(unsafe[:count], sampling) for count in counts]
    return Convergence(counts, np.array([e.pf for e in each]), np.array([e.ci for e in each]).T)
