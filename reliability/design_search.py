"""The value of a parameter at which β meets a target, from few runs of a costly analysis."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Literal

import numpy as np

Band = tuple[float, float, float]
"""β, and the lower and the upper end of its interval. NaN where there is no number."""

_SCANNED = 5
_CLOSE = 0.01  # in β
_MOST_STEPS = 12
_NOTABLE_FALL = 0.02  # in β, beyond its interval


@dataclass(frozen=True)
class Boundary:
    value: float  # it meets the target
    safe_side: Literal["above", "below"]
    is_end: bool = False  # of the range, all of which meets it


class DesignSearch:
    """`analyse` is called once for each value. Between two, β is taken as linear in the value, or
    in its logarithm if the range is a wide one.
    """

    def __init__(
        self,
        analyse: Callable[[float], Band],
        between: tuple[float, float],
        target: float,
        step: float | None = None,
    ) -> None:
        self._analyse, (self._low, self._high) = analyse, between
        self._target, self._step = target, step
        self._is_wide = self._high >= 4 * self._low > 0
        self.trials: dict[float, Band] = {}

    def boundary(self) -> Boundary | None:
        """The first from the lower end, if any value that was tried meets the target."""
        for share in np.linspace(0, 1, _SCANNED).tolist():
            self._try(self._between(self._low, self._high, share))
        for _ in range(2):  # a narrow optimum may lie beside the best value
            if (best := self.best()) is not None and self._beta(best) < self._target:
                for pair in [pair for pair in pairwise(self._values()) if best in pair]:
                    self._try(self._between(*pair, 0.5))
        values = self._values()
        meets = [self._beta(value) >= self._target for value in values]
        if not any(meets):
            return None
        if all(meets):
            if self._beta(values[-1]) < self._beta(values[0]):
                return Boundary(values[-1], "below", True)
            return Boundary(values[0], "above", True)
        i = meets.index(not meets[0])
        if meets[0]:
            return Boundary(self._closed_in(values[i - 1], values[i]), "below")
        return Boundary(self._closed_in(values[i], values[i - 1]), "above")

    def best(self) -> float | None:
        """By the upper end of its interval, since β is only a bound where no sample fails."""
        return max(self._values(), key=lambda value: self.trials[value][2], default=None)

    def fall(self) -> tuple[float, float] | None:
        """The two values between which β falls most, if it does so beyond doubt."""
        falls = {
            (a, b): self.trials[a][1] - self._beta(b) for a, b in combinations(self._values(), 2)
        }
        worst = max(falls, key=falls.__getitem__, default=None)
        return worst if worst and falls[worst] > _NOTABLE_FALL else None

    def interval(
        self, found: Boundary, ends: Callable[[float], tuple[float, float]], refine: bool
    ) -> tuple[float | None, float | None]:
        """Where the `ends` of β's interval cross the target. None for outside the range.

        With `refine`, each crossing is looked at once more.
        """
        crossings: list[float | None] = []
        for end, way in ((1, -1), (0, 1)) if found.safe_side == "above" else ((0, -1), (1, 1)):

            def excess(value: float, end: int = end) -> float:
                return ends(value)[end] - self._target

            if end == 0 and excess(found.value) >= 0:  # it is safe beyond doubt, as a step may be
                crossings.append(found.value)
                continue
            crossing = self._crossing(found.value, way, excess)
            if refine and crossing is not None:
                self._try(crossing)
                crossing = self._crossing(found.value, way, excess)
            crossings.append(None if crossing is None else self._to_safe_step(crossing, found))
        return crossings[0], crossings[1]

    def _to_safe_step(self, value: float, found: Boundary) -> float:
        if not self._step:
            return value
        steps = round((value - self._low) / self._step, 9)
        whole = math.ceil(steps) if found.safe_side == "above" else math.floor(steps)
        return self._between(self._low + whole * self._step, value, 0.0)

    def _crossing(self, start: float, way: int, excess: Callable[[float], float]) -> float | None:
        """The lower end of β is followed until it meets the target, the upper until it fails."""
        for near, far in self._outwards(start, way):
            if (excess(near) >= 0) != (excess(far) >= 0):
                return self._between(near, far, excess(near) / (excess(near) - excess(far)), False)
        return None

    def _outwards(self, start: float, way: int) -> Iterator[tuple[float, float]]:
        return pairwise(v for v in self._values()[::way] if way * (v - start) >= 0)

    def _closed_in(self, safe: float, unsafe: float) -> float:
        """By false position, kept off the ends so that it cannot creep."""
        for _ in range(_MOST_STEPS):
            above, below = self._beta(safe) - self._target, self._target - self._beta(unsafe)
            if above <= _CLOSE and not self._step:
                break
            share = min(max((above - _CLOSE / 2) / (above + below), 0.1), 0.9)
            trials = (self._between(safe, unsafe, one) for one in (share, 0.5))
            value = next((one for one in trials if one not in self.trials), None)
            if value is None or math.isnan(beta := self._try(value)):
                break
            safe, unsafe = (value, unsafe) if beta >= self._target else (safe, value)
        return safe

    def _between(self, start: float, end: float, share: float, buildable: bool = True) -> float:
        value = start * (end / start) ** share if self._is_wide else start + share * (end - start)
        if self._step and buildable:
            most = math.floor((self._high - self._low) / self._step + 1e-9)
            value = self._low + self._step * min(round((value - self._low) / self._step), most)
        else:  # four digits of the value, or of a narrow range
            size = value if self._is_wide else self._high - self._low
            value = round(value, 3 - math.floor(math.log10(size)))
        return min(max(float(f"{value:.12g}"), self._low), self._high)

    def _try(self, value: float) -> float:
        if value not in self.trials:
            self.trials[value] = self._analyse(value)
        return self._beta(value)

    def _beta(self, value: float) -> float:
        return self.trials[value][0]

    def _values(self) -> list[float]:
        """Those that gave a number, rising."""
        return sorted(value for value in self.trials if not math.isnan(self._beta(value)))
