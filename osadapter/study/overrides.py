"""Setting dotted keys of a study, for `--set` and for sweeps."""

import tomllib
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

from ..errors import InputError, suggest
from .schema import dotted

# Keys that exclude each other: setting one removes the rest.
_RIVALS = (
    {"builtin", "script", "function"},
    {"record", "records", "synthetic", "process"},
    {"pga", "epa", "sa", "sa_avg", "scale_to"},
    {"period", "periods"},
    {"cov", "std"},
)
_NAMED = ("variables", "responses", "limits")
# What still applies when the excitation changes its source.
_ANY_SOURCE = {
    "scale",
    "direction",
    "vertical",
    "length_unit",
    "free_vibration",
    "pga",
    "epa",
    "sa",
    "sa_avg",
    "period",
    "periods",
    "component",
    "scale_to",
}


def parse_overrides(settings: Iterable[str]) -> dict[str, Any]:
    """KEY=VALUE texts as a dict. A value that is not TOML is taken as text."""
    overrides = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not key or not equals:
            raise InputError(f"--set {setting}: write KEY=VALUE, as in analysis.samples=1000")
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            overrides[key] = text
    return overrides


def overridden(tables: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with these dotted keys set. A key that is set is no longer swept."""
    result: dict[str, Any] = _copy(tables)
    if overrides and isinstance(sweep := result.get("sweep"), list | dict):
        result["sweep"] = _unswept(sweep if isinstance(sweep, list) else [sweep], overrides)
    for key, value in overrides.items():
        *parents, last = key.split(".")
        holder: Any = result
        for depth, part in enumerate(parents):
            slot = _slot(holder, part, key)
            if isinstance(holder, dict):
                _drop_rivals(holder, parents[:depth], part, overrides)
                holder.setdefault(slot, {})
            holder = holder[slot]
        if isinstance(holder, dict):
            _drop_rivals(holder, parents, last, overrides)
        holder[_slot(holder, last, key)] = _copy(value)
    return result


def combinations(sweep: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    """The overrides of each case of one [[sweep]] table."""
    return [dict(zip(sweep, values, strict=True)) for values in product(*sweep.values())]


def new_names(tables: Mapping[str, Any], overrides: Mapping[str, Any]) -> list[str]:
    """A line for each key that is set within a variable, response or limit that the study lacks."""
    lines = []
    for table, name, _ in (key.split(".", 2) for key in overrides if key.count(".") > 1):
        known = tables.get(table)
        if table in _NAMED and isinstance(known, Mapping) and name not in known:
            lines.append(f"{table}.{name} is not in the study. {suggest(name, known)}")
    return list(dict.fromkeys(lines))


def _copy(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _copy(item) for key, item in value.items()}
    return [_copy(item) for item in value] if isinstance(value, list | tuple) else value


def _unswept(tables: list[Any], overrides: Mapping[str, Any]) -> list[Any]:
    kept = [
        {key: values for key, values in dotted(table) if key not in overrides}
        if isinstance(table, dict)
        else table
        for table in tables
    ]
    return [table for table in kept if table]


def _slot(holder: Any, part: str, key: str) -> Any:
    if isinstance(holder, dict):
        return part
    if isinstance(holder, list) and part.isdecimal() and int(part) < len(holder):
        return int(part)
    raise InputError(f"{key}: cannot be set, because the study has no table or entry for '{part}'")


def _drop_rivals(
    table: dict[str, Any], path: list[str], name: str, overrides: Mapping[str, Any]
) -> None:
    if path not in (["model"], ["excitation"]) and path[:1] != ["variables"]:
        return
    rivals = next((group - {name} for group in _RIVALS if name in group), set()) & table.keys()
    if rivals & _RIVALS[1]:
        rivals |= table.keys() - _ANY_SOURCE
    if rivals & {"sa", "sa_avg"}:
        rivals |= {"periods"} if name in ("sa", "sa_avg") else {"period", "periods"}
    for rival in rivals:
        if ".".join([*path, rival]) not in overrides:
            table.pop(rival, None)
