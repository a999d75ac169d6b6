"""Which kernel runs a model: the cheapest of those that can."""

from enum import Enum

import numpy as np

from ..core.problem import Floats, Problem
from ..errors import InputError
from .layout import Layout
from .model import Model
from .modes import modal_dashpots
from .newton.layout import NewtonLayout
from .springs.layout import SpringLayout
from .springs.structure import Structure

_USUAL_STEP = 0.002
_FEW_DEVICES = 32  # for which condensing is the cheaper without a doubt


class Method(Enum):
    EXPLICIT = "central differences"
    CONDENSED = "Newmark's method, condensed onto the devices"
    NEWTON = "Newmark's method with Newton's iteration"


class Candidates:
    """The ways to run one recorded model, for `count` samples."""

    def __init__(self, model: Model, count: int) -> None:
        if not model.free():
            raise InputError("the model has no free degree of freedom")
        self.model, self._count = model, count
        self._rising = not model.softens
        # The static stage of the fast kernels iterates on the initial stiffness.
        simple = not model.beyond_springs() and (self._rising or not model.stages)
        self._springs = Structure(model, count) if simple else None
        self._dashpots = modal_dashpots(model, count)

    def stable_steps(self) -> Floats:
        """Of an explicit step, for each sample; 0 if there is none."""
        return self._springs.stable_steps() if self._springs else np.zeros(self._count)

    def implicit(self, preferred: Method) -> Method:
        return preferred if self._springs and self._rising else Method.NEWTON

    def step_costs(self) -> dict[Method, float]:
        """Rough seconds for a step of one sample, by each method that can run the model."""
        if not self._springs:
            return {Method.NEWTON: NewtonLayout(self.model, 1.0).step_cost}
        explicit, condensed = self._springs.step_costs()
        costs = {Method.EXPLICIT: explicit}
        if self._rising:
            costs[Method.CONDENSED] = condensed
        if not self._rising or self._springs.devices > _FEW_DEVICES:
            costs[Method.NEWTON] = NewtonLayout(self.model, 1.0).step_cost
        return costs

    def layout(self, method: Method, problem: Problem, step: float) -> Layout:
        if self._springs and method is not Method.NEWTON:
            return SpringLayout(self._springs, problem, method is Method.EXPLICIT, step)
        layout = NewtonLayout(self.model, step, self._dashpots)
        layout.measure_responses(problem)
        layout.complete(self._count)
        return layout


def cheapest(typical: Candidates, may_be_explicit: bool) -> tuple[Method, Method, float]:
    """The method, the implicit one to fall back on, and the seconds of a step.

    One method serves all steps and samples, so that results vary smoothly with both.
    """
    costs = typical.step_costs()
    explicit = costs.pop(Method.EXPLICIT, np.inf)
    implicit = min(costs, key=costs.__getitem__)
    if may_be_explicit and explicit * _USUAL_STEP < costs[implicit] * typical.stable_steps()[0]:
        return Method.EXPLICIT, implicit, explicit
    return implicit, implicit, costs[implicit]
