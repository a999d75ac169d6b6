"""Histories of responses that the samples did not trace."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.problem import Extremes, Response, Samples
from ..study.conversions import Units
from ..study.responses import ResponseSet
from .runner import Runner
from .runs import Trace
from .solvers import Solvers


def rerun(like: Runner, responses: Sequence[Response], samples: Samples) -> Extremes:
    """On the solver and step of `like`. Any responses that tell of collapse follow these."""
    case, watched = like.case, like.case.limits.collapse
    items = (*responses, *(case.responses.items[i] for i in watched))
    wanted = ResponseSet(items, (Units(""),) * len(items))
    limits = replace(case.limits, collapse=dict(enumerate(watched.values(), len(responses))))
    case = replace(case, responses=wanted, limits=limits)
    runner = Solvers(case, like.session).unstepped(like.backend)
    traced = replace(samples, traced=np.ones(len(samples), np.bool_))
    return replace(runner, step=like.step).run(traced)


def retrace(like: Runner, responses: Sequence[Response], sample: Samples) -> Trace | None:
    """Run one sample again. None if it fails."""
    found = rerun(like, responses, sample)
    if 0 not in found.histories:
        return None
    return Trace(found.histories[0], np.maximum(found.high[0], -found.low[0]))
