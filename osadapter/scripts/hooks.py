"""What a script may define beside `build`. These functions run in a worker."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.problem import Floats, Program
from ..workers import TrackedParameters, load_module
from .varying import Varying, as_floats, is_varying, together


def _defined(program: Program, name: str) -> Any:
    """An ordinary script was not written for us, so its names mean nothing to us."""
    return getattr(load_module(program), name, None) if program.form == "build" else None


def defaults(program: Program, _: None) -> dict[str, Any] | None:
    """The script's DEFAULTS."""
    found = _defined(program, "DEFAULTS")
    return dict(found) if isinstance(found, Mapping) else None


def call(program: Program, request: tuple[str, dict[str, Any]]) -> tuple[Any, frozenset[str]]:
    """What the named hook returns for p (nothing if it is absent), and the keys that it read."""
    hook = _defined(program, request[0])
    p = TrackedParameters(request[1])
    return (dict(hook(p)) if callable(hook) else {}), frozenset(p.read)


def capacities(
    program: Program,
    request: tuple[dict[str, Any], tuple[str, ...], Floats, list[tuple[str, int | None]]],
) -> Floats:
    """(samples, wanted) capacities, each wanted as a name and a tag. NaN where the hook raises."""
    parameters, names, values, wanted = request
    hook = _defined(program, "capacities")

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
    probes = {0, len(values) - 1, *values.argmin(axis=0), *values.argmax(axis=0)}
    try:
        with together():
            found = pick([Varying(column) for column in values.T.copy()])
            columns = [as_floats(one) if is_varying(one) else float(one) for one in found]
        table = np.column_stack([np.broadcast_to(column, len(values)) for column in columns])
        if all(np.allclose(table[row], one(values[row]), rtol=1e-12, atol=0) for row in probes):
            return table.astype(float)
    except Exception:
        pass
    return np.array([one(row) for row in values])
