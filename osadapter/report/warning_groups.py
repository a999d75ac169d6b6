"""A result's warnings by their kind, with what to do about each."""

import tomllib
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from ..core.cautions import Caution

# For a result from before there were codes, or from a later release or a user's own method.
_UNKNOWN = ["Other warnings", "Do what each one says before you use the answer."]


class WarningGroup(NamedTuple):
    code: str
    heading: str
    advice: str
    texts: list[str]


@cache
def advice() -> dict[str, list[str]]:
    """The heading and the advice for each code."""
    return tomllib.loads((files(__package__) / "advice.toml").read_text("utf-8"))


def grouped(warnings: Iterable[Caution]) -> list[WarningGroup]:
    """In the order in which each kind first came."""
    texts = defaultdict[str, list[str]](list)
    for warning in warnings:
        texts[warning.code if warning.code in advice() else ""].append(str(warning))
    groups = []
    for code, own in texts.items():
        heading, what_to_do = advice().get(code, _UNKNOWN)
        groups.append(WarningGroup(code, heading, what_to_do, own))
    return groups
