"""Histories for the figures, of responses that the samples did not trace."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.problem import Response, Samples
from ..study.conversions import Units
from ..study.responses import ResponseSet
from .runner import Runner
from .runs import Trace
from .solvers import Solvers


def retrace(like: Runner, responses: Sequence[Response], sample: Samples) -> Trace | None:
    """Run one sample again, on the solver and step of `like`. None if it fails."""
    case, watched = like.case, like.case.limits.collapse
    items = (*responses, *(case.responses.items[i] for i in watched))
    wanted = ResponseSet(items, (Units(""),) * len(items))
    limits = replace(case.limits, collapse=dict(enumerate(watched.values(), len(responses))))
    case = replace(case, responses=wanted, limits=limits)
    runner = Solvers(case, like.session).unstepped(like.backend)
    found = replace(runner, step=like.step).run(replace(sample, traced=np.ones(1, np.bool_)))
    if 0 not in found.histories:
        return None
    return Trace(found.histories[0], np.maximum(found.high[0], -found.low[0]))
