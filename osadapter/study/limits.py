"""The study's limits, resolved to responses and to each sample's capacities."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.files import parse_number
from ..core.problem import Extremes, Floats, Samples
from ..errors import InputError, suggest
from .response_keys import Collapse, Limit
from .responses import ResponseSet

Capacity = tuple[str, int | None]  # a name from the script's `capacities`, and an element or node
Bound = float | str | Capacity  # a number, a variable, or the script's
Capacities = Callable[[Samples, list[Capacity]], Floats]

_CACHED_VALUES = 16_000  # arrays of this size stay in the processor's cache


@dataclass(frozen=True)
class LimitSet:
    """Limit i holds while lower[i] <= response <= upper[i] and |response| <= size[i]."""

    names: tuple[str, ...]
    responses: tuple[int, ...]
    size: tuple[Bound, ...]  # the study's `max`
    lower: tuple[Bound, ...]  # its `min`
    upper: tuple[Bound, ...]
    capacities: Capacities
    states: Mapping[str, list[int]]  # the limits that each of the study's tables became
    collapse: Mapping[int, float]  # as in `Problem`

    def __len__(self) -> int:
        return len(self.names)

    def is_signed(self, limit: int) -> bool:
        """Whether it has a `min` or an `upper`."""
        return (self.lower[limit], self.upper[limit]) != (-math.inf, math.inf)

    def bounds(self, samples: Samples) -> Floats:
        """(3, samples, limits): `size`, `lower` and `upper`."""
        bounds = self.size + self.lower + self.upper
        table = np.empty((len(bounds), len(samples)))
        scripted = {i: bound for i, bound in enumerate(bounds) if isinstance(bound, tuple)}
        if scripted:
            table[list(scripted)] = self.capacities(samples, list(scripted.values())).T
        for i, bound in enumerate(bounds):
            if isinstance(bound, str):
                table[i] = samples.values[:, samples.names.index(bound)]
            elif isinstance(bound, float):
                table[i] = bound
        return table.reshape(3, len(self), len(samples)).transpose(0, 2, 1)

    def margins(self, samples: Samples, extremes: Extremes) -> Floats:
        """The least margin up to each time, (samples, limits, times). Below zero is failure.

        From its collapse on, a sample's margins are minus infinity.
        """
        low, high = extremes.low[:, self.responses], extremes.high[:, self.responses]
        margins = _margins(self.bounds(samples)[..., None], low, high)
        if extremes.collapsed.any():
            fallen = extremes.beyond(self.collapse) & extremes.collapsed[:, None]
            np.copyto(margins, -np.inf, where=fallen[:, None])
        return margins

    def final_margins(
        self, samples: Samples, extremes: Extremes
    ) -> tuple[Floats, NDArray[np.int16]]:
        """(samples, limits): the margins at the end, and at how many instants each still held."""
        bounds, responses = self.bounds(samples), np.array(self.responses, int)
        low, high = extremes.low[:, responses, -1], extremes.high[:, responses, -1]
        final, times = _margins(bounds, low, high), extremes.low.shape[2]
        held = np.full(final.shape, times, np.int16)
        # Extremes only grow, so a limit that holds at the end has held throughout.
        rows, limits = np.nonzero(~(final >= 0))
        for start in range(0, len(rows), size := math.ceil(_CACHED_VALUES / times)):
            row, limit = rows[start : start + size], limits[start : start + size]
            low, high = extremes.low[row, responses[limit]], extremes.high[row, responses[limit]]
            held[row, limit] = (_margins(bounds[:, row, limit, None], low, high) >= 0).sum(axis=1)
        if len(fallen := np.flatnonzero(extremes.collapsed)):
            standing = (~extremes.take(fallen).beyond(self.collapse)).sum(axis=1, keepdims=True)
            final[fallen], held[fallen] = -np.inf, np.minimum(held[fallen], standing)
        return final, held

    def safety(self, samples: Samples, low: Floats, high: Floats) -> Floats:
        """ln(capacity / demand), (samples, limits), from the responses' final extremes."""
        size, lower, upper = self.bounds(samples)
        low, high = low[:, self.responses], high[:, self.responses]
        signed = np.minimum(_signed_safety(-lower, -low), _signed_safety(upper, high))
        return np.minimum(log_ratio(size, np.maximum(high, -low)), signed)


