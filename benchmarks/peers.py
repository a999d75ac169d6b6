"""The problems in OpenTURNS (pip install openturns), on the same standard normals as ours."""

import numpy as np
import openturns as ot
from openturns import experimental
from problems import Problem

ot.Log.Show(ot.Log.NONE)


class _Event:
    def __init__(self, problem: Problem) -> None:
        self.calls = 0

        def margins(normals: ot.Sample) -> list[list[float]]:
            self.calls += len(normals)
            return [[value] for value in problem.of_normals(np.array(normals)).tolist()]

        self.margin = ot.PythonFunction(problem.size, 1, func_sample=margins)
        self.normals = ot.Normal(problem.size)
        output = ot.CompositeRandomVector(self.margin, ot.RandomVector(self.normals))
        self.failure = ot.ThresholdEvent(output, ot.Less(), 0.0)


def form_calls(problem: Problem) -> int | None:
    """Of Abdo and Rackwitz's search from the origin; None if it fails."""
    event, solver = _Event(problem), ot.AbdoRackwitz()
    solver.setStartingPoint([0.0] * problem.size)
    try:
        ot.FORM(solver, event.failure).run()
    except (RuntimeError, TypeError):
        return None
    return event.calls


def active_learning(problem: Problem, runs: int, first: int, seed: int) -> tuple[float | None, int]:
    """Pf and its calls, by the U function on subset simulation, from `first` runs."""
    ot.RandomGenerator.SetSeed(seed)
    event, size = _Event(problem), problem.size
    wide = ot.Normal([0.0] * size, [2.0] * size)  # so that it starts as far out as we do
    points = ot.LHSExperiment(wide, first).generate()
    kernel, plane = ot.MaternModel([4.0] * size, 2.5), ot.LinearBasisFactory(size).build()
    fitter = ot.GaussianProcessFitter(points, event.margin(points), kernel, plane)
    sampling = ot.SubsetSampling(event.failure)
    try:
        learning = experimental.ActiveLearningReliabilityAlgorithm(
            fitter, sampling, experimental.ActiveLearningUFunction(0.0, 2.0)
        )
        learning.setMaximumIterations(runs - first)
        learning.setMaximumOuterSampling(1)
        learning.setBlockSize(5000)
        learning.run()
    except (RuntimeError, TypeError):
        return None, event.calls
    return learning.getResult().getProbabilityEstimate(), event.calls
