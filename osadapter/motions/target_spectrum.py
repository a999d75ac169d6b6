"""From a study's keys to a spectrum: a code's, or one from a file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from ..core.files import HowRead, resolve_path, sha256
from ..core.problem import Floats
from ..errors import InputError
from .design_spectra import asce7_spectrum, ec8_spectrum, gb50011_spectrum
from .spectrum_keys import NATIONAL_KEYS, SpectrumKeys
from .spectrum_table import read_spectrum

_EDITIONS = {
    "gb50011": "The spectrum of GB 50011-2010, 5.1.5",
    "asce7": "The two-period design spectrum of ASCE 7-16, 11.4.6, and of ASCE 7-22",
    "ec8": "The horizontal elastic spectrum of EN 1998-1:2004, 3.2.2.2",
}


@dataclass(frozen=True)
class TargetSpectrum:
    """Two that have the same keys are equal unless their file was edited."""

    at: Callable[[Floats], Floats] = field(compare=False)  # from periods to Sa in g
    how: HowRead = field(compare=False)
    hashes: dict[str, str] = field(hash=False)


def target_spectrum(keys: SpectrumKeys, folder: Path) -> TargetSpectrum:
    if keys.code:
        return TargetSpectrum(_of_code(keys), HowRead(keys.spectrum, _EDITIONS[keys.code]), {})
    path = resolve_path(keys.spectrum, folder)
    if not (path.suffix or path.exists()):
        codes = ", ".join(_EDITIONS)
        raise InputError(f"{keys.KEY}.spectrum: '{keys.spectrum}' is no file, nor one of {codes}")
    return TargetSpectrum(*read_spectrum(path, keys), {str(path.resolve()): sha256(path)})


def _of_code(table: SpectrumKeys) -> Callable[[Floats], Floats]:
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
        raise InputError(f"excitation.{table.KEY}: {error}") from None
    return target
