"""The design question: the `max` at which a limit would meet the target β."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.cautions import Caution
from ...core.problem import Floats
from ...errors import listed
from ...results.answer import Answer
from ...results.findings import Capacity, F, Findings, LimitFindings
from ...study.case import Case

CODE_FACTOR = 1.2  # GB 50011 and JGJ 297: a damper's stroke over its peak demand


def with_capacities(
    answer: Answer[F], case: Case, find: Callable[[int, float], Capacity], why_not: str
) -> Answer[F]:
    """`find(response, pf)` gives a limit's `design`. A signed limit has no one capacity."""
    if not (target := case.study.analysis.target_beta):
        return answer
    limits, missing, signed = dict(answer.findings.limits), [], []
    for i, name in enumerate(case.limits.names):
        if case.limits.is_signed(i):
            signed.append(name)
            continue
        response = case.limits.responses[i]
        found = find(response, case.target_pf)
        nominal = answer.findings.responses[case.responses.names[response]].nominal
        code_rule = None if nominal is None else CODE_FACTOR * nominal
        limits[name] = limits[name].merged(
            LimitFindings(design=Capacity(**found, code_rule=code_rule))
        )
        if found.capacity is None:
            missing.append(name)
    for names, reason in (
        (missing, why_not),
        (signed, "it needs a limit without a min or an upper"),
    ):
        if names:
            text = f"There is no capacity for β = {target:g} for {listed(names)}: {reason}."
            answer = answer.warned(Caution("no-capacity", text))
    return replace(answer, findings=answer.findings.merged(Findings(limits=limits)))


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
