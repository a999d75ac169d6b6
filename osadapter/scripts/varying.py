"""A variable's values in many samples, which a script can use as if it were one number.

Each operation gives, for each sample, what it would give for that sample's own number. Where no
such answer exists (a branch that only some samples take, `float()`, `math.sqrt`), the attempt is
spoilt, even if the script catches the error, and the samples must be run one by one.
"""

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import numpy as np

from ..core.problem import Floats
from .commands import Command

_COMPARISONS = ("lt", "le", "gt", "ge", "eq", "ne")
_BINARY = ("add", "sub", "mul", "truediv", "pow", "floordiv", "mod")
_BITWISE = ("and", "or", "xor", "lshift", "rshift")
# On floats, NumPy's arrays do these as Python does, or else raise an error.
_AS_ARRAYS = {
    getattr(operator, name)
    for name in (*_COMPARISONS, "add", "sub", "mul", "truediv", "pow", "neg", "pos", "abs")
}
_NEED_ONE_NUMBER = (
    *("float", "int", "index", "complex", "trunc", "floor", "ceil", "divmod", "rdivmod"),
    *("hash", "str", "repr", "format", "array", "reduce_ex"),
)
_spoilt: list[bool] = []


class NotOneNumberError(TypeError):
    """The script needs each sample's own number."""


@contextmanager
def together() -> Iterator[None]:
    """Raises NotOneNumberError at its end, if the attempt was spoilt."""
    _spoilt.clear()
    with np.errstate(all="raise", under="ignore"):
        yield
    if _spoilt:
        raise NotOneNumberError


def _spoil(*_: Any, **__: Any) -> NoReturn:
    _spoilt.append(True)
    raise NotOneNumberError


class Varying:
    """`from_numpy` says that a sample's number would be NumPy's, whose truth values add as `or`."""

    __slots__ = ("_from_numpy", "_values")

    def __init__(self, values: Any, from_numpy: bool = False) -> None:
        self._values, self._from_numpy = values, from_numpy

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.nout != 1 or ufunc.signature:
            _spoil()
        return _apply(ufunc, inputs)

    def __bool__(self) -> bool:
        truths = self._values.astype(bool)
        if truths.all() != truths.any():
            _spoil()
        return bool(truths.all())

    def __round__(self, *digits: int) -> Any:
        return _apply(round, (self, *digits))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        _spoil()

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Python asks for this when isinstance(x, float) is about to say no."""
        _spoil()


def is_varying(value: Any) -> bool:
    return type(value) is Varying


def numbers(value: Varying) -> list[Any]:
    """Each sample's own number, with its own type."""
    return list(value._values) if value._from_numpy else value._values.tolist()


def as_floats(value: Varying, exactly: bool = False) -> Floats:
    """`exactly` refuses whole numbers and truth values, which OpenSees might take as tags."""
    if exactly and value._values.dtype != float:
        _spoil()
    return np.asarray(value._values.astype(float))


def _apply(function: Callable[..., Any], operands: tuple[Any, ...]) -> Varying:
    operands = tuple(x[()] if type(x) is np.ndarray and not x.ndim else x for x in operands)
    if not all(x is None or issubclass(type(x), _OPERANDS) for x in operands):
        _spoil()
    try:
        is_ufunc = isinstance(function, np.ufunc)
        if (is_ufunc or function in _AS_ARRAYS) and all(map(_is_float, operands)):
            values = function(*(x._values if is_varying(x) else x for x in operands))
            if values.dtype in (float, bool):
                return Varying(values, is_ufunc or any(map(_is_numpys, operands)))
        count = next(len(x._values) for x in operands if is_varying(x))
        columns = (numbers(x) if is_varying(x) else [x] * count for x in operands)
        return _gathered(list(map(function, *columns)))
    except Exception:
        _spoil()


def _is_float(operand: Any) -> bool:
    if is_varying(operand):
        return bool(operand._values.dtype == float)
    return type(operand) in (float, np.float64) or (type(operand) is int and abs(operand) < 2**53)


def _is_numpys(operand: Any) -> bool:
    return bool(operand._from_numpy if is_varying(operand) else type(operand) is np.float64)


def _gathered(results: list[Any]) -> Varying:
    kinds = set(map(type, results))
    if kinds in ({float}, {np.float64}):
        return Varying(np.array(results), kinds == {np.float64})
    values = np.empty(len(results), object)
    values[:] = results
    return Varying(values)


def _method(function: Callable[..., Any], reflected: bool = False) -> Callable[..., Varying]:
    return lambda *operands: _apply(function, operands[::-1] if reflected else operands)


_OPERANDS = (Varying, int, float, complex, str, np.generic)
for _name in (*_COMPARISONS, *_BINARY, *_BITWISE, "neg", "pos", "abs", "invert"):
    setattr(Varying, f"__{_name}__", _method(getattr(operator, f"__{_name}__")))
for _name in (*_BINARY, *_BITWISE):
    setattr(Varying, f"__r{_name}__", _method(getattr(operator, f"__{_name}__"), reflected=True))
for _name in _NEED_ONE_NUMBER:
    setattr(Varying, f"__{_name}__", _spoil)


def with_arrays(commands: list[Command]) -> list[Command]:
    def plain(word: Any) -> Any:
        return as_floats(word, exactly=True) if is_varying(word) else word

    return [c._replace(arguments=tuple(map(plain, c.arguments))) for c in commands]
