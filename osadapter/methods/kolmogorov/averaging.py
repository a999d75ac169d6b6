"""The averaged equation for one limit, and where its assumptions are weak."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ...core.problem import Floats
from ...core.study_table import AnyCase, Table
from ...reliability.averaging import (
    Density,
    FlagSystem,
    Mode,
    equivalent_mode,
    modal_passage,
    published_passage,
)
from ...reliability.kolmogorov import FirstPassage
from ...results.findings import Probability
from .findings import PassageLimit, Surface

_FEW_CYCLES = 4
_HEAVY_DAMPING = 0.15
_HIGHER_SHARE = 0.1
_CLOSE_MODES = 1.5  # the ratio of their frequencies


class AveragingKeys(Table):
    averaging: Annotated[Literal["modal", "published"], AnyCase] = "modal"
    grid: int | None = Field(None, ge=10, le=1000)


@dataclass(frozen=True)
class AveragedLimit:
    """It holds while |row · displacements| <= limit. What cannot be averaged raises ValueError."""

    system: FlagSystem
    density: Density
    row: Floats
    limit: float
    time: Floats
    keys: AveragingKeys

    @cached_property
    def _mode(self) -> Mode:
        amplitudes = np.linspace(0, self.limit, 201)
        return equivalent_mode(self.system, self.density, self.row, amplitudes)

    @cached_property
    def _passage(self) -> FirstPassage:
        grid = self.keys.grid
        if self.keys.averaging == "modal":
            return modal_passage(self._mode, self.limit, self.time, grid or 200)
        if np.count_nonzero(self.row) != 1 or np.abs(self.row).max() != 1:
            raise ValueError("the published form limits a mass's displacement only")
        return published_passage(self.system, self.density, self.limit, self.time, grid or 100)

    def findings(self) -> PassageLimit:
        def from_rest(values: Floats) -> Floats:
            return values.reshape(len(self.time), -1)[:, 0]

        pf = from_rest(self._passage.pf)
        return PassageLimit(
            pf_t=tuple(pf),
            reliability_t=tuple(1 - pf),
            density_t=tuple(from_rest(self._passage.density)),
            mean_time=self._passage.mean_time.flat[0],
        ).merged(Probability.of(float(pf[-1])))

    def weaknesses(self) -> list[str]:
        mode, mean_time, found = self._mode, self._passage.mean_time.flat[0], []
        if (cycles := mean_time * mode.omega[-1] / (2 * np.pi)) < _FEW_CYCLES:
            found.append(f"failure takes only {cycles:.1f} cycles on average")
        if (ratio := (mode.decay / mode.omega).max()) > _HEAVY_DAMPING:
            found.append(f"the equivalent damping reaches {ratio:.0%}")
        if second := self._second_mode(up_to=0.0):
            if second.omega[0] < _CLOSE_MODES * mode.omega[0]:
                found.append("the first two modes are close")
            # Without damping, the mode's variance grows for as long as the structure lasts.
            decay = max(second.decay[0], 1 / mean_time, 1e-300)
            variance = second.forcing[0] / (2 * second.omega[0] ** 2) / decay
            if np.sqrt(variance) > _HIGHER_SHARE * self.limit:
                found.append("the second mode, which is left out, carries part of the response")
        return found

    def surface(self) -> Surface | None:
        """Over the two masses' amplitudes, or the first two modes'. None for one mass."""
        first = self._passage
        if len(first.amplitudes) == 2:
            return Surface("mass", first.amplitudes[0], first.amplitudes[1], first.reliability[-1])
        if not (mode := self._second_mode(up_to=self.limit)):
            return None
        second = modal_passage(mode, self.limit, self.time, 60)
        both = np.outer(first.reliability[-1], second.reliability[-1])
        return Surface("mode", first.amplitudes[0], second.amplitudes[0], both)

    def _second_mode(self, up_to: float) -> Mode | None:
        if len(self.row) == 1:
            return None
        try:
            amplitudes = np.linspace(0, up_to, 20)
            return equivalent_mode(self.system, self.density, self.row, amplitudes, 1)
        except ValueError:
            return None
