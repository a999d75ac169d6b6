"""Telling the user early how long a long run will take, and what would shorten it."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from ..errors import duration
from ..study.processes import Notice
from ..study.schema import Study
from .session import Session

FEWER_SAMPLES = "lower analysis.samples"
FITTED_TO_TIME = f'{FEWER_SAMPLES}; set analysis.method = "auto" and analysis.time_limit'
_LONG_SECONDS = 60.0
_NOTABLE_SECONDS = 20.0  # of what is left, once the run as a whole is long
_BEFORE_CHECKS = 0.7  # of a run's time; its checks and its report take the rest
_TIMED_SECONDS = 3.0  # for which the pace is watched
_DESIGN_TRIALS = 12  # that a search for a design value usually takes
_INTENSITY = {"pga", "epa", "sa", "sa_avg", "scale"}


@dataclass(frozen=True)
class Work:
    """One stage of a run."""

    stage: str  # its name, as the progress shows it
    planned: int = 0  # samples, if their number is known
    reason: str = ""  # why it runs on its solver
    usual: int = 0  # about how many samples, if none are planned
    shorter: str = FEWER_SAMPLES  # advice on this stage's own keys

    @property
    def samples(self) -> int:
        return self.planned or self.usual


class Forecast:
    """Watches the pace of a stage's first samples, and then speaks once at most."""

    def __init__(
        self, work: Work, session: Session, backend: str, at_once: int, repeats: Callable[[], int]
    ) -> None:
        """`repeats` tells how often the stage may come again in this run."""
        self._repeats = cache(repeats)
        self._work, self._session, self._backend, self._at_once = work, session, backend, at_once
        self._left, self._timed, self._is_settled = work.samples, 0, False
        # The native solver's first samples may wait for the compiler.
        self._start = None if backend == "native" else time.monotonic()

    def reused(self, count: int) -> None:
        """These came from the store."""
        self._left -= count

    def computed(self, count: int, seconds_each: float) -> None:
        """Natively, `seconds_each` is what the script took for each."""
        self._left -= count
        if self._start is None:
            self._start = time.monotonic()
            return
        self._timed += count
        elapsed = time.monotonic() - self._start
        if self._is_settled or elapsed < _TIMED_SECONDS or self._left <= 0:
            return
        # When the first worker is done, the others nearly are.
        done = max(self._timed, min(self._at_once, self._timed + self._left))
        seconds = (self._timed + self._left - done) * elapsed / done
        if self._is_worth_saying(seconds):
            self._is_settled = self._session.has_forecast = True
            by_script = self._backend == "native" and elapsed / done / 2 < seconds_each < math.inf
            self._session.say(Notice(" ".join([*self._times(seconds), *self._advice(by_script)])))

    def _is_worth_saying(self, seconds: float) -> bool:
        session = self._session
        if session.has_forecast:
            return seconds > _LONG_SECONDS
        left = seconds + self._of_repeats(seconds)
        return left > _NOTABLE_SECONDS and session.elapsed + left > _BEFORE_CHECKS * _LONG_SECONDS

    def _of_repeats(self, seconds: float) -> float:
        """Each takes what this case has taken, once these further seconds have passed."""
        return self._repeats() * (self._session.elapsed_in_case + seconds)

    def _times(self, seconds: float) -> list[str]:
        work, later = self._work, self._repeats()
        about = f"{'about' if work.planned else 'perhaps'} {duration(seconds, 2)} more"
        count = f"{'' if work.planned else 'some '}{work.samples:,} samples"
        sentences = [f"{work.stage} will take {about}, for {count}."]
        if later:
            added = duration(self._of_repeats(seconds), 2)
            sentences.append(f"It may come {later} more time(s), which would add {added}.")
        return sentences

    def _advice(self, by_script: bool) -> list[str]:
        session, work = self._session, self._work
        ways = [work.shorter] if work.shorter else []
        if self._backend == "opensees" and session.backend == "opensees":
            ways.append("let --backend auto try the native solver")
        if session.workers < session.cores:
            ways.append(f"use all {session.cores} cores")
        elif self._backend != "native" and work.samples > self._at_once:
            ways.append("use a cluster, with --scheduler")
        sentences = [f"Ways to shorten it: {'; '.join(ways)}."] if ways else []
        if self._backend == "opensees" and session.backend == "auto" and work.reason:
            cause = work.reason.partition("\n\n")[0].rstrip(".")
            sentences.append(f"It runs on OpenSees, not on the far faster native solver: {cause}.")
        if by_script:
            sentences.append(
                "Most of the time goes to running the script for each sample. A Python script that "
                "only does arithmetic on the variables runs once for all: see "
                "docs/native-solver.md."
            )
        if session.keeps_samples:
            sentences.append("If you stop it, the finished samples are kept.")
        return sentences


def later_repeats(
    study: Study, later: Sequence[Study], linear: bool, parameters: Mapping[str, object]
) -> int:
    """How many more cases need samples of their own. A linear model's serve at any intensity.

    `parameters` are the present case's, with the script's defaults, which a sweep may spell out.
    """

    def analysed(one: Study) -> str:
        tables = one.model_dump(exclude={"sweep": True, "excitation": _INTENSITY})
        tables["model"]["parameters"] = {**parameters, **one.model.parameters}
        return repr(tables)

    cases = len({analysed(one) for one in later} - {analysed(study)}) if linear else len(later)
    return (cases + 1) * (_DESIGN_TRIALS if study.design else 1) - 1


def tell_of_halving(session: Session, step: float, seconds: float) -> None:
    if seconds > _LONG_SECONDS / 2:
        text = (
            f"Trying a time step of {step:.3g} s will take about {duration(seconds, 2)}, and a "
            "shorter one, if it is needed, twice as long. With analysis.dt, only one is tried."
        )
        session.say(Notice(text))
