"""A case's scalar responses, and how far two analyses of them are apart."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Extremes, Flags, Floats, Response
from ..errors import InputError, suggest
from .conversions import Units

Sources = Mapping[int, float]
"""Responses that a solver records, by their index, each with a factor."""

_FORCES = ("force", "reaction", "base-shear")


@dataclass(frozen=True)
class ResponseSet:
    """Those that a solver records come first. Each `largest` follows from their extremes."""

    items: tuple[Response, ...]
    units: tuple[Units, ...]
    groups: Mapping[str, Mapping[int | None, int]] = field(default_factory=dict)  # each tag's index
    largest: Mapping[int, Sources] = field(default_factory=dict)
    warnings: tuple[Caution, ...] = ()

    @cached_property
    def names(self) -> list[str]:
        return [response.name for response in self.items]

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    @cached_property
    def labels(self) -> list[str]:
        """Of the units; empty where one is not known."""
        return [units.label for units in self.units]

    @cached_property
    def recorded(self) -> tuple[Response, ...]:
        return self.items[: len(self.items) - len(self.largest)]

    @cached_property
    def grouped(self) -> Flags:
        members = [index for tags in self.groups.values() for index in tags.values()]
        return np.isin(np.arange(len(self.items)), members)

    def sources(self, index: int) -> Sources:
        return self.largest.get(index, {index: 1.0})

    @cached_property
    def _unconverted(self) -> tuple[Response, ...]:
        """What each is made from, in the model's units."""
        found = []
        for index, own in enumerate(self.items):
            source = next(iter(self.sources(index)))
            plain = next(iter(self.items[source].parts), self.items[source])
            factor = plain.factor / self.units[source].scale
            found.append(replace(plain, residual=own.residual, factor=factor))
        return tuple(found)

    def differences(self, first: Floats, second: Floats, limits: Floats) -> Floats:
        """As the function of this name, whatever units the responses are given in."""
        scales = np.array([units.scale for units in self.units])
        return differences(
            first / scales, second / scales, self._unconverted, self.grouped, limits / scales
        )

    def called(self, name: str, key: str) -> Mapping[int | None, int]:
        """The index of each tag of a group, or under None that of a single response."""
        if name in self.groups:
            return self.groups[name]
        if name not in self._indices:
            hint = suggest(name, [*self.groups, *self.names])
            raise InputError(f"{key}: no response is called '{name}'. {hint}")
        return {None: self._indices[name]}

    def completed(self, recorded: Extremes) -> Extremes:
        """With each `largest`, whose extremes enclose those of its sources."""
        if not self.largest:
            return recorded
        low, high = [recorded.low], [recorded.high]
        for sources in self.largest.values():
            columns, factors = list(sources), np.array(list(sources.values()))[:, None]
            low.append((recorded.low[:, columns] * factors).min(axis=1, keepdims=True))
            high.append((recorded.high[:, columns] * factors).max(axis=1, keepdims=True))
        return replace(recorded, low=np.hstack(low), high=np.hstack(high))


def time_grid(duration: float, responses: int, values: int = 24_000) -> Floats:
    """Round instants from 0 to `duration`: up to 100 intervals, fewer for very many responses.

    A sample then keeps about `values` running maxima at most.
    """
    shortest = duration / min(100, max(5, values // responses))
    decade = 10.0 ** math.floor(math.log10(shortest))
    interval = next(n * decade for n in (1, 2, 5, 10) if n * decade >= shortest * (1 - 1e-9))
    inner = np.arange(math.ceil(duration / interval - 1e-6)) * interval
    return np.round(np.append(inner, duration), 10)


def differences(
    first: Floats,
    second: Floats,
    responses: tuple[Response, ...],
    grouped: Flags | bool = True,
    limits: Floats | float = np.inf,
) -> Floats:
    """How far two (2, samples, responses) sets of final minima and maxima are apart.

    Each difference is relative to the response's own peak. So that a member that carries nothing
    does not decide, a floor is set by the largest peak of the same quantity: a quarter of it for
    one of a group, 2% for a response named alone, and all of it for a residual value. The floor is
    never above half of the response's own limit.
    """
    size = np.abs(second).max(axis=0)
    kinds = [(r.quantity, r.arguments, round(r.factor, 9) != 1) for r in responses]
    floor = np.where([r.residual for r in responses], 1.0, np.where(grouped, 0.25, 0.02))
    floor = np.tile(floor, (len(size), 1))
    for kind in set(kinds):
        same = np.array([other == kind for other in kinds])
        floor[:, same] *= size[:, same].max(axis=1, keepdims=True)
    # A moment at a free end is round-off, even if it is the only one of its kind.
    forces = [r.quantity in _FORCES or "force" in r.arguments for r in responses]
    noise = 1e-5 * size.max(axis=1, keepdims=True, where=np.array(forces), initial=0.0)
    floor = np.maximum(floor, noise * forces)
    size = np.maximum(size, np.minimum(floor, limits / 2))
    gap: Floats = np.abs(first - second).max(axis=0)
    return np.asarray(gap / np.maximum(size, 1e-300))
