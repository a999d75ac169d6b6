"""Ground motions: records, spectra, synthetic motions and random processes."""

from importlib import import_module
from typing import Any

_HOMES = {
    "Measures": ".spectra",
    "Spectrum": ".spectra",
    "Record": ".record",
    "read_record": ".reading",
    "measures": ".spectra",
    "response_spectrum": ".spectra",
    "pair_spectrum": ".pairs",
    "gb50011_spectrum": ".design_spectra",
    "asce7_spectrum": ".design_spectra",
    "ec8_spectrum": ".design_spectra",
    "matched_motion": ".synthetic",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    # Imported on first use, so that validating a study does not wait for Numba.
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
