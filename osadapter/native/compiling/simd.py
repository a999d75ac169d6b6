"""Vectors for Numba: one value for each of LANES samples, written like a scalar.

A `Pack` is an LLVM vector, which the compiler maps to whatever the processor has, so no loop
depends on the auto-vectoriser. Packs take + - * /, `abs` and comparisons, with packs or numbers.
A comparison gives a `Mask`, which takes & | ~ and steers `where`. `Slots` is a bare pointer to
packs, free of reference counts.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.containers import UniTuple
from numba.core.types.misc import CPointer
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
Pack = Any
Mask = Any
Slots = Any
Table = Any  # a bare pointer to integers

VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_Emit = Callable[..., Any]  # from a builder and LLVM values to an LLVM value


class _PackType(types.Type):
    pass


class _MaskType(types.Type):
    pass


class _SlotsType(types.Type):
    pass


PACK, MASK = _PackType(f"pack{LANES}"), _MaskType(f"mask{LANES}")
SLOTS, TABLE = _SlotsType(f"slots{LANES}"), CPointer(types.int64)
register_model(_PackType)(partial(models.PrimitiveModel, be_type=VECTOR))
register_model(_MaskType)(partial(models.PrimitiveModel, be_type=_FLAGS))
register_model(_SlotsType)(partial(models.PrimitiveModel, be_type=VECTOR.as_pointer()))


def _part(function: Callable[..., Any], **options: bool) -> Any:
    bare = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(error_model="numpy", **bare, **options)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a part of a kernel into its callers."""
    return _part(function, forceinline=True)


def _noinline(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.function.attributes.add("noinline")
        # Or else the packs that spill from the registers straddle the cache's lines.
        builder.function.attributes.alignstack = 64

    return types.none(), generate


keep_apart = intrinsic(_noinline)


def separate(function: Callable[..., Any]) -> Any:
    """Compile a part of a kernel as a function of its own. It must start with `keep_apart()`.

    A wrapper could make that call, but Numba would then optimise the part twice.
    """
    return _part(function, forceinline=False)


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind in (PACK, MASK):
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(ir.Constant(VECTOR, ir.Undefined), number, ir.IntType(32)(0))
    everywhere = ir.Constant(ir.VectorType(ir.IntType(32), LANES), [0] * LANES)
    return builder.shuffle_vector(first, first, everywhere)


def _llvm(name: str, *flags: str) -> _Emit:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(VECTOR, [VECTOR] * len(values))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, values, fastmath=flags)

    return emit


def _generator(emit: _Emit) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_spread(context, builder, *pair) for pair in pairs))

    return generate


def unary(emit: _Emit, result: Any = PACK) -> Any:
    return intrinsic(lambda _, a: (result(a), _generator(emit)))


def _binary(emit: _Emit) -> Any:
    return intrinsic(lambda _, a, b: (PACK(a, b), _generator(emit)))


def _anywhere(builder: Any, mask: Any) -> Any:
    bits = builder.bitcast(mask, ir.IntType(LANES))
    found, flag = builder.icmp_unsigned("!=", bits, ir.IntType(LANES)(0)), ir.IntType(1)
    # Told that it is rare, the compiler keeps the registers for the common path.
    kind = ir.FunctionType(flag, [flag, flag])
    expect = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
    return builder.call(expect, [found, flag(0)])


def _select(builder: Any, mask: Any, yes: Any, no: Any) -> Any:
    return builder.select(mask, yes, no)


pack = unary(lambda builder, a: a)
square_root = unary(_llvm("sqrt"))
anywhere = unary(_anywhere, types.boolean)
"""Whether a mask holds in any lane. What it skips must change no other lane, not by one bit."""
larger = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), a, b))
# For running extremes, which `larger` would turn into masked stores, slow on AMD.
# They lose a NaN, but that stays in the displacements, where it is looked for.
highest = _binary(_llvm("maxnum", "nnan", "nsz"))
lowest = _binary(_llvm("minnum", "nnan", "nsz"))
with_sign = _binary(_llvm("copysign"))
multiply_add = intrinsic(lambda _, a, b, c: (PACK(a, b, c), _generator(_llvm("fmuladd"))))
"""multiply_add(a, b, c) is a b + c, rounded alike wherever it is compiled."""
where = intrinsic(lambda _, mask, yes, no: (PACK(MASK, yes, no), _generator(_select)))


