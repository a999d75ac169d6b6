"""Running a script on either solver without a study."""

import re
import textwrap
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from osadapter.core.problem import Extremes, Problem, Program, Samples
from osadapter.native.recorder import Recorder, recorder_pool
from osadapter.native.solver import NativeSolver
from osadapter.opensees import OpenSeesSolver
from osadapter.study.responses import differences
from osadapter.workers import Pool


@dataclass
class Ground:
    values: np.ndarray  # (directions, points)
    dt: float
    directions: tuple = (1,)
    noise_size = 0

    def grid(self, motion):
        return self.dt, self.values.shape[1]

    def ground(self, motions, noise=None):
        return np.broadcast_to(self.values, (len(motions), *self.values.shape))


def irregular(seed=0, directions=(1,), duration=4.0, peak=3.0, dt=0.01):
    """A sum of sines that does not start at zero."""
    rng = np.random.default_rng(seed)
    t = np.arange(round(duration / dt) + 1) * dt
    shape = (len(directions), 12, 1)
    values = np.sin(rng.uniform(2, 30, shape) * t + rng.uniform(0, 7, shape)).sum(axis=1)
    return Ground(peak * values / np.abs(values).max(), dt, directions)


def script(folder, body, name="model.py"):
    """A Program whose build(ops, p) has this body."""
    path = folder / name
    path.write_text("def build(ops, p):\n" + textwrap.indent(textwrap.dedent(body), "    "))
    return Program(path, "build", "script")


def problem(program, responses, ground, parameters=None, **more):
    time = np.linspace(0, ground.dt * (ground.values.shape[1] - 1), 5)
    traced = tuple(range(len(responses)))
    return Problem(program, parameters or {}, tuple(responses), ground, time, traced, **more)


def samples(count=1, **columns):
    values = np.array(list(columns.values()), float).T if columns else np.zeros((count, 0))
    count = len(values)
    return Samples(
        tuple(columns), values, np.zeros(count, np.int64), np.ones(count), np.arange(count) < 2
    )


def solve(solver, points, step):
    whole = None
    for rows, part in solver.solve(points, step):
        if whole is None:
            whole = Extremes.blank(len(points), *part.low.shape[1:])
        whole.put(rows, part)
    return whole


class Solvers(ExitStack):
    """Both solvers on any body of build(), in workers that many tests share."""

    def __init__(self, folder):
        super().__init__()
        self.program = script(folder, "exec(p['body'], {'ops': ops, 'p': p})")
        self.recorder, self._pools = self.enter_context(recorder_pool(self.program)), {}

    def problem(self, body, responses, ground, **more):
        return problem(self.program, responses, ground, {"body": textwrap.dedent(body)}, **more)

    def native(self, case, threads=1, **typical):
        return NativeSolver(
            case, Recorder(case, self.recorder, None, {**case.parameters, **typical}), threads
        )

    def opensees(self, case):
        return OpenSeesSolver(case, self.pool(case))

    def pool(self, case):
        # After a model in space, OpenSees leaves stale entries in a plane one's matrices.
        shape = re.search(r"-ndm., (\d)", case.parameters["body"])[1]
        if shape not in self._pools:
            self._pools[shape] = self.enter_context(Pool(self.program, 1))
        return self._pools[shape]

    def compare(self, body, responses, ground, step, within=0.01):
        case = self.problem(body, responses, ground)
        native = solve(self.native(case), samples(), step)
        exact = solve(self.opensees(case), samples(), step)
        assert native.ok.all(), native.notes
        assert exact.ok.all(), exact.notes
        assert differences(native.final, exact.final, case.responses).max() < within
        return native, exact
