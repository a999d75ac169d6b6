"""Putting a sample's values into a running script, and noting the values that they displace."""

import linecache
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from ..core.problem import Program

_MAX_VALUES = 3  # of one line: enough to show that they differ


@dataclass(frozen=True)
class Assignment:
    """A value that the script gave, on a line that ran."""

    target: str  # the name in the study
    file: str
    line: int
    name: str  # the name in the script
    own: Any  # a number, text or truth value; anything else by its repr
    typed: bool  # the expression holds a number
    derived: bool  # the expression holds a name
    text: str

    @property
    def place(self) -> str:
        return f"{Path(self.file).name}:{self.line}"


class Values:
    def __init__(self, program: Program, p: Mapping[str, Any], noting: bool = False) -> None:
        self.given = {t.name: p[t.name] for t in program.targets if t.name in p}
        for target in program.targets:
            if target.negated and target.name in self.given:
                self.given[target.name] = -self.given[target.name]
        self._noted: dict[tuple[Any, ...], list[Assignment]] | None = {} if noting else None

    @property
    def assignments(self) -> list[Assignment]:
        return [one for several in (self._noted or {}).values() for one in several]

    def put(
        self, target: str, file: str, line: int, name: str, typed: bool, derived: bool, own: Any
    ) -> Any:
        """What the rewritten script calls in place of using `own`."""
        if self._noted is not None:
            earlier = self._noted.setdefault((target, file, line, name), [])
            if len(earlier) < _MAX_VALUES:
                text = linecache.getline(file, line).strip()
                one = Assignment(target, file, line, name, plain(own), typed, derived, text)
                if one not in earlier:
                    earlier.append(one)
        return like(type(own), self.given[target]) if target in self.given else own


def like(kind: Any, value: Any) -> Any:
    """A study holds only numbers, text and lists; the script may expect a path or an array."""
    if not isinstance(kind, type):
        return value
    if issubclass(kind, PurePath) and type(value) is str:
        return Path(value)
    if issubclass(kind, np.ndarray) and type(value) in (list, tuple):
        return np.array(value)
    if kind is tuple and type(value) is list:
        return tuple(value)
    return float(value) if issubclass(kind, float) and type(value) is int else value


def is_number(value: Any) -> bool:
    return type(value) in (int, float)


def plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if type(value) in (bool, int, str):
        return value
    return float(value) if isinstance(value, Real) else f"{value!r:.80}"
