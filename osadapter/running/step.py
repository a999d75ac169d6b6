"""Choosing the time step, by halving it until the peaks stand still."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..problem import Extremes, Floats, substeps
from .responses import differences
from .runner import Runner

_MAX_STEPS = 20_000_000
_PILOT_MOTIONS = 2
_HALVINGS = 6
_SHORT_STEP = 5e-4


def final(extremes: Extremes) -> Floats:
    """(2, samples, responses): the minima and the maxima of the whole analysis."""
    return np.stack([extremes.low[:, :, -1], extremes.high[:, :, -1]])


def with_step(runner: Runner, longest: float = np.inf) -> Runner:
    """The runner at the study's step, or else at an accurate one no longer than `longest`.

    The model at the means is analysed at the motion's step, then at half of it, and so on. A step
    is taken when halving it changes no peak by more than 0.1%. Below 0.005 s, where each halving
    is dear, the allowance grows to 0.5%.
    """
    case = runner.case
    if case.shaking is None:
        return runner
    motion_step = max(case.shaking.grid(motion)[0] for motion in range(case.records))
    if given := case.study.analysis.dt:
        if case.shaking.duration / given > _MAX_STEPS:
            raise InputError(
                f"{case.study.source}: analysis.dt: {given:g} s makes more than the limit of "
                f"{_MAX_STEPS:,} steps"
            )
        runner = replace(runner, step=min(given, motion_step))
        if runner.backend != "native":  # where a check is dear, the user's step is trusted
            return runner
    else:
        runner = replace(
            runner, step=motion_step / substeps(motion_step, min(longest, motion_step))
        )
    motions = _PILOT_MOTIONS if case.noise_size else min(_PILOT_MOTIONS, case.records)
    pilot = replace(case.nominal(motions), traced=np.ones(motions, np.bool_))
    runner.session.progress(f"Choosing the time step ({runner.backend})", 0, 0)
    coarse = runner.run(pilot)
    for halving in range(1, _HALVINGS + 1):
        finer = replace(runner, step=runner.step / 2)
        fine = finer.run(pilot)
        both = coarse.ok & fine.ok
        if not both.any() and (given or not fine.ok.any()):
            return runner if given else finer
        if both.any():
            gaps = differences(final(coarse), final(fine), case.responses.items)[both]
            change = float(gaps.max())
            if given or change <= np.clip(0.001 * 0.005 / runner.step, 0.001, 0.005):
                return replace(runner, step_error=change)
            if finer.step < _SHORT_STEP or halving == _HALVINGS:
                return replace(finer, step_error=change)
        runner, coarse = finer, fine
    return runner
