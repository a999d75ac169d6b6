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
from .process import Process
from .record import PLAUSIBLE_G, Record
from .spectra import effective_peak, response_spectrum
from .suite import Component, Suite
from .synthetic_suite import SyntheticSuite


class GroundMotions:
    """A `Shaking`. `level` is left out of `ground`, so one linear analysis serves all levels."""

    def __init__(self, table: Excitation, folder: Path, seed: int, vertical: int = 3) -> None:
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
            self.warnings += [*suite.warnings, *self._overruled_scales()]
        self._factors = list(map(self._factors_of, self.records))
        self._arrays = list(map(self._array, self.records, self._factors))
        self.applied = self._describe()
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
            factors = self._factors[motion]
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
                        factor=factor * self.level,
                        pga=float(np.abs(record.acceleration * factor * self.level).max()),
                        vertical=record.vertical,
                    )
                )
        return applied

    def _overruled_scales(self) -> list[Caution]:
        table = self._table
        scaled = sum(abs(components[0].scale) != 1 for components in self.records)
        if not scaled or not table.target:
            return []
        measure = "pga" if table.pga else "epa" if table.epa else "sa"
        return [
            Caution(
                "scale-factors-overruled",
                f"Each record is scaled to the same {measure}, which overrules the scale factors "
                f"of {scaled} record(s).",
            )
        ]

    def _factors_of(self, components: list[Component]) -> list[float]:
        """Their own; with a measure to scale to, those that bring the first one's to 1 g."""
        first = components[0]
        if (measure := self._measure(first.record)) is None:
            return [component.scale for component in components]
        if not measure:
            raise InputError(f"{first.record.name}: a record of zeros cannot be scaled")
        return [G / measure * (component.scale / abs(first.scale)) for component in components]

    def _measure(self, record: Record) -> float | None:
        table = self._table
        if table.pga:
            return float(np.abs(record.acceleration).max())
        if table.epa:
            return effective_peak(record, table.epa_definition)
        if table.period:
            return float(response_spectrum(record, table.period).acceleration[0])
        return None

    def _array(self, components: list[Component], factors: list[float]) -> tuple[float, Floats]:
        records = [component.record for component in components]
        dt = min(record.dt for record in records)
        end = max(record.dt * (len(record.acceleration) - 1) for record in records)
        time = np.arange(round((end + self._table.free_vibration) / dt) + 1) * dt
        rows = [
            np.interp(time, np.arange(len(r.acceleration) + 1) * r.dt, np.append(r.acceleration, 0))
            for r in records
        ]
        return dt, np.array(rows) * (np.array(factors)[:, None] / LENGTHS[self._table.length_unit])
