"""Vectors for Numba: one value for each of LANES samples, written like a scalar.

A `Pack` is an LLVM vector, which the compiler maps to whatever the processor has, so no loop
depends on the auto-vectoriser. `Slots` is a bare pointer to packs, free of reference counts.
"""

import hashlib
import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.misc import CPointer
from numba.extending import intrinsic, models, overload, register_model

from ..reliability._compiled import compiled

LANES = 8
Pack = Any
Slots = Any

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_SOURCES = ("simd", "laws", "forces", "skyline", "static", "newmark", "central", "kernel")


class _PackType(types.Type):
    pass


class _SlotsType(types.Type):
    pass


_PACK, _SLOTS = _PackType(f"pack{LANES}"), _SlotsType(f"slots{LANES}")
register_model(_PackType)(lambda owner, kind: models.PrimitiveModel(owner, kind, _VECTOR))
register_model(_SlotsType)(
    lambda owner, kind: models.PrimitiveModel(owner, kind, _VECTOR.as_pointer())
)


def _part(function: Callable[..., Any], **options: bool) -> Any:
    bare = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(error_model="numpy", **bare, **options)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a part of the kernel into its callers."""
    return _part(function, forceinline=True)


def _noinline(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.function.attributes.add("noinline")

    return types.none(), generate


_keep_apart = intrinsic(_noinline)


def separate(function: Callable[..., Any]) -> Any:
    """Compile a part of the kernel as a function of its own."""
    body = inlined(function)

    def apart(*arguments: Any) -> Any:
        _keep_apart()
        return body(*arguments)

    apart.__qualname__ = f"{function.__qualname__}_apart"
    return _part(apart, forceinline=False)


def switch(cases: list[Any], number: int = 0) -> Any:
    """Compile f(kind, a, b, c, d, e), which calls the case of that number with the rest."""
    case = cases[number]
    if number == len(cases) - 1:
        return inlined(lambda kind, a, b, c, d, e: case(a, b, c, d, e))
    others = switch(cases, number + 1)
    return inlined(
        lambda kind, a, b, c, d, e: (
            case(a, b, c, d, e) if kind == number else others(kind, a, b, c, d, e)
        )
    )


def kernel(function: Callable[..., Any]) -> Any:
    """Compile and cache. Numba watches one file only, so the cache's name covers the others."""
    text = b"".join(Path(__file__).with_name(f"{name}.py").read_bytes() for name in _SOURCES)
    function.__qualname__ += "_" + hashlib.sha256(text).hexdigest()[:12]
    return compiled(function)


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _PACK:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), number, ir.IntType(32)(0))
    everywhere = ir.Constant(ir.VectorType(ir.IntType(32), LANES), [0] * LANES)
    return builder.shuffle_vector(first, first, everywhere)


def _llvm(name: str, *flags: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, values, fastmath=flags)

    return emit


def _generator(emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_spread(context, builder, *pair) for pair in pairs))

    return generate


def _unary(emit: Callable[..., Any], result: Any = _PACK) -> Any:
    return intrinsic(lambda _, a: (result(a), _generator(emit)))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a, b: (_PACK(a, b), _generator(emit)))


def _any_positive(builder: Any, a: Any) -> Any:
    mask = builder.fcmp_ordered(">", a, ir.Constant(_VECTOR, [0.0] * LANES))
    return builder.icmp_unsigned(
        "!=", builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(LANES)(0)
    )


def _choose(builder: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), yes, no)


pack = _unary(lambda builder, a: a)
magnitude = _unary(_llvm("fabs"))
any_positive = _unary(_any_positive, types.boolean)
larger = _binary(lambda builder, a, b: _choose(builder, a, b, a, b))
smaller = _binary(lambda builder, a, b: _choose(builder, b, a, a, b))
# For running extremes, which `larger` would turn into masked stores, slow on AMD.
# They lose a NaN, but that stays in the displacements, where it is looked for.
highest = _binary(_llvm("maxnum", "nnan", "nsz"))
lowest = _binary(_llvm("minnum", "nnan", "nsz"))
power = _binary(_llvm("pow"))
with_sign = _binary(_llvm("copysign"))
if_above = intrinsic(lambda _, a, b, yes, no: (_PACK(a, b, yes, no), _generator(_choose)))
"""if_above(a, b, yes, no): `yes` in the lanes where a > b, else `no`."""


@inlined
def clip(value: Pack, low: Pack, high: Pack) -> Pack:
    return smaller(larger(value, low), high)


def _arithmetic(instruction: str, *operators: Any) -> None:
    apply = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))
    for symbol in operators:
        overload(symbol, jit_options={"forceinline": True})(
            lambda a, b: (lambda a, b: apply(a, b)) if _PACK in (a, b) else None
        )


_arithmetic("fadd", operator.add, operator.iadd)
_arithmetic("fsub", operator.sub, operator.isub)
_arithmetic("fmul", operator.mul, operator.imul)
_arithmetic("fdiv", operator.truediv)


def _integers(_: Any, array: Any) -> Any:
    """A bare pointer to a table, for indexing without the test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(signature.args[0])(context, builder, values[0]).data

    return CPointer(types.int64)(array), generate


def _slots(_: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        return builder.bitcast(data, _VECTOR.as_pointer())

    return _SLOTS(array), generate


def _shift(_: Any, base: Any, index: Any) -> Any:
    return _SLOTS(base, types.intp), lambda c, builder, s, v: builder.gep(v[0], [v[1]])


def _load(_: Any, base: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(builder.gep(values[0], [values[1]]), align=8)

    return _PACK(base, types.intp), generate


def _store(_: Any, base: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _spread(context, builder, values[2], signature.args[2])
        builder.store(vector, builder.gep(values[0], [values[1]]), align=8)

    return types.none(base, types.intp, value), generate


integers, slots, shift, _get, _set = map(intrinsic, (_integers, _slots, _shift, _load, _store))
overload(operator.getitem, jit_options={"forceinline": True})(
    lambda base, i: (lambda base, i: _get(base, i)) if base == _SLOTS else None
)
overload(operator.setitem, jit_options={"forceinline": True})(
    lambda base, i, v: (lambda base, i, v: _set(base, i, v)) if base == _SLOTS else None
)
