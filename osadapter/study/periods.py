"""The model's first periods: for `T1`, and to show a slip in its units or masses at a glance."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from ..core.problem import Program
from ..errors import InputError
from ..native.modes import eigenvalues, first_shape
from ..native.recorder import record_one
from ..workers import Job
from .processes import Processes

_COUNT = 3
_SECONDS = 30.0
_FREE, _RIGID = 1e-6, 1e14  # squared circular frequencies


def first_periods(
    processes: Processes, program: Program, p: Mapping[str, Any], timeout: float = _SECONDS
) -> list[float]:
    """After any gravity stage. None are given where they cannot be found."""
    find = partial(_eigenvalues, processes, program, p, timeout)
    return as_periods(processes.remembered("eigenvalues", (program, p), find))


def first_period(
    processes: Processes, program: Program, p: Mapping[str, Any], timeout: float
) -> float:
    periods = first_periods(processes, program, p, timeout)
    if not periods or math.isinf(periods[0]):
        cause = "can move without stiffness" if periods else "gave no first period"
        raise InputError(f"T1: the model {cause}; give the period in seconds")
    return periods[0]


def first_mode(
    processes: Processes, program: Program, p: Mapping[str, Any], period: float
) -> dict[int, list[float]]:
    """Each node's part in the mode of the first `period`, to any scale. Empty if not found."""
    if not processes.loads_opensees:
        return first_shape(record_one(processes.recorder(program), p, _SECONDS)[0], _COUNT)
    job = Job("osadapter.opensees.modes:first_shape", (p, (2 * math.pi / period) ** 2), _SECONDS)
    return dict(processes.pool(program).call(job).value or {})


def _eigenvalues(
    processes: Processes, program: Program, p: Mapping[str, Any], timeout: float
) -> list[float]:
    if processes.loads_opensees:
        job = Job("osadapter.opensees.modes:eigenvalues", (p, _COUNT), timeout)
        return list(processes.pool(program).call(job).value or [])
    model = record_one(processes.recorder(program), p, timeout)[0]
    if any(material.kinked for one in model.elements.values() for material in one.materials):
        return []
    try:
        return list(eigenvalues(model, _COUNT)[0].tolist())
    except InputError:  # the stiffness is singular
        return [0.0]


def as_periods(values: list[float]) -> list[float]:
    # A degree of freedom without mass has no period, and one without stiffness an infinite one.
    return [
        2 * math.pi / math.sqrt(value) if value > _FREE else math.inf
        for value in sorted(values)
        if abs(value) < _RIGID
    ]
