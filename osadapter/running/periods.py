"""The model's first periods, which show a slip in its units or masses at a glance."""

import math

from ..native.queries import eigenvalues
from ..workers import Job
from .backends import Backends

_COUNT = 3
_DENSE_DOFS = 1000
_SECONDS = 30


def first_periods(backends: Backends) -> list[float]:
    """At the means and the initial stiffness. None are given where they cannot be found."""
    case, session = backends.case, backends.session
    if case.shaking is None:
        return []
    values: list[float] = []
    if session.has_opensees:
        job = Job("osadapter.opensees.model:eigenvalues", (case.means, _COUNT), _SECONDS)
        values = session.pool(case.program).call(job).value or []
    elif not backends.refusal and len(backends.native_solver.model.free()) <= _DENSE_DOFS:
        try:
            values = eigenvalues(backends.native_solver.model)[:_COUNT].tolist()
        except ValueError:  # only dampers hold some part
            return []
    if not values or not all(value > 0 for value in values):
        return []
    # A massless degree of freedom has no period.
    return [2 * math.pi / math.sqrt(v) for v in values if v < 1e12 * min(values[0], 1e6)]
