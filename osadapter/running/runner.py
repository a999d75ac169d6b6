"""One solver at one step, answering from the store where it can."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..core.files import sha256
from ..core.problem import Extremes, Ints, Response, Samples, Solver
from ..study.case import Case
from .forecast import Forecast, Work, later_repeats
from .session import LinearChecks, Session
from .store import StoredSamples, sample_keys

# These are zero under a static load, whatever they are at the first instant of the shaking.
_NO_STATIC_PART = ("velocity", "acceleration", "absolute-acceleration")
_DEFAULTS = {field.name: field.default for field in fields(Response)}


def _changed_fields(response: Response) -> dict[str, Any]:
    """Without the defaults, so that a field added later leaves stored samples valid."""
    values = ((name, getattr(response, name)) for name in _DEFAULTS)
    changed = {name: value for name, value in values if value != _DEFAULTS[name]}
    return changed | (
        {"parts": list(map(_changed_fields, response.parts))} if response.parts else {}
    )


@dataclass(frozen=True)
class Runner:
    case: Case
    session: Session
    backend: str
    solver: Solver
    step: float = 0.0  # a function has none
    linear: bool = False  # the response is its static value plus a part proportional to the scale
    may_collapse: bool = False  # it softens or has second-order geometry, or the study says so
    starter: Callable[[Samples, float], None] | None = None  # as `NativeSolver.start`

    @cached_property
    def fingerprint(self) -> str:
        """All that decides a sample's extremes, but for its own inputs and the files it reads."""
        case, problem = self.case, self.case.problem
        facts = [
            self.backend,
            self.solver.version,
            self.step,
            (problem.program.path.name, problem.program.entry),
            [sha256(path) for path in (problem.program.path, *problem.program.files)],
            problem.parameters,
            case.nataf.names,
            [_changed_fields(response) for response in problem.responses],
            problem.time,
            {key: value for key, value in problem.settings.items() if value is not None},
            case.shaking and case.shaking.fingerprint,
        ]
        if (program := problem.program).form != "build" or program.targets or program.takeover > 1:
            facts.append((program.form, program.takeover, program.targets))
        if problem.collapse:
            facts.append(sorted(problem.collapse.items()))
        text = json.dumps(facts, default=lambda x: x.tolist() if hasattr(x, "tolist") else repr(x))
        return hashlib.sha256(text.encode()).hexdigest()

    @property
    def earlier_checks(self) -> LinearChecks:
        """Those of this run's other cases. Of a model that is not linear, none carries over."""
        return self.session.linear_checks[self.fingerprint] if self.linear else LinearChecks()

    @cached_property
    def _stored(self) -> StoredSamples:
        shape = (len(self.case.responses.recorded), len(self.case.time))
        return self.session.store.samples_of(self.fingerprint, shape, self.case.program.path.parent)

    @property
    def at_once(self) -> int:
        """How many of its samples run side by side."""
        if self.backend == "native":
            return self.session.workers
        return self.session.pool(self.case.program).size

    def forecast(self, work: Work) -> Forecast:
        case = self.case
        repeats = partial(
            later_repeats, case.study, self.session.later, self.linear, case.parameters
        )
        return Forecast(work, self.session, self.backend, self.at_once, repeats)

    def run(
        self,
        samples: Samples,
        advance: Callable[[int], None] | None = None,
        forecast: Forecast | None = None,
    ) -> Extremes:
        """The samples' extremes. `advance` is told how many rows are done so far."""
        unit = self._as_analysed(samples)
        keys = sample_keys(unit)
        missing, todo = self._not_stored(keys)
        shape = (len(samples), len(self.case.responses.recorded), len(self.case.time))
        extremes = Extremes(np.empty(shape), np.empty(shape), np.zeros(len(samples), np.uint8))
        done = len(samples) - len(missing)
        if forecast:
            forecast.reused(len(samples) - len(todo))
        if len(todo):
            for rows, part in self.solver.solve(unit.take(todo), self.step):
                self._stored.put([keys[row] for row in todo[rows].tolist()], part)
                extremes.put(todo[rows], part)
                done += len(rows)
                if advance:
                    advance(done)
                if forecast:
                    forecast.computed(len(rows), part.seconds_each)
        rest = np.setdiff1d(np.arange(len(samples)), todo, assume_unique=True)
        self._stored.fill(extremes, rest, self._stored.places([keys[row] for row in rest.tolist()]))
        self.session.files.update(extremes.files)
        recorded = self._rescaled(extremes, samples) if self.linear else extremes
        return self.case.responses.completed(recorded)

    def start(self, samples: Samples) -> None:
        """Let the solver begin on these, which `run` will be given soon."""
        if self.starter:
            unit = self._as_analysed(samples)
            self.starter(unit.take(self._not_stored(sample_keys(unit))[1]), self.step)

    def _not_stored(self, keys: list[bytes]) -> tuple[list[int], Ints]:
        """Those rows, and the same without repeats."""
        missing = np.flatnonzero(self._stored.places(keys) < 0).tolist()
        first = {keys[row]: row for row in reversed(missing)}
        return missing, np.array(sorted(first.values()), np.int64)

    def seconds_each(self) -> float:
        """What one sample takes on one core. Natively, only what running its script takes."""

        def measure() -> float:
            # The native solver may run the script once for all samples.
            samples = self.case.nominal([0] * (64 if self.backend == "native" else 1))
            return min(part.seconds_each for _, part in self.solver.solve(samples, self.step))

        return self._stored.seconds_each(measure)

    def kept(self, name: str, decide: Callable[[], int]) -> int:
        """A number that a resumed run of this analysis must not change."""
        return self.session.store.kept(f"{self.fingerprint} {name}", decide)

    def count_computed(self, samples: Samples) -> int:
        """How many of these were computed in this run, and not yet counted."""
        uncounted = self._stored.uncounted
        before = len(uncounted)
        uncounted.difference_update(sample_keys(self._as_analysed(samples)))
        return before - len(uncounted)

    def _as_analysed(self, samples: Samples) -> Samples:
        return replace(samples, scale=np.ones(len(samples))) if self.linear else samples

    def _rescaled(self, unit: Extremes, samples: Samples) -> Extremes:
        loaded = [r.quantity not in _NO_STATIC_PART for r in self.case.responses.recorded]
        static = unit.low[:, :, :1] * np.array(loaded)[:, None]
        scale = samples.scale[:, None, None]
        for side in (unit.low, unit.high):  # in place, since they may be large
            side -= static
            side *= scale
            side += static
        back = np.flatnonzero(samples.scale < 0)
        unit.low[back], unit.high[back] = unit.high[back], unit.low[back]
        histories = {}
        for row, history in unit.histories.items():
            rest = static[row, self.case.problem.traced, :]
            histories[row] = replace(history, values=rest + scale[row] * (history.values - rest))
        return replace(unit, histories=histories)
