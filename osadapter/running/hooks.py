"""What a script may define beside `build`. These functions run in a worker."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..problem import Floats, Program
from ..workers import TrackedParameters, load_module


def defaults(program: Program, _: None) -> dict[str, Any] | None:
    """The script's DEFAULTS."""
    found = getattr(load_module(program), "DEFAULTS", None)
    return dict(found) if isinstance(found, Mapping) else None


def call(program: Program, request: tuple[str, dict[str, Any]]) -> tuple[Any, frozenset[str]]:
    """What the named hook returns for p (nothing if it is absent), and the keys that it read."""
    hook = getattr(load_module(program), request[0], None)
    p = TrackedParameters(request[1])
    return (dict(hook(p)) if callable(hook) else {}), frozenset(p.read)


def capacities(
    program: Program,
    request: tuple[dict[str, Any], tuple[str, ...], Floats, list[tuple[str, int | None]]],
) -> Floats:
    """(samples, wanted) capacities, each wanted as a name and a tag. NaN where the hook raises."""
    parameters, names, values, wanted = request
    hook = load_module(program).capacities

    def pick(variables: Any) -> list[Any]:
        found = hook({**parameters, **dict(zip(names, variables, strict=True))})
        return [
            found[name][tag] if isinstance(found[name], Mapping) else found[name]
            for name, tag in wanted
        ]

    def one(row: Floats) -> Floats:
        try:
            return np.array(pick(row.tolist()), float)
        except Exception:
            return np.full(len(wanted), np.nan)

    # One call with whole columns is far quicker, but counts only if single calls bear it out.
    columns = values.T.copy()
    columns.flags.writeable = False
    probes = {0, len(values) - 1, *values.argmin(axis=0), *values.argmax(axis=0)}
    try:
        table = np.column_stack([np.broadcast_to(c, len(values)) for c in pick(columns)])
        if all(np.allclose(table[row], one(values[row]), rtol=1e-12, atol=0) for row in probes):
            return table.astype(float)
    except Exception:
        pass
    return np.array([one(row) for row in values])
