"""The settings of a time-history analysis, the retries, and taking the steps.

All tolerances are shares of PGA·dt², what the peak ground acceleration moves in one step. So they
mean the same in any unit of length.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..scripts.commands import NOT_DYNAMIC, patterns
from ..scripts.watching import Watch

_TOLERANCE = 1e-3
_LOOSEST_INHERITED = 0.1  # of a test that the script chose for a static stage
_LARGEST_STALL = 0.5
_ITERATIONS = 50
_STEPS_BETWEEN_LOOKS = 10
_RESIDUAL = 1e-6  # of PGA × mass: what a linear model may leave unbalanced
# Algorithm and division of the step. A failed step corrupts some materials, so each try rebuilds.
_RETRIES = (("KrylovNewton", 1), ("KrylovNewton", 2), ("NewtonLineSearch", 4), ("KrylovNewton", 8))
_FULL_NEWTONS = (("Newton",), ("KrylovNewton",), ("NewtonLineSearch",))
_IMPLICIT = ("Newmark", "HHT", "GeneralizedAlpha", "TRBDF2", "BackwardEuler")
_SIMPLE_TESTS = ("NormDispIncr", "NormUnbalance", "EnergyIncr")
_DEFAULT_TEST = ("NormUnbalance", 1e-6, 25)  # OpenSees' own
_GO_ON = 5  # the flag with which a test accepts a step that ran out of iterations

Words = tuple[Any, ...]


@dataclass(frozen=True)
class Scales:
    pga: float
    step: float
    mass: float

    @property
    def move(self) -> float:
        return self.pga * self.step**2

    @property
    def tolerance(self) -> float:
        return max(_TOLERANCE * self.move, 1e-13)

    def as_displacement(self, test: Words) -> float:
        """The error that a test accepts, if the mass alone resists it."""
        stiffness = 4 * self.mass / self.step**2
        if test[0] == "NormDispIncr":
            return float(test[1])
        if test[0] == "NormUnbalance" and stiffness:
            return float(test[1] / stiffness)
        if test[0] == "EnergyIncr" and stiffness:
            return math.sqrt(2 * test[1] / stiffness)
        return math.inf


@dataclass(frozen=True)
class Attempt:
    algorithm: Words
    test: Words
    integrator: Words
    division: int = 1
    largest_stall: float = 0.0  # the last correction accepted of a step that does not settle
    loose: bool = False  # the script's settings, and they accept more than ours would
    is_retry: bool = False

    @property
    def iterates(self) -> bool:
        return self.algorithm[0] not in ("Linear", "ExpressNewton")

    @property
    def factors_once(self) -> bool:
        return "-factoronce" in (str(word).lower() for word in self.algorithm)

    @property
    def is_implicit(self) -> bool:
        return self.integrator[0] in _IMPLICIT


def own_settings(watch: Watch) -> dict[str, Words]:
    """What the script has set up for a time-history analysis, if anything."""
    settings = dict(watch.settings)
    if settings.get("integrator", ("LoadControl",))[0] in NOT_DYNAMIC:
        settings.pop("integrator", None)
    return settings if watch.takeover or "integrator" in settings else {}


def first_attempt(watch: Watch, given: Mapping[str, Any], scales: Scales, strict: bool) -> Attempt:
    """The study's settings, else the script's, else ours. `strict` sets a loose script's aside."""
    own = own_settings(watch) or _from_gravity(watch.settings, scales)
    integrator = given.get("integrator") or own.get("integrator") or ("Newmark", 0.5, 0.25)
    ours = Attempt(("Newton",), ("NormDispIncr", scales.tolerance, _ITERATIONS), integrator)
    attempt = replace(ours, algorithm=own.get("algorithm", ours.algorithm))
    if "test" in own:
        attempt = replace(attempt, test=own["test"])
    elif not scales.pga and any(pattern.shakes for pattern in patterns(watch.commands)):
        attempt = replace(attempt, test=_DEFAULT_TEST)  # moved supports give ours no scale
    loose = scales.as_displacement(attempt.test) > scales.tolerance or not attempt.iterates
    loose = loose and attempt.is_implicit and scales.pga > 0 and not given.get("test")
    if strict and loose:
        attempt = replace(ours, algorithm=attempt.algorithm if attempt.iterates else ours.algorithm)
    attempt = replace(
        attempt,
        algorithm=given.get("algorithm") or attempt.algorithm,
        test=given.get("test") or attempt.test,
        loose=loose,
    )
    may_ease = given.get("retries", 1) and not given.get("test")
    if may_ease and attempt.iterates and attempt.test[0] in _SIMPLE_TESTS:
        return replace(attempt, largest_stall=_LARGEST_STALL * scales.move)
    return attempt


