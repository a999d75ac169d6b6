"""The design question: the `max` at which a limit would meet the target β."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from ..core.problem import Floats
from ..running.case import Case
from .answer import Answer, Entry, listed

CODE_FACTOR = 1.2  # GB 50011 and JGJ 297: a damper's stroke over its peak demand


def add_capacities(
    answer: Answer, case: Case, find: Callable[[int, float], Entry], why_not: str
) -> None:
    """`find(response, pf)` gives a limit's `design`. A limit with a `min` has no one capacity."""
    if not (target := case.study.analysis.target_beta):
        return
    limits, missing, bounded_below = case.limits, [], []
    for name, response, lower in zip(limits.names, limits.responses, limits.lower, strict=True):
        if lower != -np.inf:
            bounded_below.append(name)
            continue
        nominal = answer.responses[case.responses.names[response]].get("nominal")
        design = answer.limits[name]["design"] = find(response, float(ndtr(-target)))
        design["code_rule"] = None if nominal is None else CODE_FACTOR * nominal
        if design["capacity"] is None:
            missing.append(name)
    for names, reason in ((missing, why_not), (bounded_below, "it needs a limit without a min")):
        if names:
            answer.warnings.append(
                f"There is no capacity for β = {target:g} for {listed(names)}: {reason}."
            )


def least_capacity(pf: Callable[[Floats], Floats], ceiling: float, target: float) -> float | None:
    """Where `pf` last falls to `target` below `ceiling`; None if it has no value there."""
    low, high = 0.0, ceiling
    for _ in range(5):
        trials = np.linspace(low, high, 33)
        values = pf(trials)
        above = np.flatnonzero(values > target)
        if not len(above) or above[-1] == len(trials) - 1:
            return None
        low, high = trials[above[-1] : above[-1] + 2].tolist()
    return None if np.isnan(values[above[-1] + 1]) else high
