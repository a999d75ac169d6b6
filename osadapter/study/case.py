"""A study with its files read and its names resolved, ready to be sampled."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from scipy.special import ndtr

from ..core.cautions import Caution
from ..core.problem import Analysed, Floats, Ints, Layout, Problem, Program, Samples
from ..motions.excitation import Excitation
from ..motions.own import ScriptMotion
from ..motions.shaking import GroundMotions
from ..reliability.nataf import Nataf
from .binding import ReplacedLine
from .limits import LimitSet
from .responses import ResponseSet
from .schema import Study

TRACED_RESPONSES = 8
_DESIGN_FAILURES, _MOST_FOR_DESIGN = 400, 200_000


@dataclass(frozen=True)
class Intensities:
    """The levels, in g and rising, to which a method scales the motions itself.

    The case is scaled to the highest, and its time step is tried at the lowest too.
    """

    measure: Literal["pga", "epa", "sa", "sa-avg"]
    period: float | str | None
    levels: tuple[float, ...]
    periods: tuple[float | str, ...] | None = None
    component: str | None = None
    unsaid: tuple[str, ...] = ()  # codes of the warnings about the motions that the method drops

    def applied_to(self, excitation: Excitation) -> Excitation:
        keys = {
            self.measure.replace("-", "_"): self.levels[-1],
            "period": self.period,
            "periods": self.periods,
            "component": self.component or excitation.component,
        }
        return excitation.model_copy(update=keys)


@dataclass(frozen=True)
class Case:
    study: Study
    program: Program
    parameters: Mapping[str, Any]
    nataf: Nataf
    shaking: GroundMotions | ScriptMotion | None  # None for a function and for a static study
    layout: Layout
    responses: ResponseSet
    limits: LimitSet
    time: Floats
    warnings: tuple[Caution, ...]  # from reading the files and building the model
    replaced: tuple[ReplacedLine, ...]
    used: frozenset[str]  # the variables and parameters that the model or a limit reads
    intensities: Intensities | None

    @property
    def is_function(self) -> bool:
        return self.program.kind == "function"

    @property
    def has_own_motion(self) -> bool:
        return isinstance(self.shaking, ScriptMotion)

    @cached_property
    def problem(self) -> Problem:
        analysis = self.study.analysis
        return Problem(
            self.program,
            self.parameters,
            self.responses.recorded,
            self.shaking,
            self.time,
            tuple(range(min(len(self.responses.recorded), TRACED_RESPONSES))),
            analysis.timeout,
            analysis.opensees.model_dump(),
            self.has_own_motion,
            self.limits.collapse,
        )

    @property
    def means(self) -> dict[str, Any]:
        """p with every variable at its mean."""
        return at_means(self.parameters, self.nataf)

    @property
    def records(self) -> int:
        return self.shaking.count if self.shaking else 1

    @property
    def noise_size(self) -> int:
        return self.shaking.noise_size if self.shaking else 0

    @property
    def is_random(self) -> bool:
        """Whether anything is random but the choice of a record."""
        return bool(self.nataf.names or self.noise_size)

    @property
    def target_pf(self) -> float:
        """The Pf of `analysis.target_beta`, for a study that has one."""
        return float(ndtr(-(self.study.analysis.target_beta or 0)))

    def usual_samples(self, least: int) -> int:
        """For [design], enough to count its target Pf with a c.o.v. of 5%."""
        if not self.study.design:
            return least
        wanted = _DESIGN_FAILURES / float(ndtr(-self.study.design.target_beta))
        return max(least, round(min(wanted, _MOST_FOR_DESIGN) / 1000) * 1000)

    def motion_steps(self, motions: Iterable[int]) -> list[float]:
        """The time between the points of each of these motions."""
        assert self.shaking
        return [self.shaking.grid(motion)[0] for motion in motions]

    @property
    def dimension(self) -> int:
        """Standard normals behind a sample, without noise: the variables, then the record."""
        return len(self.nataf.names) + (self.records > 1)

    @cached_property
    def _bounds(self) -> Floats:
        """(3, limits): the sizes of the bounds at the means; 0 for one that is absent."""
        bounds = np.abs(self.limits.bounds(self.nominal())[:, 0])
        return np.where(np.isfinite(bounds), bounds, 0)

    @property
    def limit_sizes(self) -> Floats:
        """A typical size for each limit, so that margins in different units can be compared."""
        return np.where(self._bounds.any(axis=0), self._bounds.max(axis=0), 1.0)

    @cached_property
    def tightest_limits(self) -> Floats:
        """The size of each response's nearest bound at the means; infinite if it has none."""
        tightest = np.full(len(self.responses.items), np.inf)
        each = np.where(self._bounds > 0, self._bounds, np.inf).min(axis=0)
        np.minimum.at(tightest, np.array(self.limits.responses, int), each)
        return tightest

    def differences(self, first: Analysed, second: Analysed) -> Floats:
        """(samples, responses), each on the scale that matters to its limits.

        Two analyses that collapse agree. If only one does, they are as far apart as the other is
        from collapse.
        """
        watched = self.limits.collapse
        gaps = self.responses.differences(first.final, second.final, self.tightest_limits)
        for one, other in ((first, second), (second, first)) if watched else ():
            reached = (other.peak[:, list(watched)] / list(watched.values())).max(axis=1)
            gaps[one.collapsed] = np.where(other.collapsed, 0.0, 1 - reached)[one.collapsed, None]
        return gaps

    def samples(self, values: Floats, motion: Ints | int = 0) -> Samples:
        motions = np.zeros(len(values), np.int64) + motion
        scale = np.ones(len(values))
        if isinstance(self.shaking, GroundMotions):
            scale = self.shaking.levels(motions)
        names = tuple(self.nataf.names)
        if self.study.excitation and isinstance(name := self.study.excitation.scale, str):
            scale *= values[:, names.index(name)]
        return Samples(names, values, motions, scale, np.zeros(len(values), np.bool_))

    def nominal(self, motions: Sequence[int] = (0,)) -> Samples:
        """The means, under each of these records or noise streams."""
        return self.samples(np.tile(self.nataf.mean, (len(motions), 1)), np.array(motions))

    def from_normals(self, normals: Floats, first: int = 0) -> Samples:
        """Samples from (n, dimension) standard normals. Noise streams count from `first`."""
        size = len(self.nataf.names)
        values = self.nataf.to_physical(normals[:, :size])
        if self.noise_size:
            return self.samples(values, first + np.arange(len(values)))
        if self.records == 1:
            return self.samples(values)
        record = (ndtr(normals[:, size]) * self.records).astype(np.int64)
        return self.samples(values, np.minimum(record, self.records - 1))


def at_means(parameters: Mapping[str, Any], nataf: Nataf) -> dict[str, Any]:
    return {**parameters, **dict(zip(nataf.names, map(float, nataf.mean), strict=True))}
