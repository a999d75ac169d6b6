"""Choosing the time step, by halving it until the peaks stand still."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..motions.shaking import GroundMotions
from ..problem import substeps
from .responses import differences
from .runner import Runner

_MAX_STEPS = 20_000_000
_HALVINGS = 6
_SHORT_STEP = 5e-4


def _pilot_motions(shaking: GroundMotions) -> list[int]:
    """Of a suite: the strongest record, and the coarsest, since halving may not reach the rest."""
    if shaking.noise_size:
        return [0, 1]
    steps = [shaking.grid(motion)[0] for motion in range(shaking.count)]
    peaks = [np.abs(shaking.ground(np.array([motion]))).max() for motion in range(shaking.count)]
    return sorted({int(np.argmax(steps)), int(np.argmax(peaks))})


def with_step(runner: Runner, longest: float = np.inf) -> Runner:
    """The runner at the study's step, or else at an accurate one no longer than `longest`.

    The model at the means is analysed at the motion's step, then at half of it, and so on. A step
    is taken when halving it changes no peak by more than 0.1%. Below 0.005 s, where each halving
    is dear, the allowance grows to 0.5%. The study's own step is halved once, to learn its error.
    """
    case = runner.case
    if case.shaking is None:
        return runner
    motion_step = max(case.shaking.grid(motion)[0] for motion in range(case.records))
    given = case.study.analysis.dt
    step = motion_step / substeps(motion_step, min(given or np.inf, longest, motion_step))
    if case.shaking.duration / step > _MAX_STEPS:
        cause = "analysis.dt" if given and given <= longest else "the model"
        raise InputError(
            f"{case.study.source}: {cause} needs a step of {step:.3g} s, which passes the limit of "
            f"{_MAX_STEPS:,} steps"
        )
    runner = replace(runner, step=step)
    if given and runner.backend != "native" and case.study.analysis.verify is False:
        return runner
    pilot = case.nominal(_pilot_motions(case.shaking))
    pilot = replace(pilot, traced=np.ones(len(pilot), np.bool_))
    doing = "Checking" if given else "Choosing"
    runner.session.progress(f"{doing} the time step ({runner.backend})", 0, 0)
    coarse = runner.run(pilot)
    for halving in range(1, _HALVINGS + 1):
        finer = replace(runner, step=runner.step / 2)
        fine = finer.run(pilot)
        both = coarse.ok & fine.ok
        if not both.any() and (given or not fine.ok.any()):
            return runner if given else finer
        if both.any():
            gaps = differences(coarse.final, fine.final, case.responses.items)[both]
            change = float(gaps.max())
            if given or change <= np.clip(0.001 * 0.005 / runner.step, 0.001, 0.005):
                return replace(runner, step_error=change)
            if finer.step < _SHORT_STEP or halving == _HALVINGS:
                return replace(finer, step_error=change)
        runner, coarse = finer, fine
    return runner
