"""The averaged equation for one limit, and where its assumptions are weak."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.cautions import Caution
from ...core.problem import Floats
from ...reliability.averaging import (
    Density,
    FlagSystem,
    Mode,
    equivalent_mode,
    modal_passage,
    published_passage,
)
from ...reliability.governing_mode import governing_mode
from ...reliability.kolmogorov import FirstPassage
from .findings import PassageLimit, Surface
from .keys import AveragingKeys
from .unaveraged import COUPLING

_FEW_CYCLES = 4
_HEAVY_DAMPING = 0.15
_HIGHER_SHARE = 0.1
_CLOSE_MODES = 1.5  # the ratio of their frequencies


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
        if self.keys.averaging != "published":
            return modal_passage(self._mode, self.limit, self.time, grid or 200)
        if np.count_nonzero(self.row) != 1 or np.abs(self.row).max() != 1:
            raise ValueError("the published form limits a mass's displacement only")
        return published_passage(self.system, self.density, self.limit, self.time, grid or 100)

    def findings(self) -> PassageLimit:
        def from_rest(values: Floats) -> Floats:
            return values.reshape(len(self.time), -1)[:, 0]

        passage = self._passage
        pf, density = from_rest(passage.pf), from_rest(passage.density)
        return PassageLimit.of_curves(pf, density, passage.mean_time.flat[0])

    def warnings(self) -> list[Caution]:
        texts = (f"the averaging is weak here: {weakness}." for weakness in self._weaknesses())
        return [Caution("averaging-weak", text) for text in texts]

    def _weaknesses(self) -> list[str]:
        mode, mean_time, found = self._mode, self._passage.mean_time.flat[0], []
        if (cycles := mean_time * mode.omega[-1] / (2 * np.pi)) < _FEW_CYCLES:
            found.append(f"failure takes only {cycles:.1f} cycles on average")
        if (ratio := (mode.decay / mode.omega).max()) > _HEAVY_DAMPING:
            found.append(f"the equivalent damping reaches {ratio:.0%}")
        if self._coupling() > COUPLING:
            found.append("the dashpots couple the modes, so Pf may be far too low")
        if second := self._second_mode(up_to=0.0):
            if second.omega[0] < _CLOSE_MODES * mode.omega[0]:
                found.append("the first two modes are close")
            # Without damping, the mode's variance grows for as long as the structure lasts.
            decay = max(second.decay[0], 1 / mean_time, 1e-300)
            variance = second.forcing[0] / (2 * second.omega[0] ** 2) / decay
            if np.sqrt(variance) > _HIGHER_SHARE * self.limit:
                found.append("the second mode, which is left out, carries part of the response")
        return found

    def _coupling(self) -> float:
        elastic = replace(self.system, stiffness=self.system.elastic_stiffness, flags=())
        try:
            return governing_mode(elastic, self.density, self.row, float(self.time[-1])).coupling
        except ValueError:  # the response does not move
            return 0.0

    def surface(self) -> Surface | None:
        """Over the two masses' amplitudes, or the first two modes'. None for one mass."""
        first = self._passage
        if len(first.amplitudes) == 2:
            return _surface("mass", first.amplitudes[0], first.amplitudes[1], first.reliability[-1])
        if not (mode := self._second_mode(up_to=self.limit)):
            return None
        second = modal_passage(mode, self.limit, self.time, 60)
        both = np.outer(first.reliability[-1], second.reliability[-1])
        return _surface("mode", first.amplitudes[0], second.amplitudes[0], both)

    def _second_mode(self, up_to: float) -> Mode | None:
        if len(self.row) == 1:
            return None
        try:
            amplitudes = np.linspace(0, up_to, 20)
            return equivalent_mode(self.system, self.density, self.row, amplitudes, 1)
        except ValueError:
            return None


def _surface(of: str, first: Floats, second: Floats, reliability: Floats) -> Surface:
    axes = (f"A10, the first {of}", f"A20, the second {of}")
    return Surface("A10, A20", axes, first, second, reliability)