@inlined
def clip(value: Pack, low: Pack, high: Pack) -> Pack:
    return smaller(larger(value, low), high)


def _operator(symbol: Any, emit: _Emit, result: Any, operand: Any = PACK) -> None:
    type_callable(symbol)(lambda _: lambda a, b: result if operand in (a, b) else None)
    for kinds in ((operand, operand), (operand, types.Number), (types.Number, operand)):
        lower_builtin(symbol, *kinds)(_generator(emit))


def _prefix(symbol: Any, emit: _Emit, operand: Any) -> None:
    type_callable(symbol)(lambda _: lambda a: operand if a == operand else None)
    lower_builtin(symbol, operand)(_generator(emit))


def _arithmetic(instruction: str) -> _Emit:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])


def _comparison(sign: str) -> _Emit:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _operator(getattr(operator, _name), _arithmetic(_instruction), PACK)
    _operator(getattr(operator, f"i{_name}"), _arithmetic(_instruction), PACK)
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _operator(getattr(operator, _name), _comparison(_sign), MASK)
for _symbol in (operator.and_, operator.iand):
    _operator(_symbol, ir.IRBuilder.and_, MASK, MASK)
for _symbol in (operator.or_, operator.ior):
    _operator(_symbol, ir.IRBuilder.or_, MASK, MASK)
_prefix(operator.invert, ir.IRBuilder.not_, MASK)
_prefix(operator.neg, ir.IRBuilder.fneg, PACK)
_prefix(abs, _llvm("fabs"), PACK)


def _integers(_: Any, array: Any) -> Any:
    """A bare pointer to a table, for indexing without the test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(signature.args[0])(context, builder, values[0]).data

    return TABLE(array), generate


def _slots(_: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        return builder.bitcast(data, VECTOR.as_pointer())

    return SLOTS(array), generate


def _shift(_: Any, base: Any, index: Any) -> Any:
    """The slots, or the table, from `index` on."""
    return base(base, types.intp), lambda c, builder, s, v: builder.gep(v[0], [v[1]])


def _take(_: Any, base: Any, count: Any) -> Any:
    """The first `count` slots as a tuple, to give them names. `count` is a constant."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    result = UniTuple(PACK, count.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        places = (builder.gep(values[0], [ir.IntType(64)(i)]) for i in range(len(result)))
        return context.make_tuple(builder, result, [builder.load(p, align=8) for p in places])

    return result(base, count), generate


def _put(_: Any, base: Any, packs: Any) -> Any:
    """Store a tuple in the first slots."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for i, value in enumerate(cgutils.unpack_tuple(builder, values[1])):
            place = builder.gep(values[0], [ir.IntType(64)(i)])
            builder.store(_spread(context, builder, value, packs[i]), place, align=8)

    return types.none(base, packs), generate


def _scratch(_: Any, count: Any) -> Any:
    """A constant number of slots on the stack, which the compiler may keep in registers."""
    if not isinstance(count, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        with builder.goto_entry_block():
            block = builder.alloca(ir.ArrayType(VECTOR, count.literal_value))
        return builder.bitcast(block, VECTOR.as_pointer())

    return SLOTS(count), generate


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.load(builder.gep(values[0], [index]), align=8)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> None:
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    vector = _spread(context, builder, values[2], signature.args[2])
    builder.store(vector, builder.gep(values[0], [index]), align=8)


integers, slots, shift, put = map(intrinsic, (_integers, _slots, _shift, _put))
take, scratch = map(intrinsic(prefer_literal=True), (_take, _scratch))
type_callable(operator.getitem)(lambda _: lambda base, i: PACK if base == SLOTS else None)
type_callable(operator.setitem)(lambda _: lambda base, i, v: types.none if base == SLOTS else None)
lower_builtin(operator.getitem, SLOTS, types.Integer)(_load)
lower_builtin(operator.setitem, SLOTS, types.Integer, types.Any)(_store)
