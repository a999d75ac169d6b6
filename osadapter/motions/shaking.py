"""An excitation table, loaded: the motions as the solvers take them."""

import glob
import hashlib
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..files import resolve_path, sha256
from ..problem import Floats, Ints
from .excitation import Excitation, Source, Synthetic
from .process import Process
from .reading import read_record
from .record import LENGTHS, PLAUSIBLE_G, G, Record
from .spectra import effective_peak, response_spectrum
from .synthetic import gb50011_spectrum, matched_motion
from .tables import read_curve


class GroundMotions:
    """A `Shaking`. `level` is left out of `ground`, so one linear analysis serves all levels."""

    def __init__(self, table: Excitation, folder: Path, seed: int) -> None:
        self._table, self.directions = table, table.direction
        self.files: dict[str, str] = {}
        self.process = Process(table, seed) if table.process else None
        self.noise_size = self.process.noise_size if self.process else 0
        scale = 1.0 if isinstance(table.scale, str) else table.scale
        self.level = scale * (table.pga or table.epa or table.sa or 1.0)
        self.records = [] if self.process else self._records(folder)
        self._factors = [self._factor(components[0]) for components in self.records]
        self._arrays = list(map(self._array, self.records, self._factors))
        self.count = max(1, len(self.records))
        self.duration = max(dt * (n - 1) for dt, n in map(self.grid, range(self.count)))
        self.warnings = [text for suite in self.records for one in suite for text in one.warnings]
        if (peak := max((m["pga"] for m in self.describe()), default=0) / G) > PLAUSIBLE_G[1]:
            self.warnings.append(
                f"As scaled, the motion peaks at {peak:.3g} g. Levels of pga, epa and sa are in g."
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

    def describe(self) -> list[dict[str, Any]]:
        """Each component of each record, with its peak in m/s² as applied."""
        return [
            {
                "motion": motion,
                "name": " ".join(filter(None, (record.name, record.channel))),
                "format": record.format,
                "direction": direction,
                "npts": len(record.acceleration),
                "dt": record.dt,
                "factor": factor * self.level,
                "pga": float(np.abs(record.acceleration * factor * self.level).max()),
            }
            for motion, factor in enumerate(self._factors)
            for record, direction in zip(self.records[motion], self.directions, strict=True)
        ]

    def _records(self, folder: Path) -> list[list[Record]]:
        table, count = self._table, len(self.directions)
        if table.synthetic:
            spectrum = None
            if table.synthetic.spectrum.lower().replace(" ", "") != "gb50011":
                path = resolve_path(table.synthetic.spectrum, folder)
                spectrum = tuple(map(tuple, read_curve(path, "period in s, Sa in g").tolist()))
                self.files[str(path.resolve())] = sha256(path)
            return _synthesise(table.synthetic, spectrum, count)
        entries = table.record or ()
        if count > 1 and len(entries) == count and all(len(entry) == 1 for entry in entries):
            entries = (tuple(entry[0] for entry in entries),)
        suite = []
        for entry in entries:
            paths = [_matches(source.file, folder) for source in entry]
            if len(entry) != count or len(set(map(len, paths))) > 1:
                raise InputError(
                    f"excitation.record: each record needs {count} component(s), one for each "
                    "direction, and their patterns must match equally many files"
                )
            suite += [list(map(self._read, entry, files)) for files in zip(*paths, strict=True)]
        return suite

    def _read(self, source: Source, path: Path) -> Record:
        table = self._table
        channel = table.channel if source.channel is None else source.channel
        record = read_record(path, source.units or table.units, source.dt or table.dt, channel)
        self.files[str(path.resolve())] = sha256(path)
        return record

    def _factor(self, first: Record) -> float:
        """What brings the measure that is scaled to, of the first component, to 1 g."""
        table = self._table
        if table.pga:
            measure = float(np.abs(first.acceleration).max())
        elif table.epa:
            measure = effective_peak(first, table.epa_definition)
        elif table.period:
            measure = float(response_spectrum(first, table.period).acceleration[0])
        else:
            return 1.0
        if not measure:
            raise InputError(f"{first.name}: a record of zeros cannot be scaled")
        return G / measure

    def _array(self, components: list[Record], factor: float) -> tuple[float, Floats]:
        dt = min(record.dt for record in components)
        end = max(record.dt * (len(record.acceleration) - 1) for record in components)
        time = np.arange(round((end + self._table.free_vibration) / dt) + 1) * dt
        rows = [
            np.interp(time, np.arange(len(r.acceleration) + 1) * r.dt, np.append(r.acceleration, 0))
            for r in components
        ]
        return dt, np.array(rows) * (factor / LENGTHS[self._table.length_unit])


def _matches(text: str, folder: Path) -> list[Path]:
    path = resolve_path(text, folder)
    if path.exists() or not glob.has_magic(text):
        return [path]
    names = glob.glob(text.replace("\\", "/"), root_dir=folder, recursive=True)  # noqa: PTH207
    if not names:
        raise InputError(f"excitation.record: no file matches {path}")
    return [folder / name for name in sorted(names)]


@lru_cache(maxsize=4)
def _synthesise(
    table: Synthetic, spectrum: tuple[tuple[float, ...], ...] | None, components: int
) -> list[list[Record]]:
    def tabled(periods: Floats) -> Floats:
        assert spectrum
        beyond = np.minimum(spectrum[0][-1] / periods, 1) ** 2  # constant displacement
        values: Floats = np.interp(periods, spectrum[0], spectrum[1]) * beyond
        return values

    coded = partial(gb50011_spectrum, tg=table.tg, alpha_max=table.alpha_max, damping=table.damping)

    def one(index: int, component: int) -> Record:
        seed = [table.seed, index, component]
        target = tabled if spectrum else coded
        record = matched_motion(
            target, table.duration, table.dt, seed, table.damping, table.envelope
        )
        scaled = record.acceleration * table.ratios[component]
        return replace(
            record, acceleration=scaled, name=f"synthetic {index + 1}", format="synthetic"
        )

    return [[one(index, c) for c in range(components)] for index in range(table.count)]
