"""Compiling each piece of a run alone, when it is first needed, into Numba's cache.

A piece is a loop over the instances of one material or element:
`piece(w, old, new, table, count)` has the work array, the materials' committed and trial states,
and `count` lines of integers. A kernel calls it by its address, so it holds none of its code.

A template is a function with some global names left open. Numba cannot cache a closure over
compiled functions, so `piece` and `kernel` fill those names in on a copy.
"""

import hashlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from ...reliability._compiled import compiled
from . import simd
from .simd import Slots, Table, keep_apart

OPEN: Any = None
"""The value of a template's name, until it is filled in."""

_SIGNATURE = types.void(simd.SLOTS, simd.SLOTS, simd.SLOTS, simd.TABLE, types.int64)
_NATIVE = Path(__file__).parents[1]


_body = OPEN


def _entry(w: Slots, old: Slots, new: Slots, table: Table, count: int) -> None:
    keep_apart()
    _body(w, old, new, table, count)


@cache
def piece(template: Callable[..., None], **names: Any) -> int:
    """The address of the compiled loop."""
    function = filled(_entry, _body=simd.inlined(filled(template, **names)))
    function.__qualname__ = template.__name__ + function.__qualname__
    options = {"error_model": "numpy", "_nrt": False}
    try:
        loop = numba.cfunc(_SIGNATURE, cache=True, **options)(function)
    except RuntimeError:  # no folder can be written
        loop = numba.cfunc(_SIGNATURE, **options)(function)
    _alive.append(loop)
    return int(loop.address)


_alive: list[Any] = []


@cache
def kernel(template: Callable[..., Any], **names: Any) -> Any:
    """A function for Python to call. It is compiled at its first call."""
    return compiled(filled(template, **names))


def is_compiled(function: Any) -> bool:
    """Whether a kernel is in memory or in the cache on disk."""
    folder, name = function.stats.cache_path, function.__qualname__
    return bool(function.signatures or (folder and any(Path(folder).glob(f"*{name}*c"))))


def filled(template: Any, **names: Any) -> Any:
    """Numba watches one file only, so the copy's name has a hash of all that it is made from."""
    function = FunctionType(template.__code__, template.__globals__ | names, template.__name__)
    digest = hashlib.sha256(_source(simd.__file__) + _source(__file__))
    for ingredient in _ingredients(function):
        digest.update(ingredient)
    function.__qualname__ = f"{template.__qualname__}_{digest.hexdigest()[:12]}"
    return function


def _ingredients(value: Any) -> Iterator[bytes]:
    value = getattr(value, "py_func", value) if callable(value) else value
    if calls := getattr(value, "in_line", None):
        for function in dict.fromkeys(one.function for one in calls):
            yield from _ingredients(function)
        yield repr([(one.function.__qualname__, *one[1:]) for one in calls]).encode()
    elif isinstance(value, int | float | tuple):
        yield repr(value).encode()
    elif isinstance(value, ModuleType):
        yield _source(getattr(value, "__file__", None))
    elif isinstance(value, FunctionType):
        yield value.__code__.co_qualname.encode() + _source(value.__code__.co_filename)
        for name in _names(value.__code__):
            yield from _ingredients(value.__globals__.get(name))
        for cell in value.__closure__ or ():
            yield from _ingredients(cell.cell_contents)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


@cache
def _source(file: str | None) -> bytes:
    """A digest, if it is one of ours."""
    if not file or not Path(file).is_relative_to(_NATIVE):
        return b""
    return hashlib.sha256(Path(file).read_bytes()).digest()


def _call(_: Any, address: Any, w: Any, old: Any, new: Any, table: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in values[1:]])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), values[1:])

    return types.none(types.int64, *_SIGNATURE.args), generate


call = intrinsic(_call)
"""call(address, w, old, new, table, count) runs a piece."""


class Call(NamedTuple):
    """Of an `inlined` function that takes a piece's arguments."""

    function: Any
    table: tuple[int, ...]
    lines: int = 1


def in_line(calls: tuple[Call, ...]) -> Any:
    """A function of `w` and `new` that makes these calls, with their tables as constants."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        (w, new), integer = values, ir.IntType(64)
        for function, table, lines in calls:
            kind = context.typing_context.resolve_value_type(function)
            typed = kind.get_call_type(context.typing_context, _SIGNATURE.args, {})
            constant = ir.Constant(ir.ArrayType(integer, len(table)), list(table))
            place = cgutils.global_constant(
                builder, builder.module.get_unique_name("table"), constant
            )
            pointer = builder.bitcast(place, integer.as_pointer())
            context.get_function(kind, typed)(builder, [w, new, new, pointer, integer(lines)])
            # It is no instruction. Without it, values are held for later calls, and spill.
            builder.fence("seq_cst", "singlethread")

    function = intrinsic(lambda _, w, new: (types.none(w, new), generate))
    function.in_line = calls  # for the hash in `filled`
    return function
