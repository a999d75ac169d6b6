"""From the study's response tables to scalar responses."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from ..core.cautions import Caution
from ..core.problem import Layout, Response
from ..errors import InputError
from .conversions import ANY_DIMENSION, Units
from .response_keys import ResponseSpec
from .responses import ResponseSet, Sources

_DIMENSIONS = {
    "displacement": ("length",),
    "drift": ("length",),
    "velocity": ("velocity",),
    "acceleration": ("acceleration",),
    "absolute-acceleration": ("acceleration",),
    "base-shear": ("force",),
    "reaction": ("force", "moment"),
    "force": ("force", "moment"),
    "stress": ("stress", "force", "moment"),  # a link's material gives its force
    "deformation": ("length", "ratio"),
}
_PER_SECOND = {"length": "", "velocity": "/s", "acceleration": "/s²"}


class Expansion:
    """Turns the tables into `result`. One that lists several tags gives NAME_TAG for each."""

    def __init__(self, layout: Layout, length_unit: str, given: tuple[Response, ...] = ()) -> None:
        """`given` are those that a function returns."""
        self._layout, self._length_unit = layout, length_unit
        self._items, self._units = list(given), [Units("")] * len(given)
        self._groups: dict[str, dict[int | None, int]] = {}
        self._largest: dict[int, Sources] = {}
        self._warnings: list[Caution] = []

    def of(self, specs: Mapping[str, ResponseSpec]) -> ResponseSet:
        for name in _in_order(specs):
            spec = specs[name]
            try:
                if spec.largest:
                    self._add_largest(name, spec)
                elif spec.resultant:
                    self._add_resultant(name, spec)
                else:
                    self._add_quantity(name, spec)
            except InputError as error:
                raise InputError(f"responses.{name}: {error}") from None
        return self._so_far()

    def _so_far(self) -> ResponseSet:
        items, units, warnings = tuple(self._items), tuple(self._units), tuple(self._warnings)
        return ResponseSet(items, units, self._groups, self._largest, warnings)

    def _add(self, name: str, tag: int | None, response: Response, units: Units) -> None:
        if tag is not None:
            self._groups.setdefault(name, {})[tag] = len(self._items)
        self._items.append(replace(response, name=name if tag is None else f"{name}_{tag}"))
        self._units.append(units)

    def _add_quantity(self, name: str, spec: ResponseSpec) -> None:
        assert spec.quantity
        factor, units = 1.0, self._own_units(spec)
        if spec.convert_to:
            factor, units = units.converted(spec.convert_to)
        common = Response(
            name,
            spec.quantity,
            dof=spec.dof,
            component=spec.component,
            arguments=spec.arguments,
            residual=spec.residual,
            factor=factor,
        )
        for tag, response in self._placed(spec, common):
            self._add(name, tag, response, units)

    def _placed(self, spec: ResponseSpec, one: Response) -> Iterator[tuple[int | None, Response]]:
        """A storey's tag is its number from 1."""
        if spec.nodes:
            self._require("node", spec.nodes)
            storeys = zip(pairwise(spec.nodes), self._heights(spec, spec.nodes), strict=True)
            for number, ((base, top), height) in enumerate(storeys, 1):
                drift = replace(one, node=top, base=base, factor=one.factor / height)
                yield number if len(spec.nodes) > 2 else None, drift
            return
        kind, listed = ("node", spec.node) if spec.element is None else ("element", spec.element)
        if listed is None:
            yield None, one
            return
        known = self._layout.nodes if kind == "node" else self._layout.elements
        tags = sorted(known) if listed == "all" else [listed] if isinstance(listed, int) else listed
        self._require(kind, tuple(tags))
        for tag in tags:
            placed = replace(one, node=tag) if kind == "node" else replace(one, element=tag)
            yield None if isinstance(listed, int) else tag, placed

    def _require(self, kind: str, tags: tuple[int, ...]) -> None:
        known = self._layout.nodes if kind == "node" else self._layout.elements
        for tag in (tag for tag in tags if tag not in known):
            span = f"its tags run from {min(known)} to {max(known)}" if known else "it has none"
            raise InputError(f"the model has no {kind} {tag}; {span}")

    def _heights(self, spec: ResponseSpec, nodes: tuple[int, ...]) -> list[float]:
        if isinstance(spec.height, tuple):
            return list(spec.height)
        if spec.height != "auto":
            return [spec.height or 1.0] * (len(nodes) - 1)
        heights = []
        for lower, upper in pairwise(nodes):
            rise = self._layout.elevation(upper) - self._layout.elevation(lower)
            distance = math.dist(self._layout.nodes[upper], self._layout.nodes[lower])
            # A column may lean, but nodes that lie further apart sideways make no storey.
            if not rise > distance / 2:
                raise InputError(
                    f'height = "auto" needs each node above the last, and node {upper} at '
                    f"{list(self._layout.nodes[upper])} is not above node {lower} at "
                    f"{list(self._layout.nodes[lower])}. List them from the bottom up, give the "
                    "heights, or set excitation.vertical."
                )
            heights.append(rise)
        return heights

    def _own_units(self, spec: ResponseSpec) -> Units:
        """Only translations have a unit that follows from the study."""
        dimensions = _DIMENSIONS.get(str(spec.quantity), ANY_DIMENSION)
        axes = max(map(len, self._layout.nodes.values()), default=0)
        if spec.height or ((spec.dof or 0) > axes and dimensions == ("length",)):
            dimensions = ("ratio",)
        elif (spec.dof or 0) > axes and dimensions[0] in _PER_SECOND:
            if spec.convert_to:
                raise InputError("convert_to: the rate of a rotation cannot be converted")
            return Units(spec.unit)
        label = ""
        if spec.dof and self._length_unit and dimensions[0] in _PER_SECOND:
            label = self._length_unit + _PER_SECOND[dimensions[0]]
        return Units(spec.unit or label, dimensions, self._length_unit)

    def _add_resultant(self, name: str, spec: ResponseSpec) -> None:
        """Groups are paired in their order, and the pairs take the tags of the first."""
        known = self._so_far()
        sides = [known.called(one, "resultant") for one in spec.resultant or ()]
        if len(set(map(len, sides))) > 1:
            counts = " and ".join(str(len(side)) for side in sides)
            raise InputError(f"resultant: its parts must be equally many, not {counts}")
        for tag, *indices in zip(sides[0], *(side.values() for side in sides), strict=True):
            factors, units = self._alike(name, spec, indices)
            parts = tuple(
                replace(self._items[i], factor=self._items[i].factor * factor)
                for i, factor in zip(indices, factors, strict=True)
            )
            if any(part.parts for part in parts) or len({part.residual for part in parts}) > 1:
                raise InputError(
                    "resultant: its parts must be plain quantities, all residual or none"
                )
            resultant = Response(name, "resultant", residual=parts[0].residual, parts=parts)
            self._add(name, tag, resultant, units)

    def _add_largest(self, name: str, spec: ResponseSpec) -> None:
        known, indices, sources = self._so_far(), list[int](), dict[int, float]()
        for one in spec.largest or ():
            # A script's own responses(p) may name its storeys NAME_1, NAME_2 and so on.
            numbered = re.compile(re.escape(one) + r"_\d+").fullmatch
            loose = [] if one in (*known.groups, *known.names) else filter(numbered, known.names)
            indices += [*map(known.names.index, loose)] or known.called(one, "largest").values()
        factors, units = self._alike(name, spec, indices)
        for index, factor in zip(indices, factors, strict=True):
            for source, own in known.sources(index).items():
                sources[source] = max(sources.get(source, 0.0), own * factor)
        self._largest[len(self._items)] = sources
        residual = all(self._items[i].residual for i in indices)
        self._add(name, None, Response(name, "largest", residual=residual), units)

    def _alike(
        self, name: str, spec: ResponseSpec, indices: list[int]
    ) -> tuple[list[float], Units]:
        """The factor for each of these responses, and the units of what is made from them."""
        each = [self._units[i] for i in indices]
        each = [replace(u, label=spec.unit) if spec.unit and not u.label else u for u in each]
        if spec.convert_to:
            converted = [units.converted(spec.convert_to) for units in each]
            return [factor for factor, _ in converted], converted[0][1]
        shared = tuple(one for one in ANY_DIMENSION if all(one in u.dimensions for u in each))
        labels = sorted({units.label for units in each})
        is_mixed = len(set(filter(None, labels))) > 1 or len({u.is_converted for u in each}) > 1
        if is_mixed or not shared:
            text = (
                f"{name} joins responses whose units differ, by their numbers alone. Give it or "
                "them one convert_to, or set a limit on each."
            )
            self._warnings.append(Caution("units-mixed", text))
            return [1.0] * len(each), Units(spec.unit, ())
        return [1.0] * len(each), replace(each[0], label=labels[-1], dimensions=shared)


def _in_order(specs: Mapping[str, ResponseSpec]) -> list[str]:
    """Plain quantities, resultants, and then each `largest` after those that it names."""
    order = [name for name, spec in specs.items() if spec.quantity]
    order += [name for name, spec in specs.items() if spec.resultant]
    waiting = {name: set(spec.largest) for name, spec in specs.items() if spec.largest}
    for name in order:
        if taken := waiting.keys() & (specs[name].resultant or ()):
            raise InputError(
                f"responses.{name}: '{min(taken)}' is the largest of several, and has no "
                "direction. Take the resultants first, and then their largest."
            )
    while waiting:
        if not (ready := [name for name, named in waiting.items() if not named & waiting.keys()]):
            raise InputError(f"responses.{min(waiting)}: largest leads back to itself")
        order += ready
        waiting = {name: named for name, named in waiting.items() if name not in ready}
    return order
