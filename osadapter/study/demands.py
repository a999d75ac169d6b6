"""Naming responses as a loss study does: by their kind, floor or storey, and direction."""

import math
from collections.abc import Iterator
from functools import cache

from ..core.problem import Layout, Response
from ..core.records import Record
from .case import Case
from .conversions import Units


class Demand(Record):
    """A response under its name in FEMA P-58 and pelicun."""

    response: str
    """Its name in the study."""
    name: str
    """Such as "PID-2-1", the peak drift ratio of storey 2 in direction 1."""
    unit: str
    """As pelicun spells it."""
    factor: float
    """From the response's unit to that."""


class Storeys(Record):
    """The building as a loss study sees it."""

    floors: tuple[int, ...]
    """The nodes of the longest line of drift ratios. The first is floor 0."""
    above_base: float
    """How far that lies above the model's lowest node."""
    demands: tuple[Demand, ...]
    """The responses that have a place."""
    unplaced: tuple[str, ...]
    """The drifts and absolute accelerations that have none, or whose unit is not known."""


def find_storeys(case: Case) -> Storeys | None:
    pairs = zip(case.responses.items, case.responses.units, strict=True)
    placed = [(one, units) for one, units in pairs if one.node is not None and one.dof]
    line = _longest_line([one for one, units in placed if _is_ratio(one, units)])
    if not line:
        return None
    layout, kinds = case.layout, ("drift", "absolute-acceleration")
    demands = {demand.response: demand for demand in _named(layout, placed, line)}
    return Storeys(
        floors=tuple(line),
        above_base=layout.elevation(line[0]) - min(map(layout.elevation, layout.nodes)),
        demands=tuple(demands.values()),
        unplaced=tuple(r.name for r, _ in placed if r.quantity in kinds and r.name not in demands),
    )


def _is_ratio(response: Response, units: Units) -> bool:
    return response.quantity == "drift" and units.dimensions == ("ratio",)


def _longest_line(drifts: list[Response]) -> list[int]:
    above: dict[int, list[int]] = {}
    for one in drifts:
        above.setdefault(one.base or 0, []).append(one.node or 0)
    lines = [[node] for node in above]
    for _ in above:
        longer = {
            node: [*line, node]
            for line in lines
            for node in above.get(line[-1], ())
            if node not in line
        }
        if not longer:
            break
        lines = list(longer.values())
    return lines[0] if lines else []


def _named(
    layout: Layout, placed: list[tuple[Response, Units]], line: list[int]
) -> Iterator[Demand]:
    axes = len(layout.nodes[line[0]])
    horizontal = [dof for dof in range(1, axes + 1) if axes == 1 or dof != layout.vertical]
    heights = list(map(layout.elevation, line))
    near = 1e-3 * abs(heights[-1] - heights[0])

    @cache
    def floor(node: int | None) -> int | None:
        if node is None or node in line:
            return None if node is None else line.index(node)
        height = layout.elevation(node)
        level = [n for n, own in enumerate(heights) if math.isclose(own, height, abs_tol=near)]
        return level[0] if len(level) == 1 else None

    for one, units in placed:
        top, base = floor(one.node), floor(one.base)
        if top is None or one.dof not in horizontal:
            continue
        if _is_ratio(one, units) and base == top - 1:
            kind, place, unit = "RID" if one.residual else "PID", top, "unitless"
        elif _is_ratio(one, units) and (base, top, one.residual) == (0, len(line) - 1, False):
            kind, place, unit = "PRD", 1, "unitless"
        elif one.quantity == "absolute-acceleration" and not one.residual:
            kind, place, unit = "PFA", top, "g"
        else:
            continue
        if (factor := units.factor_to("g" if unit == "g" else "ratio")) is not None:
            name = f"{kind}-{place}-{horizontal.index(one.dof) + 1}"
            yield Demand(response=one.name, name=name, unit=unit, factor=factor)
