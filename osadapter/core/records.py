"""The base of the frozen, typed records that result.json is made of."""

import math
from collections.abc import ItemsView, Iterator, Mapping
from functools import cache
from typing import Annotated, Any, NoReturn, Self, TypeVar

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, JsonValue

T = TypeVar("T")


class ReadOnlyDict(dict[str, T]):
    """Unlike a MappingProxyType, it can be pickled."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a result cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type[Self], tuple[dict[str, T]]]:
        return type(self), (dict(self),)


def to_json(value: object) -> JsonValue:
    """In strict JSON's types, with None for a number that is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return _finite(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): to_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if hasattr(value, "dist"):  # a frozen SciPy distribution
        return f"scipy.stats.{value.dist.name} {vars(value)['args']} {vars(value)['kwds']}"
    return str(value)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _frozen(value: JsonValue) -> object:
    if isinstance(value, dict):
        return ReadOnlyDict({key: _frozen(item) for key, item in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


_LEFT_OUT = object()

Number = Annotated[float | None, AfterValidator(_finite)]
"""None, and null in the file, stands for what is not known or not finite."""
Curve = tuple[Number, ...]
Interval = tuple[float, float]
ByName = Annotated[Mapping[str, T], AfterValidator(ReadOnlyDict)]
Given = Annotated[object, AfterValidator(lambda value: _frozen(to_json(value)))]
"""A value from the user's study or script, of whatever type it has there."""
Maybe = Annotated[T | None, _LEFT_OUT]
"""While it is None, the field is left out of the file."""


class Record(BaseModel, Mapping[str, Any]):
    """Its fields are attributes, and those that were given are keys too, as in result.json.

    A key that a later release has added is kept.
    """

    model_config = ConfigDict(
        frozen=True, extra="allow", use_attribute_docstrings=True, populate_by_name=True
    )
    __pydantic_extra__: dict[str, Given] = Field(init=False)

    def merged(self, other: "Record") -> Self:
        """A copy with the fields that `other` was given."""
        return self.model_copy(update={n: getattr(other, n) for n in other.model_fields_set})

    def _entries(self) -> dict[str, Any]:
        given, entries = self.model_fields_set, {}
        for name, key, is_maybe in _keys_of(type(self)):
            value = getattr(self, name)
            if name in given and not (is_maybe and value is None):
                entries[key] = value
        return entries | (self.model_extra or {})

    def __getitem__(self, key: str) -> Any:
        return self._entries()[key]

    def __iter__(self) -> Iterator[str]:  # type: ignore[override]
        return iter(self._entries())

    def __len__(self) -> int:
        return len(self._entries())

    def __reversed__(self) -> Iterator[str]:
        return reversed(self._entries())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a result cannot be changed")

    def items(self) -> ItemsView[str, Any]:
        return self._entries().items()

    def copy(self) -> dict[str, Any]:  # type: ignore[override]
        return self._entries()

    def __or__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**self, **other}

    def __ror__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**other, **self}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mapping) and self._entries() == dict(other)

    def __repr__(self) -> str:
        return repr(self._entries())

    __str__ = __repr__


@cache
def _keys_of(kind: type[Record]) -> list[tuple[str, str, bool]]:
    """Each field's name, its key in the file, and whether it is a `Maybe`."""
    return [
        (name, field.alias or name, _LEFT_OUT in field.metadata)
        for name, field in kind.model_fields.items()
    ]
