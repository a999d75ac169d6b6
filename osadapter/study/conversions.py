"""`convert_to`: from the model's units to those in which a response is wanted."""

import math
import re
from dataclasses import dataclass

from ..errors import InputError
from ..tables.units import ACCELERATIONS, LENGTHS, normalised

_POUND, _KILOGRAM = 4.4482216152605, 9.80665
_FORCES = {"n": 1.0, "kn": 1e3, "mn": 1e6, "kgf": _KILOGRAM, "tf": 1e3 * _KILOGRAM}
_FORCES |= {"lb": _POUND, "lbf": _POUND, "kip": 1e3 * _POUND, "kips": 1e3 * _POUND}
_PAIRS = [(f, force, n, length) for f, force in _FORCES.items() for n, length in LENGTHS.items()]
_PSI = _POUND / LENGTHS["in"] ** 2

# In SI, by their spelling without spaces or signs of multiplication.
_SIZES = {
    "length": LENGTHS,
    "velocity": {f"{name}/s": size for name, size in LENGTHS.items()},
    "acceleration": ACCELERATIONS,
    "ratio": {"ratio": 1.0, "%": 0.01, "‰": 1e-3, "mm/m": 1e-3, "microstrain": 1e-6}
    | {"rad": 1.0, "mrad": 1e-3}
    | dict.fromkeys(("deg", "degrees", "°"), math.pi / 180),
    "force": _FORCES,
    "moment": {f + n: force * length for f, force, n, length in _PAIRS},
    "stress": {"pa": 1.0, "kpa": 1e3, "mpa": 1e6, "gpa": 1e9, "psi": _PSI, "ksi": 1e3 * _PSI}
    | {f"{f}/{n}2": force / length**2 for f, force, n, length in _PAIRS},
}
ANY_DIMENSION = tuple(_SIZES)
_EXAMPLES = {
    "length": "mm",
    "velocity": "cm/s",
    "acceleration": "g",
    "ratio": "%",
    "force": "kN",
    "moment": "kN m",
    "stress": "MPa",
}


def _plain(text: str) -> str:
    return re.sub(r"[\s^*·⋅.-]", "", normalised(text).replace("(1e-3)", "‰"))


def size_of(unit: str, dimension: str) -> float | None:
    """In SI. None if it is no unit of that dimension."""
    return _SIZES[dimension].get(_plain(unit))


@dataclass(frozen=True)
class Units:
    """What is known of the unit that a response has."""

    label: str  # the study's `unit`, the one that follows from the study, or the one converted to
    dimensions: tuple[str, ...] = ANY_DIMENSION  # those that its quantity can have
    length: str = ""  # the model's, if the study says it
    is_converted: bool = False
    scale: float = 1.0  # what conversions have multiplied it by

    def converted(self, target: str) -> tuple[float, "Units"]:
        """The factor that gives the response in `target`, and its units then."""
        dimension = next((one for one in self.dimensions if size_of(target, one)), None)
        if dimension is None:
            examples = " or ".join(f'"{_EXAMPLES[one]}"' for one in self.dimensions)
            raise InputError(f"convert_to: '{target}' is no unit of this response; try {examples}")
        factor = self._size(dimension, target) / _SIZES[dimension][_plain(target)]
        return factor, Units(target, (dimension,), is_converted=True, scale=self.scale * factor)

    def factor_to(self, target: str) -> float | None:
        """None if the study does not say enough."""
        try:
            return self.converted(target)[0]
        except InputError:
            return None

    def _size(self, dimension: str, target: str) -> float:
        stated = size_of(self.label, dimension)
        if stated and self.is_converted:
            return stated
        own = 1.0 if dimension == "ratio" else None
        if dimension in ("length", "velocity", "acceleration"):
            own = LENGTHS.get(self.length)
        if own and stated not in (None, own, size_of(target, dimension)):
            raise InputError(
                f"unit: with convert_to, this is the model's own unit, and '{self.label}' is not"
                + (f": excitation.length_unit is {self.length}" if dimension != "ratio" else "")
            )
        if _plain(self.label) in ("g", "mg"):  # no model is in these
            stated = None
        if not (size := own or stated):
            example = {"force": "N", "moment": "N m", "stress": "Pa", "length": "m"}.get(dimension)
            example = example or ("m/s" if dimension == "velocity" else "m/s2")
            raise InputError(
                f'convert_to: give the model\'s own unit of {dimension} too, as unit = "{example}"'
            )
        return size
