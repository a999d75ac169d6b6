"""The study's limits, resolved to responses and to each sample's capacities."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ..core.files import parse_number
from ..core.problem import Extremes, Floats, Samples
from ..errors import InputError, suggest
from .responses import ResponseSet
from .schema import Limit

Capacity = tuple[str, int | None]  # a name from the script's `capacities`, and an element or node
Bound = float | str | Capacity  # a number, a variable, or the script's
Capacities = Callable[[Samples, list[Capacity]], Floats]


@dataclass(frozen=True)
class LimitSet:
    """Limit i holds while lower[i] <= response and |response| <= upper[i]."""

    names: tuple[str, ...]
    responses: tuple[int, ...]
    upper: tuple[Bound, ...]
    lower: tuple[Bound, ...]
    capacities: Capacities

    def __len__(self) -> int:
        return len(self.names)

    def bounds(self, samples: Samples) -> tuple[Floats, Floats]:
        """The lower and upper bounds, each (samples, limits)."""
        bounds = self.lower + self.upper
        table = np.empty((len(bounds), len(samples)))
        scripted = {i: bound for i, bound in enumerate(bounds) if isinstance(bound, tuple)}
        if scripted:
            table[list(scripted)] = self.capacities(samples, list(scripted.values())).T
        for i, bound in enumerate(bounds):
            if isinstance(bound, str):
                table[i] = samples.values[:, samples.names.index(bound)]
            elif isinstance(bound, float):
                table[i] = bound
        return table[: len(self)].T, table[len(self) :].T

    def margins(self, samples: Samples, extremes: Extremes) -> Floats:
        """The least margin up to each time, (samples, limits, times). Below zero is failure."""
        lower, upper = self.bounds(samples)
        low, high = extremes.low[:, self.responses], extremes.high[:, self.responses]
        margins: Floats = upper[:, :, None] - np.maximum(high, -low, out=high)
        if any(bound != -math.inf for bound in self.lower):
            np.minimum(margins, low - lower[:, :, None], out=margins)
        return margins

    def safety(self, samples: Samples, low: Floats, high: Floats) -> Floats:
        """ln(capacity / demand), (samples, limits), from the responses' final extremes.

        A `min` of zero or more is no capacity in that sense, and gives its margin on the scale of
        the response instead.
        """
        lower, upper = self.bounds(samples)
        low, high = low[:, self.responses], high[:, self.responses]
        size = np.fmax.reduce(np.abs(low), axis=0) + 1e-300
        below = np.where((lower < 0).all(axis=0), log_ratio(-lower, -low), (low - lower) / size)
        return np.minimum(log_ratio(upper, np.maximum(high, -low)), below)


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
                raise InputError(f"{key}: the script's capacity '{given}' has no value for {tag}")
            return (given, tag)
        if isinstance(parameters.get(given), Real):
            return float(parameters[given])
        if parse_number(given) is not None:
            raise InputError(f"{key}: write the number {given} without quotes")
        raise InputError(
            f"{key}: no variable, parameter or capacity is called '{given}'. "
            + suggest(given, [*variables, *scripted, *parameters])
        )

    indices = {name: index for index, name in enumerate(responses.names)}
    rows: list[tuple[str, int, Bound, Bound]] = []
    for name, limit in limits.items():
        if limit.response in responses.groups:
            targets = {f"{name}_{tag}": i for tag, i in responses.groups[limit.response].items()}
        elif limit.response in indices:
            targets = {name: indices[limit.response]}
        else:
            raise InputError(
                f"limits.{name}.response: no response is called '{limit.response}'. "
                + suggest(limit.response, [*responses.groups, *indices])
            )
        rows += [
            (
                label,
                index,
                bound(f"limits.{name}.max", limit.max, math.inf, index),
                bound(f"limits.{name}.min", limit.min, -math.inf, index),
            )
            for label, index in targets.items()
        ]
    names, targeted, upper, lower = zip(*rows, strict=True) if rows else ((),) * 4
    return LimitSet(names, targeted, upper, lower, capacities)