def _margins(bounds: Floats, low: Floats, high: Floats) -> Floats:
    size, lower, upper = bounds
    signed = np.minimum(upper - high, low - lower)
    return np.asarray(np.minimum(size - np.maximum(high, -low), signed))


def _signed_safety(bound: Floats, demand: Floats) -> Floats:
    """A bound of zero or less is no capacity, and gives its margin on the response's scale."""
    scale = np.fmax.reduce(np.abs(demand), axis=0) + 1e-300
    return np.where((bound > 0).all(axis=0), log_ratio(bound, demand), (bound - demand) / scale)


def log_ratio(capacity: Floats, demand: Floats) -> Floats:
    """Held within a thousand times either way, so that a demand of zero is no infinity."""
    with np.errstate(all="ignore"):
        return np.log(np.clip(capacity / np.maximum(demand, 1e-300), 1e-3, 1e3))


def stated(bound: Bound) -> float | str | None:
    """A bound as a number or a name; None for the side that a limit does not have."""
    if isinstance(bound, tuple):
        return bound[0]
    return None if bound in (math.inf, -math.inf) else bound


def resolve_limits(
    limits: Mapping[str, Limit],
    responses: ResponseSet,
    variables: tuple[str, ...],
    parameters: Mapping[str, Any],
    scripted: Mapping[str, Any],
    capacities: Capacities,
    collapse: Collapse | None,
) -> LimitSet:
    """A limit on a group of responses becomes a limit NAME_TAG for each of them.

    `scripted` is what the script's `capacities` returns at the means.
    """

    def bound(key: str, given: float | str | None, absent: float, index: int) -> Bound:
        if not isinstance(given, str):
            return absent if given is None else given
        if given in scripted and (given in variables or given in parameters):
            raise InputError(
                f"{key}: '{given}' names both one of the script's capacities and a variable or "
                "parameter; rename one"
            )
        if given in variables:
            return given
        if given in scripted:
            response = responses.items[index]
            tag = response.node if response.element is None else response.element
            if isinstance(scripted[given], Mapping) and tag not in scripted[given]:
                whom = response.name if tag is None else tag
                raise InputError(f"{key}: the script's capacity '{given}' has no value for {whom}")
            return (given, tag)
        if isinstance(parameters.get(given), Real):
            return float(parameters[given])
        if parse_number(given) is not None:
            raise InputError(f"{key}: write the number {given} without quotes")
        raise InputError(
            f"{key}: no variable, parameter or capacity is called '{given}'. "
            + suggest(given, [*variables, *scripted, *parameters])
        )

    rows: list[tuple[str, int, Bound, Bound, Bound]] = []
    states = {}
    for name, limit in limits.items():
        targets = responses.called(limit.response, f"limits.{name}.response")
        states[name] = list(range(len(rows), len(rows) + len(targets)))
        rows += [
            (
                name if tag is None else f"{name}_{tag}",
                index,
                bound(f"limits.{name}.max", limit.max, math.inf, index),
                bound(f"limits.{name}.min", limit.min, -math.inf, index),
                bound(f"limits.{name}.upper", limit.upper, math.inf, index),
            )
            for tag, index in targets.items()
        ]
    names, targeted, size, lower, upper = zip(*rows, strict=True) if rows else ((),) * 5
    watched = _watched(collapse, responses) if collapse else {}
    return LimitSet(names, targeted, size, lower, upper, capacities, states, watched)


def _watched(collapse: Collapse, responses: ResponseSet) -> dict[int, float]:
    """A solver knows only the responses that it records."""
    key, watched = "analysis.collapse.response", {}
    for index in responses.called(collapse.response, key).values():
        for source, factor in responses.sources(index).items():
            if responses.items[source].residual:
                raise InputError(f"{key}: a residual value is known only at the end; name a peak")
            watched[source] = collapse.max / factor
    return watched
