"""Near collapse, small differences grow. This tells them from a solver's or a step's error."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..core.problem import STATUSES, Extremes, Flags, Floats, Samples
from ..study.case import Case
from .runner import Runner

_NUDGE = 0.001  # of the intensity, either way
_BRINK = 0.02  # of the intensity: a sample is this near to the study's own limit of collapse
_WEAK = 0.01  # of the intensity
_RUNAWAY = 10  # times the response that is in proportion to the weak one
_GIVEN_UP = [STATUSES.index(status) for status in ("not-converged", "not-finite")]


def past_every_limit(margins: Floats, status: NDArray[np.uint8]) -> Flags:
    """An analysis that could not go on counts as such, as it does in Pf."""
    past = (margins < 0).all(axis=1) | np.isin(status, _GIVEN_UP)
    return np.asarray(past & (margins.shape[1] > 0))


def both_past_every_limit(case: Case, samples: Samples, one: Extremes, other: Extremes) -> Flags:
    first, second = (past_every_limit(_margins(case, samples, e), e.status) for e in (one, other))
    return first & second


def explained(
    runner: Runner, samples: Samples, one: Extremes, other: Extremes, allowed: float
) -> Flags:
    """The samples in which collapse accounts for the gap between two analyses.

    Either both have run away to twice a response's highest limit, and they pass the same limits.
    Or the gap is no more than what a slight change of intensity does to the runner's own result.
    Or that change decides whether the sample collapses, so that both give the same capacity.
    """
    case = runner.case
    if not runner.may_collapse:
        return np.zeros(len(samples), np.bool_)
    first, second = (_margins(case, samples, own) for own in (one, other))
    alike = ((first < 0) == (second < 0)).all(axis=1) | ~one.ok | ~other.ok
    found: Flags = alike & _far_beyond(case, first, one) & _far_beyond(case, second, other)
    gaps = case.differences(one, other).max(axis=1)
    if len(rows := np.flatnonzero(found & (gaps > allowed))):
        found[rows] = _run_away(runner, samples.take(rows), one.take(rows))
    if len(rows := np.flatnonzero(~found & (gaps > allowed))):
        scatter = case.differences(*_nudged(runner, samples.take(rows), _NUDGE)).max(axis=1)
        found[rows] = (gaps[rows] <= scatter) & (scatter > 10 * _NUDGE)
    if case.limits.collapse and len(rows := np.flatnonzero(~found & (gaps > allowed))):
        weaker, stronger = _nudged(runner, samples.take(rows), _BRINK)
        near = np.stack([weaker.collapsed, one.collapsed[rows], stronger.collapsed])
        found[rows] = (
            near.any(axis=0) & ~near.all(axis=0) & (alike | other.collapsed | one.collapsed)[rows]
        )
    return found


def _nudged(runner: Runner, samples: Samples, share: float) -> list[Extremes]:
    return [runner.run(replace(samples, scale=samples.scale * (1 + s))) for s in (-share, share)]


def _run_away(runner: Runner, samples: Samples, extremes: Extremes) -> Flags:
    """A sound structure passes a low limit too, but roughly in proportion to the shaking."""
    weak = runner.run(replace(samples, scale=_WEAK * samples.scale)).final
    in_proportion = (weak[1] - weak[0]) / _WEAK
    beyond = np.abs(extremes.final - weak).max(axis=0) > _RUNAWAY * in_proportion
    return np.asarray(beyond.any(axis=1))


def _margins(case: Case, samples: Samples, extremes: Extremes) -> Floats:
    return case.limits.margins(samples, extremes)[:, :, -1]


def _far_beyond(case: Case, margins: Floats, extremes: Extremes) -> Flags:
    far, responses = np.isin(extremes.status, _GIVEN_UP), np.array(case.limits.responses)
    for response in set(case.limits.responses):
        far |= (margins < -case.limit_sizes)[:, responses == response].all(axis=1)
    return far
