"""A script's text as Tcl gets it: in UTF-8, and with the study's values put in."""

import linecache
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...core.files import decode_text
from ...core.problem import Target
from ..sites import EVERY_NAME, is_at
from .words import value_of

_SET = re.compile(
    r"(?:^|(?<=[;\[{]))[ \t]*(?=(?:set|pset|variable)[ \t]+([\w:]+(?:\(\w+\))?)[ \t]+\S)"
)
_NUMBER = re.compile(
    r"(?:(?<=[\s(\[{\"*/,])-)?(?<![\w.$])(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?![\w.])"
)
_READ = re.compile(r"\$\{?(?:::)?(\w+(?:\(\w+\))?)")


@dataclass(frozen=True)
class Site:
    """Where the script gives a value, for `Values.put`."""

    targets: tuple[str, ...]
    line: int
    name: str
    typed: bool
    derived: bool


def read_lines(path: Path, original: Path) -> tuple[str, ...]:
    """`original` is the user's own file, under whose name messages quote these lines."""
    lines = _decoded(path.read_bytes(), original)
    linecache.cache[str(original)] = (0, None, [f"{line}\n" for line in lines], str(original))
    return lines


@lru_cache(maxsize=256)
def _decoded(data: bytes, path: Path) -> tuple[str, ...]:
    if not data.strip():
        return ()
    # Tcl ends a file at Ctrl-Z, but in UTF-16 that byte may be half of a letter.
    return tuple(decode_text(data if b"\0" in data else data.split(b"\x1a")[0], path).split("\n"))


def code_of(line: str) -> str:
    """Without a comment."""
    return re.split(r"(?:^|;)\s*#", line, maxsplit=1)[0]


@lru_cache(maxsize=256)
def with_hooks(
    lines: tuple[str, ...], path: Path, targets: tuple[Target, ...], number: int
) -> tuple[tuple[str, ...], tuple[Site, ...]]:
    """`set fy 60` becomes `::osadapter::assign {number site} set fy 60`, on the same line."""
    by_name = [one for one in targets if one.replaces is None]
    changed, sites = list(lines), list[Site]()
    for index, line in enumerate(lines if by_name else ()):
        found = list(_SET.finditer(code_of(line)))
        for match in reversed(found):
            name, value = match[1].rpartition("::")[2], line[match.end(1) :].split(";")[0]
            here = [one for one in by_name if not one.at or is_at(one, path, index + 1)]
            chosen = tuple(one.name for one in here if _takes(one, name, len(found) == 1))
            # `set fy [expr $fy*$MPa]` carries our value on; it is no second source.
            if chosen and name not in _READ.findall(value):
                hook = f"::osadapter::assign {{{number} {len(sites)}}} "
                changed[index] = (
                    changed[index][: match.end()] + hook + changed[index][match.end() :]
                )
                sites.append(
                    Site(chosen, index + 1, name, bool(_NUMBER.search(value)), "$" in value)
                )
    return tuple(changed), tuple(sites)


def _takes(target: Target, name: str, is_alone: bool) -> bool:
    if target.name == EVERY_NAME:
        return "(" not in name
    is_key = target.anywhere and name.endswith(f"({target.name})")
    return name == target.name or is_key or bool(target.at and is_alone)


def typed_numbers(
    lines: Sequence[str], path: Path, target: Target
) -> Iterator[tuple[int, re.Match[str]]]:
    """Each place of the number that a target `replaces`, by its line's index and from the right."""
    for index, line in enumerate(lines):
        if not target.at or is_at(target, path, index + 1):
            found = reversed(list(_NUMBER.finditer(code_of(line))))
            yield from ((index, one) for one in found if value_of(one[0]) == target.replaces)


def role_of(line: str, match: re.Match[str]) -> str:
    """What a number typed inline is used in."""
    command = re.split(r"[;{]", line[: match.start()])[-1].split()
    if command[:1] == ["set"]:
        return "".join(command[1:2])
    return f"argument {len(command)} of {command[0]}" if command else "a list"


def as_word(value: Any) -> Any:
    """A study's value, for Tcl. A list stays one; a variable's many values raise an error."""
    if isinstance(value, list | tuple):
        return tuple(map(as_word, value))
    if isinstance(value, Mapping):
        return tuple(as_word(part) for pair in value.items() for part in pair)
    return str(int(value) if isinstance(value, bool) else value)


def lines_setting(path: Path, name: str) -> list[int]:
    return [site.line for site in with_hooks(read_lines(path, path), path, (Target(name),), 0)[1]]


def names_read(path: Path) -> set[str]:
    return {name for line in read_lines(path, path) for name in _READ.findall(code_of(line))}
