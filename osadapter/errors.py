"""The errors that osadapter raises on purpose, and phrases for their messages."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches


class OsadapterError(Exception):
    """Base of the errors whose message is written for the user."""


class InputError(OsadapterError, ValueError):
    """A study, record, table or script is wrong. The command line exits with 2."""


class UnsupportedModelError(InputError):
    """The model is valid, but the native solver or the chosen method cannot take it."""


class AnalysisError(OsadapterError):
    """The input is valid, but the run could not go on. The command line exits with 1.

    For example, OpenSeesPy cannot be loaded, a cluster is lost, or a result cannot be written.
    """


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """An InputError within is led by the name of the study that caused it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None


def listed(names: Sequence[str]) -> str:
    """The first few, for a message."""
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists the choices."""
    names = {name.lower(): name for name in choices}
    if near := get_close_matches(word.lower(), names, n=1):
        return f"Did you mean '{names[near[0]]}'?"
    listed = list(names.values())
    if not listed:
        return "None is defined."
    return f"Choose from: {', '.join(listed[:20])}{', ...' if len(listed) > 20 else ''}."


def duration(seconds: float, digits: int = 1) -> str:
    """Rounded, in a unit that suits it."""
    unit, size = ("ms", 1e-3) if seconds < 0.1 else ("s", 1.0)
    if seconds > 120:
        unit, size = ("hours", 3600) if seconds > 7200 else ("minutes", 60)
    return f"{float(f'{seconds / size:.{digits}g}'):g} {unit}"
