"""Engineers' units for the report. A unit that the study does not state is never guessed."""

import re
from typing import NamedTuple

from ..core.problem import Floats
from ..results.provenance import Provenance, StatedTable
from .canvas import shortened, with_unit
from .numbers import Range, number


class Unit(NamedTuple):
    label: str  # empty if it is not known
    factor: float = 1.0  # from the result's unit to this

    def of(self, value: float | None) -> float | None:
        return None if value is None else value * self.factor

    def text(self, value: float | Range | None, digits: int = 3) -> str:
        if isinstance(value, tuple):
            return number((self.of(value[0]), self.of(value[1])), digits)
        return number(self.of(value), digits)

    def all_of(self, values: Floats) -> Floats:
        return values * self.factor

    def after(self, name: str, lead: str = "") -> str:
        """An axis' label."""
        return with_unit(f"{lead} {shortened(name)}".strip(), self.label)


# By the label without spaces or signs of multiplication. Case counts: mN is not MN.
_HANDIER = {
    "m": Unit("mm", 1e3),
    "N": Unit("kN", 1e-3),
    "Nm": Unit("kN m", 1e-3),
    "Nmm": Unit("kN m", 1e-6),
    "Pa": Unit("MPa", 1e-6),
    "N/m2": Unit("MPa", 1e-6),
    "N/m²": Unit("MPa", 1e-6),
    "psi": Unit("ksi", 1e-3),
    "lbf": Unit("kip", 1e-3),
}


def handier(label: str) -> Unit:
    return _HANDIER.get(re.sub(r"[\s^*·⋅.-]", "", label), Unit(label))


def unit_of(provenance: Provenance, response: str) -> Unit:
    """Of a response or a group of them. One that the study converts stays as it was asked for."""
    units, tables = provenance.units, provenance.study.responses
    # A damage state may name a group, whose members have the unit.
    of_members = (unit for name, unit in units.items() if name.rpartition("_")[0] == response)
    label = units[response] if response in units else next(of_members, "")

    def made_of(name: str) -> list[StatedTable]:
        table = tables.get(name) or tables.get(name.rpartition("_")[0]) or {}
        named = table.get("largest") or table.get("resultant")
        named = (named,) if isinstance(named, str) else named
        if table.get("convert_to") or not isinstance(named, tuple):
            return [table]
        return [part for one in named for part in made_of(one)]

    sources = made_of(response)
    if any(table.get("convert_to") for table in sources):
        return Unit(label)
    if not label and all(table.get("height") for table in sources):  # a drift ratio
        return Unit("%", 100.0)
    return handier(label)
