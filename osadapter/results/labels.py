"""Short names for the cases of a sweep, no two alike."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from ..core.records import to_json

Label = tuple[str, ...]
"""A part for each key that the case sets."""


def label_cases(cases: Sequence[Mapping[str, object]]) -> list[Label]:
    """A word stands alone and a number follows its key, each as briefly as is unambiguous."""
    keys = {key for case in cases for key in case}
    keys_of_word = defaultdict(set)
    for case in cases:
        for key, value in case.items():
            if isinstance(value, str):
                keys_of_word[value].add(key)
    ambiguous = {key for sharing in keys_of_word.values() if len(sharing) > 1 for key in sharing}
    labels, seen = [], Counter[Label]()
    for case in cases:
        parts = []
        for key, value in case.items():
            if isinstance(value, str) and value and key not in ambiguous:
                parts.append(value)
            else:
                parts.append(f"{_shortest_ending(key, keys)} {to_json(value)}")
        seen[tuple(parts)] += 1
        if (repeats := seen[tuple(parts)]) > 1:
            parts[-1] += f" ({repeats})"
        labels.append(tuple(parts))
    return labels


def _shortest_ending(key: str, keys: Collection[str]) -> str:
    """As "cov" for "variables.fy.cov", or "fy.cov" if another key ends in "cov" too."""
    words = key.split(".")
    for start in reversed(range(len(words))):
        ending = ".".join(words[start:])
        if not any(f".{other}".endswith(f".{ending}") for other in keys if other != key):
            return ending
    return key
