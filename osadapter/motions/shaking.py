"""An excitation table, loaded: the motions as the solvers take them."""

import hashlib
from pathlib import Path

import numpy as np

from ..core.cautions import Caution
from ..core.files import HowRead
from ..core.problem import Floats, Ints
from ..errors import InputError
from ..tables.units import LENGTHS, G
from .applied import AppliedMotion
from .excitation import Excitation
from .pairs import on_one_grid
from .period_keys import FirstPeriod
from .process import Process
from .record import PLAUSIBLE_G
from .scaling import Scaling, large_factors
from .suite import Component, Suite
from .synthetic_suite import SyntheticSuite


def _no_model() -> float:
    raise InputError("T1 needs a model; give the period in seconds")


class GroundMotions:
    """A `Shaking`. `levels` are left out of `ground`, so one linear analysis serves all levels."""

    def __init__(
        self,
        table: Excitation,
        folder: Path,
        seed: int,
        vertical: int = 3,
        first_period: FirstPeriod = _no_model,
    ) -> None:
        """`vertical` is the direction that the model seems to have upwards."""
        self._table, self.directions = table, table.direction
        self.process = Process(table, seed) if table.process else None
        self.noise_size = self.process.noise_size if self.process else 0
        scale = 1.0 if isinstance(table.scale, str) else table.scale
        self.level = scale * (table.target or 1.0)
        self.records: list[list[Component]] = []
        self.files: dict[str, str] = {}
        self.read_as: list[HowRead] = []
        self.warnings: list[Caution] = []
        if not self.process:
            suite = (
                SyntheticSuite(table.synthetic, folder, len(self.directions))
                if table.synthetic
                else Suite(table, folder, table.vertical or vertical)
            )
            self.records, self.files, self.read_as = suite.records, suite.hashes, suite.read_as
            self.warnings += suite.warnings
        self.scaling = Scaling(
            table, folder, self.records, table.vertical or vertical, first_period
        )
        if target := self.scaling.target:
            self.files, self.read_as = self.files | target.hashes, [*self.read_as, target.how]
        self._levels = np.array(
            [scale * one[0].level if one[0].level else self.level for one in self.records]
        )
        self._factors = self.scaling.factors
        self._arrays = list(map(self._array, self.records, self._factors))
        self.applied = self._describe()
        self.warnings += [*self.scaling.warnings, *large_factors(self.applied)]
        self.count = max(1, len(self.records))
        self.duration = max(dt * (n - 1) for dt, n in map(self.grid, range(self.count)))
        if (peak := max((one.pga or 0 for one in self.applied), default=0) / G) > PLAUSIBLE_G[1]:
            self.warnings.append(
                Caution(
                    "motion-too-strong",
                    f"As scaled, the motion peaks at {peak:.3g} g. Levels of pga, epa and sa are "
                    "in g.",
                )
            )
        digest = hashlib.sha256(repr(self.directions).encode())
        if self.process:
            given = table.model_dump(exclude={"scale"}, exclude_defaults=True)
            digest.update(f"{sorted(given.items())} {seed}".encode())
        for dt, array in self._arrays:
            digest.update(repr((dt, array.shape)).encode() + array.tobytes())
        self.fingerprint = digest.hexdigest()

    def levels(self, motions: Ints) -> Floats:
        """What each of these is multiplied by. It is `level`, unless a record has its own."""
        return np.full(len(motions), self.level) if self.process else self._levels[motions]

    def grid(self, motion: int) -> tuple[float, int]:
        if self.process:
            return self.process.dt, self.process.points
        dt, array = self._arrays[motion]
        return dt, array.shape[1]

    def ground(self, motions: Ints, noise: Floats | None = None) -> Floats:
        if self.process:
            return self.process.motions(motions, noise)[:, None]
        return np.array([self._arrays[motion][1] for motion in motions])

    def _describe(self) -> list[AppliedMotion]:
        applied = []
        for motion, components in enumerate(self.records):
            factors, level = self._factors[motion], float(self._levels[motion])
            for one, factor, direction in zip(components, factors, self.directions, strict=True):
                record = one.record
                applied.append(
                    AppliedMotion(
                        motion=motion,
                        name=" ".join(filter(None, (record.name, record.channel))),
                        format=record.format,
                        direction=direction,
                        npts=len(record.acceleration),
                        dt=record.dt,
                        factor=factor * level,
                        pga=float(np.abs(record.acceleration * factor * level).max()),
                        vertical=record.vertical,
                    )
                )
        return applied

    def _array(self, components: list[Component], factors: list[float]) -> tuple[float, Floats]:
        records = [component.record for component in components]
        dt, rows = on_one_grid(records, self._table.free_vibration)
        return dt, rows * (np.array(factors)[:, None] / LENGTHS[self._table.length_unit])
