"""The equation in phase space for one limit, and where its one mode or its grid falls short."""

from dataclasses import dataclass
from functools import cached_property

from ...core.cautions import Caution
from ...core.problem import Floats
from ...reliability.averaging import Density
from ...reliability.governing_mode import GoverningMode
from ...reliability.phase_space import GRIDS, Envelope, PhasePassage, phase_space_passage
from .findings import PassageLimit, Surface

_OTHER_MODES = 0.02  # their standard deviation, over the limit
_OTHERS_IN_FLAG = 0.02
_INERTIA = 0.01
COUPLING = 0.03
_COLOUR = 0.1


def require_one_mode(mode: GoverningMode, limit: float) -> None:
    if mode.others > 0.1 * limit and mode.others > 0.25 * mode.spread:
        raise ValueError(
            f"no one mode governs: the others move the response {mode.others / mode.spread:.0%} as "
            "much as the strongest"
        )


@dataclass(frozen=True)
class UnaveragedLimit:
    mode: GoverningMode
    density: Density
    envelope: Envelope | None
    limit: float
    time: Floats
    grid: int | None

    @cached_property
    def _reach(self) -> float:
        return self.mode.displacement(self.limit)

    @cached_property
    def _passage(self) -> PhasePassage:
        grid = self.grid and min(self.grid, GRIDS[-1])
        return phase_space_passage(
            self.mode.oscillator, self.density, self._reach, self.time, self.envelope, grid
        )

    def findings(self) -> PassageLimit:
        found = self._passage
        limit = PassageLimit.of_curves(found.pf, found.density, found.mean_time)
        return PassageLimit(
            **limit, grid=found.grid, grid_error=found.error, grid_error_of_pf=found.pf_error
        )

    def warnings(self) -> list[Caution]:
        mode, found, warnings = self.mode, self._passage, []
        yields = self._reach > mode.oscillator.yield_displacement
        causes = []
        if (share := mode.others / self.limit) > _OTHER_MODES:
            causes.append(f"the others move the response by {share:.0%} of its limit (r.m.s.)")
        if yields and (mode.others_in_flag > _OTHERS_IN_FLAG or mode.inertia > _INERTIA):
            causes.append("the flag also works in the others")
        if yields and mode.coupling > COUPLING:
            causes.append("its dashpots couple that to the others")
        if causes:
            text = (
                f"The equation follows one mode, but {' and '.join(causes)}. So Pf may be far too "
                'low. Use the check, or method "monte-carlo" or "subset".'
            )
            warnings.append(Caution("other-modes", text))
        if found.colour > _COLOUR:
            text = (
                "The equation takes the noise as white, but its spectrum varies by "
                f"{found.colour:.0%} over the frequencies that the mode feels. So R(t) can be up "
                "to 0.3 off, and a small Pf twofold."
            )
            warnings.append(Caution("coloured-noise", text))
        if not found.is_resolved:
            text = (
                f"From a coarser grid to this one of {found.grid} points, R(t) changes by up to "
                f"{found.error:.2g} and Pf by {found.pf_error:.2g}, so it has not converged."
            )
            warnings.append(Caution("coarse-grid", text))
        return warnings

    def surface(self) -> Surface:
        start, speed, reliability = self._passage.from_each_start()
        axes = ("Initial displacement of the mode", "Initial velocity")
        return Surface("y0, v0", axes, start, speed, reliability)
