"""From `excitation.synthetic` to records: the target spectrum, and motions that match it."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from ..core.files import HowRead, resolve_path, sha256
from ..core.problem import Floats
from ..errors import InputError
from .design_spectra import asce7_spectrum, ec8_spectrum, gb50011_spectrum
from .excitation import NATIONAL_KEYS, Synthetic
from .spectrum_table import TabledSpectrum, read_spectrum
from .suite import Component
from .synthetic import matched_motion

_EDITIONS = {
    "gb50011": "The spectrum of GB 50011-2010, 5.1.5",
    "asce7": "The two-period design spectrum of ASCE 7-16, 11.4.6, and of ASCE 7-22",
    "ec8": "The horizontal elastic spectrum of EN 1998-1:2004, 3.2.2.2",
}


class SyntheticSuite:
    def __init__(self, table: Synthetic, folder: Path, components: int) -> None:
        self.hashes: dict[str, str] = {}
        spectrum, path = None, resolve_path(table.spectrum, folder)
        if table.code:
            how = HowRead(table.spectrum, _EDITIONS[table.code])
        elif not (path.suffix or path.exists()):
            codes = ", ".join(_EDITIONS)
            raise InputError(
                f"synthetic.spectrum: '{table.spectrum}' is no file, nor one of {codes}"
            )
        else:
            spectrum, how = read_spectrum(path, table)
            self.hashes[str(path.resolve())] = sha256(path)
        self.read_as, self.warnings = [how], list(how.warnings)
        self.records = _synthesise(table, spectrum, components)


def _of_code(table: Synthetic) -> Callable[[Floats], Floats]:
    target = partial(
        gb50011_spectrum, tg=table.tg, alpha_max=table.alpha_max, damping=table.damping
    )
    given = table.model_dump(exclude_none=True)
    if table.code == "asce7":
        target = partial(asce7_spectrum, **{key: given[key] for key in ("sds", "sd1", "tl")})
    elif table.code == "ec8":
        keys = ("ag", "ground", "spectrum_type", "damping", *NATIONAL_KEYS)
        target = partial(ec8_spectrum, **{key: given[key] for key in keys if key in given})
    try:
        target(np.ones(1))
    except ValueError as error:
        raise InputError(f"excitation.synthetic: {error}") from None
    return target


@lru_cache(maxsize=4)
def _synthesise(
    table: Synthetic, spectrum: TabledSpectrum | None, components: int
) -> list[list[Component]]:
    target = spectrum or _of_code(table)

    def one(index: int, component: int) -> Component:
        seed = [table.seed, index, component]
        record = matched_motion(
            target, table.duration, table.dt, seed, table.damping, table.envelope
        )
        scaled, name = record.acceleration * table.ratios[component], f"synthetic {index + 1}"
        return Component(replace(record, acceleration=scaled, name=name, format="synthetic"))

    return [[one(index, c) for c in range(components)] for index in range(table.count)]
