"""The native solver with OpenSees behind it, for the samples that it cannot finish."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.cautions import Caution
from ..core.problem import STATUSES, Extremes, Ints, Samples, Solver

_RUN_AGAIN = "Run on OpenSees, since the native solver failed:"  # the start of the sample's note
_ON_OPENSEES = " On OpenSees: "


@dataclass(frozen=True)
class WithFallback:
    native: Solver
    opensees: Callable[[], Solver]  # it is set up only if a sample needs it
    opensees_version: str
    statuses: Collection[str]  # the failures that are run again

    @property
    def version(self) -> str:
        return f"{self.native.version}, then {self.opensees_version} for {sorted(self.statuses)}"

    def solve(self, samples: Samples, step: float) -> Iterator[tuple[Ints, Extremes]]:
        causes: dict[int, str] = {}
        codes = [STATUSES.index(status) for status in self.statuses]
        for rows, part in self.native.solve(samples, step):
            again = np.isin(part.status, codes)
            if not again.any():
                yield rows, part
                continue
            causes |= {int(rows[i]): part.notes[i] for i in np.flatnonzero(again).tolist()}
            if len(done := np.flatnonzero(~again)):
                yield rows[done], part.take(done)
        if not causes:
            return
        failed = np.array(sorted(causes))
        for rows, part in self.opensees().solve(samples.take(failed), step):
            for i in np.flatnonzero(~part.failed).tolist():
                cause = causes[int(failed[rows[i]])].split("\n")[0].rstrip(".")
                own = f"{_ON_OPENSEES}{part.notes[i]}" if i in part.notes else ""
                part.notes[i] = f"{_RUN_AGAIN} {cause}.{own}"
            yield failed[rows], part


def fallback_warnings(notes: Sequence[str], total: int) -> list[Caution]:
    again = [note for note in notes if note.startswith(_RUN_AGAIN)]
    if not again:
        return []
    cause = again[0].removeprefix(_RUN_AGAIN).partition(_ON_OPENSEES)[0].strip()
    text = (
        f"{len(again):,} of {total:,} samples failed on the native solver, and have OpenSees' "
        f"result instead. In the first, {cause}"
    )
    return [Caution("native-fell-back", text)]
