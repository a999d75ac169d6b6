"""From Tcl's words, which are all text, to the numbers and text that OpenSeesPy takes."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

Word = Any  # int, float or str
Call = tuple[str, tuple[Word, ...]]
"""A command of OpenSeesPy, with its arguments."""

FILE_FLAGS = ("-filePath", "-fileTime", "-file", "-xml", "-binary", "-csv", "-txt")
_WHOLE = re.compile(r"[+-]?\d+", re.ASCII)
_REAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


class Untranslated(Exception):
    """The message says why a command cannot be passed on."""


def value_of(text: str) -> int | float | str:
    """As Tcl 8 reads it, where a leading zero makes a whole number octal."""
    word = text.strip()
    if _WHOLE.fullmatch(word):
        return int(word, 8 if re.fullmatch(r"[+-]?0[0-7]+", word) else 10)
    return float(word) if _REAL.fullmatch(word) else text


def typed(texts: Sequence[str]) -> list[Word]:
    """A whole number becomes an int, which OpenSeesPy takes for a tag and for a real alike.

    A comment that lacks its semicolon is dropped: OpenSees passes over it in many commands.
    """
    words: list[Word] = []
    for text in takewhile(lambda text: not text.startswith("#"), texts):
        value = text if words and words[-1] in FILE_FLAGS else value_of(text)
        if not isinstance(value, str) and float(value).is_integer():
            value = int(value) if abs(value) < 2**31 else float(value)
        words.append(value)
    return words


def spread(words: Sequence[Word]) -> list[Word]:
    """With each list of numbers, such as `-values {0 1 0}`, as words of its own."""
    found: list[Word] = []
    for word in words:
        is_text = isinstance(word, str) and not (found and found[-1] in FILE_FLAGS)
        parts = typed(word.split()) if is_text else [word]
        found += [word] if any(isinstance(part, str) for part in parts) else parts
    return found


def numbers(words: Sequence[Word]) -> list[Word]:
    """Those before the first text."""
    return list(takewhile(lambda word: not isinstance(word, str), words))


def options(words: Sequence[Word], counts: dict[str, int]) -> dict[str, list[Word]]:
    """The values of each flag, of which `counts` says how many it takes."""
    found, at = {}, 0
    while at < len(words):
        if (flag := words[at]) not in counts:
            raise Untranslated(f"the word '{flag}' is not known there")
        found[flag] = list(words[at + 1 : at + 1 + counts[flag]])
        if len(found[flag]) < counts[flag]:
            raise Untranslated(f"{flag} needs {counts[flag]} value(s)")
        at += 1 + counts[flag]
    return found


def flattened(found: dict[str, list[Word]]) -> list[Word]:
    return [word for flag, values in found.items() for word in (flag, *values)]