def _from_gravity(settings: Mapping[str, Words], scales: Scales) -> dict[str, Words]:
    """What suits a static stage may be far too loose for a time step, or needlessly tight."""
    kept = {}
    if settings.get("algorithm") in _FULL_NEWTONS:
        kept["algorithm"] = settings["algorithm"]
    if test := settings.get("test"):
        accepted = scales.as_displacement(test)
        if scales.tolerance < accepted <= _LOOSEST_INHERITED * scales.move:
            kept["test"] = (test[0], test[1], max(int(test[2]), _ITERATIONS), *test[3:])
    return kept


def linear_attempt(scales: Scales) -> Attempt:
    """Factors once, and fails as soon as one solution leaves a force unbalanced."""
    test = ("NormUnbalance", _RESIDUAL * scales.pga * scales.mass, 1)
    return Attempt(("ModifiedNewton", "-factoronce"), test, ("Newmark", 0.5, 0.25))


def retries(first: Attempt, given: Mapping[str, Any]) -> Iterator[Attempt]:
    """The test stays as it was, so that it gets looser for each shorter step."""
    for algorithm, division in _RETRIES[: given.get("retries", len(_RETRIES))]:
        words: Words = (algorithm,)
        if not first.is_implicit and not first.iterates:
            words = first.algorithm  # an explicit method can only gain from a shorter step
        elif (words, division) == (first.algorithm, 1):
            words = ("Newton",)
        test = first.test
        if test[0] in _SIMPLE_TESTS and not given.get("test"):
            test = (*test[:2], max(int(test[2]), _ITERATIONS), *test[3:])
        stall = first.largest_stall / division
        yield replace(
            first, algorithm=words, test=test, division=division, largest_stall=stall, is_retry=True
        )


def set_up(ops: Any, attempt: Attempt, equations: Mapping[str, Words]) -> None:
    for command, words in equations.items():
        getattr(ops, command)(*words)
    kind, *numbers = attempt.test
    if attempt.largest_stall:
        numbers = [numbers[0], int(numbers[1]) + 1, _GO_ON, *numbers[3:]]
    ops.test(kind, *numbers)
    ops.algorithm(*attempt.algorithm)
    ops.integrator(*attempt.integrator)
    ops.analysis("Transient")


@dataclass(frozen=True)
class Progress:
    steps: int  # that were taken, and can be relied on
    stalls: list[float]  # the last correction of each of those that stalled


def take_steps(
    ops: Any, attempt: Attempt, step: float, steps: int, is_over: Callable[[], bool] | None = None
) -> Progress:
    """Up to the first step that fails, or until `is_over`, which is asked every few steps.

    Damping on the current stiffness jumps when a tangent does, and then no iteration settles. Such
    a step is accepted if it swings by little.
    """
    start, stalls, stride = ops.getTime(), list[float](), _STEPS_BETWEEN_LOOKS if is_over else steps
    analyze, iterations = ops.analyze, ops.testIter
    most = int(attempt.test[2]) if attempt.largest_stall else 0

    def by_the_clock() -> Progress:
        return Progress(round((ops.getTime() - start) / step), stalls)

    for first in range(0, steps, stride):
        last = min(first + stride, steps)
        if not attempt.largest_stall and analyze(last - first, step):
            return Progress(min(by_the_clock().steps, last - 1), stalls)
        for done in range(first, last) if attempt.largest_stall else ():
            if analyze(1, step):
                return Progress(done, stalls)
            if iterations() > most:
                stall = float(np.linalg.norm(ops.printX("-ret")))
                if not stall <= attempt.largest_stall:
                    return Progress(done, stalls)
                stalls.append(stall)
        if is_over and is_over():
            break
    return by_the_clock()
