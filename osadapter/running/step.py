"""Choosing the time step, by halving it until the peaks stand still."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.problem import Floats, Samples, substeps
from ..errors import InputError
from ..study.case import Case
from .collapse import explained
from .forecast import tell_of_halving
from .runner import Runner

_MAX_STEPS = 20_000_000
_HALVINGS = 6
_SHORT_STEP = 5e-4


def with_step(runner: Runner, longest: float = np.inf) -> Runner:
    """The runner at the study's step, or else at an accurate one; never longer than `longest`.

    The model at the means is analysed at the motion's step, then at half of it, and so on. A step
    is taken when halving it changes no peak by more than 0.1%. Below 0.005 s, where each halving
    is dear, the allowance grows to 0.5%.
    """
    case, given = runner.case, runner.case.study.analysis.dt
    assert case.shaking
    motion_step = max(case.motion_steps(range(case.records)))
    step = motion_step / substeps(motion_step, min(given or np.inf, longest, motion_step))
    if case.shaking.duration / step > _MAX_STEPS:
        cause = "analysis.dt" if given and given <= longest else "the model"
        raise InputError(
            f"{case.study.source}: {cause} needs a step of {step:.3g} s, which passes the limit of "
            f"{_MAX_STEPS:,} steps"
        )
    runner = replace(runner, step=step)
    if given or case.has_own_motion:  # there the script's own step gives its own result
        return runner
    runner.session.say(f"Choosing the time step ({runner.backend})")
    return refined(runner, _pilot(case), _allowed_change, _HALVINGS)[0]


def _allowed_change(step: float) -> float:
    return min(max(5e-6 / step, 0.001), 0.005)


class Change(NamedTuple):
    """The largest between two runs of some samples."""

    size: float  # NaN if no sample ran both times
    response: str = ""

    @classmethod
    def of(cls, case: Case, gaps: Floats) -> "Change":
        """From (samples, responses) differences. A sample that lacks one of them is left out."""
        each = np.fmax.reduce(gaps[~np.isnan(gaps).any(axis=1)], axis=0, initial=np.nan)
        worst = int(np.nan_to_num(each, nan=-1.0).argmax())
        return cls(float(each[worst]), case.responses.names[worst])

    def __str__(self) -> str:
        return f"{self.size:.1%} (most in {self.response})"


def refined(
    runner: Runner, samples: Samples, allowed: Callable[[float], float], halvings: int
) -> tuple[Runner, Change]:
    """The first step whose halving changes these samples by `allowed(step)` at most, or the last
    that was tried; and the last change.
    """
    change, motion_steps = Change(np.nan), runner.case.motion_steps(samples.motion.tolist())
    seconds = 0.0  # that the last run took
    for _ in range(halvings):
        # A finely sampled record of a suite runs at less than the step already.
        taken = np.array([own / substeps(own, runner.step) for own in motion_steps])
        gaps, sound = np.full((len(samples), len(runner.case.responses.items)), np.nan), False
        for step in np.unique(taken).tolist():
            rows = np.flatnonzero(taken == step)
            some = samples.take(rows)
            start, coarse = time.monotonic(), runner.run(some)
            if runner.backend != "native":  # whose first run may wait for the compiler
                seconds = max(seconds, time.monotonic() - start)
            tell_of_halving(runner.session, step / 2, 2 * seconds)
            start, fine = time.monotonic(), replace(runner, step=step / 2).run(some)
            seconds = time.monotonic() - start
            gaps[rows] = runner.case.differences(coarse, fine)
            # No step would close the gap of a collapse.
            gaps[rows[explained(runner, some, coarse, fine, allowed(runner.step))]] = 0.0
            sound |= not fine.failed.all()
        change, apart = Change.of(runner.case, gaps), gaps.max(axis=1) > allowed(runner.step)
        if not (apart.any() or np.isnan(change.size)):
            break
        runner = replace(runner, step=float(taken[apart | np.isnan(change.size)].max()) / 2)
        if runner.step < _SHORT_STEP or not sound:
            break
    return runner, change


def _pilot(case: Case) -> Samples:
    """Of a suite: the strongest record, and the coarsest."""
    shaking, motions = case.shaking, [0, 1]
    assert shaking
    if not shaking.noise_size:
        steps = case.motion_steps(range(shaking.count))
        peaks = [np.abs(shaking.ground(np.array([n]))).max() for n in range(shaking.count)]
        motions = sorted({int(np.argmax(steps)), int(np.argmax(peaks))})
    pilot = case.nominal(motions)
    if case.intensities:
        levels = case.intensities.levels
        # A model that stays elastic at the lowest level may need the shorter step there.
        weakest = replace(pilot, scale=pilot.scale * levels[0] / levels[-1])
        pilot = Samples.join([pilot, weakest])
    return replace(pilot, traced=np.ones(len(pilot), np.bool_))
