"""Arithmetic on several samples at once, for compiled code. Each sample keeps to its own *lane*.

`Numbers` is a scalar or a short vector with one value for each lane, held in vector registers. It has `+ - * /`
item by item, `a @ b` for the dot product, `a[1]` and `a[1:]`, and comparisons that give 0 or 1. A scalar or a float
beside a vector is repeated. No operation mixes lanes, which is why a sample's result does not depend on the others.

Arrays are [item, slot, lane]. `at(array, item)` is a `Row`: `row[slot]` is a scalar, `read(row, slot, 3)` a vector,
and `row[slot] = vector` fills the slots from there on. An array [item, slot] is shared: it is read alike in every lane.

The rest of this file teaches numba these types. The mechanics can be read without it.
"""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer, infer_global
from numba.core.typing.templates import signature as call_signature
from numba.extending import lower_builtin, models, register_model

from models.arrays import Array
from models.solvers.ensemble.width import LANES

Numbers: TypeAlias = Any
Row: TypeAlias = Any
intrinsic: Any = extending.intrinsic  # its stubs describe the definition, not the call

CACHE_LINE = 64  # bytes
REGISTER = ir.VectorType(ir.DoubleType(), LANES)
SINGLES = ir.VectorType(ir.FloatType(), LANES)
ZERO = ir.Constant(REGISTER, [0.0] * LANES)
ONE = ir.Constant(REGISTER, [1.0] * LANES)


def lane_array(items: int, slots: int, precision: type = np.float64) -> Array:
    """Zeros [item, slot, lane], in which no slot straddles two cache lines."""
    memory: Array = np.zeros((items * slots + 1) * LANES, precision)
    start = -memory.ctypes.data // memory.itemsize % LANES
    return memory[start : start + items * slots * LANES].reshape(items, slots, LANES)


class NumbersType(types.Type):
    def __init__(self, size: int) -> None:
        self.size = size
        super().__init__(f"Numbers({size})")


class RowType(types.Type):
    def __init__(self, shared: bool, single: bool) -> None:
        self.pointer = ir.PointerType(SINGLES if single else REGISTER)
        if shared:
            self.pointer = ir.PointerType(ir.DoubleType())
        super().__init__(f"Row(shared={shared}, single={single})")


@register_model(NumbersType)
class _NumbersModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: NumbersType) -> None:
        super().__init__(manager, kind, ir.ArrayType(REGISTER, kind.size))


@register_model(RowType)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: RowType) -> None:
        super().__init__(manager, kind, kind.pointer)


def _size(*kinds: Any) -> int:
    return max(getattr(kind, "size", 1) for kind in kinds)


def _registers(context: Any, builder: Any, kind: Any, value: Any, size: int = 1) -> list[Any]:
    """The items of a vector, or a scalar repeated `size` times."""
    if isinstance(kind, NumbersType):
        items = getattr(value, "items", None)
        if not items:
            items = [builder.extract_value(value, index) for index in range(kind.size)]
        if kind.size == 1:
            return items * size
        return items
    number = context.cast(builder, value, kind, types.float64)
    return [_in_every_lane(builder, number)] * size


def _in_every_lane(builder: Any, number: Any) -> Any:
    first = builder.insert_element(ZERO, number, cgutils.int32_t(0))
    return builder.shuffle_vector(first, ZERO, ir.Constant(ir.VectorType(cgutils.int32_t, LANES), None))


def _loaded(builder: Any, row: Any, slot: Any) -> Any:
    value = builder.load(builder.gep(row, [slot]), align=8)
    if value.type == REGISTER:
        return value
    if value.type == SINGLES:
        return builder.fpext(value, REGISTER)
    return _in_every_lane(builder, value)


def _packed(builder: Any, items: list[Any]) -> Any:
    value = cgutils.pack_array(builder, items)
    value.items = items
    return value


def _product(builder: Any, *pairs: tuple[Any, Any]) -> Any:
    """A sum of products, which remembers its factors."""
    total = builder.fmul(*pairs[0])
    for pair in pairs[1:]:
        total = _llvm("fmuladd", builder, *pair, total)
    total.pairs = pairs
    return total


def _sum(sign: int, builder: Any, left: Any, right: Any) -> Any:
    """Products are fused with their sums here, as the source reads.

    Left to the compiler, that would differ between its copies of a branch, and other lanes decide which copy runs.
    """
    if hasattr(right, "pairs"):
        return _fused(sign, builder, left, right)
    if hasattr(left, "pairs"):
        if sign < 0:
            right = builder.fneg(right)
        return _fused(1, builder, right, left)
    if sign < 0:
        return builder.fsub(left, right)
    return builder.fadd(left, right)


def _fused(sign: int, builder: Any, total: Any, product: Any) -> Any:
    """total + sign * product, with one rounding for each pair of the product's factors."""
    for first, second in product.pairs:
        if sign < 0:
            first = builder.fneg(first)
        total = _llvm("fmuladd", builder, first, second, total)
    return total


def _item_by_item(instruction: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
        size = _size(*signature.args)
        operands = [_registers(context, builder, *pair, size) for pair in zip(signature.args, values, strict=True)]
        return _packed(builder, [instruction(builder, *items) for items in zip(*operands, strict=True)])

    return generate


def _define(function: Any, result: Callable[..., Any], generate: Callable[..., Any], *patterns: Sequence[Any]) -> None:
    """Give an operator a meaning, for operands whose types match one of the patterns."""

    class Typing(AbstractTemplate):
        key = function

        def generic(self, kinds: Any, _: Any) -> Any:
            if any(len(pattern) == len(kinds) and all(map(isinstance, kinds, pattern)) for pattern in patterns):
                return result(*kinds)(*kinds)

    if isinstance(function, str):
        infer(Typing)
    else:
        infer_global(function)(Typing)
    for pattern in patterns:
        lower_builtin(function, *pattern)(generate)


def _arithmetic(instruction: Callable[..., Any], *functions: Any, operands: int = 2) -> None:
    patterns: Sequence[Any] = [(NumbersType,)]
    if operands == 2:
        patterns = [(NumbersType, NumbersType), (NumbersType, types.Number), (types.Number, NumbersType)]
    for function in functions:
        _define(function, lambda *kinds: NumbersType(_size(*kinds)), _item_by_item(instruction), *patterns)


def _llvm(name: str, builder: Any, *values: Any) -> Any:
    kind = ir.FunctionType(REGISTER, [REGISTER] * len(values))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64"), values)


def _compare(sign: str, builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(sign, left, right), ONE, ZERO)


_arithmetic(functools.partial(_sum, 1), operator.add, operator.iadd)
_arithmetic(functools.partial(_sum, -1), operator.sub, operator.isub)
_arithmetic(lambda builder, a, b: _product(builder, (a, b)), operator.mul, operator.imul)
_arithmetic(lambda builder, a, b: builder.fdiv(a, b), operator.truediv)
_arithmetic(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b), np.maximum)
_arithmetic(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b), np.minimum)
_arithmetic(functools.partial(_compare, ">"), operator.gt)
_arithmetic(functools.partial(_compare, "<"), operator.lt)
_arithmetic(lambda builder, a: builder.fneg(a), operator.neg, operands=1)
_arithmetic(functools.partial(_llvm, "fabs"), abs, operands=1)
_arithmetic(functools.partial(_llvm, "sqrt"), np.sqrt, operands=1)


def _dot(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
    left, right = (_registers(context, builder, *pair) for pair in zip(signature.args, values, strict=True))
    return _packed(builder, [_product(builder, *zip(left, right, strict=True))])


def _item(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
    source, index = values
    if isinstance(signature.args[0], NumbersType):
        source = builder.bitcast(cgutils.alloca_once_value(builder, source), ir.PointerType(REGISTER))
    return _packed(builder, [_loaded(builder, source, index)])


def _slice(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
    return _packed(builder, _registers(context, builder, signature.args[0], values[0])[values[1]])


def _store(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> None:
    row, start, numbers = values
    for offset, item in enumerate(_registers(context, builder, signature.args[2], numbers)):
        if row.type.pointee == SINGLES:
            item = builder.fptrunc(item, SINGLES)
        builder.store(item, builder.gep(row, [builder.add(start, start.type(offset))]), align=8)


@infer
class _SliceTyping(AbstractTemplate):
    key = "static_getitem"

    def generic(self, arguments: Any, _: Any) -> Any:
        kind, index = arguments
        if isinstance(kind, NumbersType) and isinstance(index, slice):
            return call_signature(NumbersType(len(range(kind.size)[index])), kind, index)


lower_builtin("static_getitem", NumbersType, types.SliceLiteral)(_slice)
_define(operator.matmul, lambda *_: NumbersType(1), _dot, (NumbersType, NumbersType))
_define(operator.getitem, lambda *_: NumbersType(1), _item, (NumbersType, types.Integer), (RowType, types.Integer))
_define(operator.setitem, lambda *_: types.none, _store, (RowType, types.Integer, NumbersType))


@intrinsic
def at(_: Any, array: Any, item: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
        whole = context.make_array(array)(context, builder, values[0])
        start = builder.mul(values[1], builder.extract_value(whole.shape, 1))
        return builder.gep(builder.bitcast(whole.data, signature.return_type.pointer), [start])

    if array.layout != "C":
        return None
    return RowType(shared=array.ndim == 2, single=array.dtype == types.float32)(array, types.intp), generate


@intrinsic(prefer_literal=True)
def read(_: Any, row: Any, start: Any, size: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
        slots = [builder.add(values[1], values[1].type(offset)) for offset in range(size.literal_value)]
        return _packed(builder, [_loaded(builder, values[0], slot) for slot in slots])

    if not hasattr(size, "literal_value"):
        return None
    return NumbersType(size.literal_value)(row, types.intp, size), generate


@intrinsic(prefer_literal=True)
def prefetch(_: Any, row: Any, size: Any) -> Any:
    """Begin to bring a row's first slots into the cache. It changes no result, even for a row that does not exist."""

    def generate(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        start = builder.bitcast(values[0], cgutils.voidptr_t)
        to_read_soon = [cgutils.int32_t(hint) for hint in (0, 3, 1)]
        for offset in range(0, size.literal_value * context.get_abi_sizeof(row.pointer.pointee), CACHE_LINE):
            builder.call(fetch, [builder.gep(start, [cgutils.intp_t(offset)]), *to_read_soon])
        return context.get_dummy_value()

    if not hasattr(size, "literal_value"):
        return None
    return types.none(row, size), generate


@intrinsic
def vector(_: Any, *parts: Any) -> Any:
    """Floats, scalars and vectors, joined into one."""

    def generate(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
        items = []
        for kind, value in zip(parts, cgutils.unpack_tuple(builder, values[0]), strict=True):
            items += _registers(context, builder, kind, value)
        return _packed(builder, items)

    return NumbersType(sum(map(_size, parts)))(types.StarArgTuple.from_types(parts)), generate


@intrinsic
def where(_: Any, condition: Any, yes: Any, no: Any) -> Any:
    choose = _item_by_item(lambda builder, c, a, b: builder.select(builder.fcmp_ordered("!=", c, ZERO), a, b))
    return NumbersType(_size(condition, yes, no))(condition, yes, no), choose


@intrinsic
def in_any_lane(_: Any, condition: Any) -> Any:
    """Only for skipping work that would change no lane's result."""

    def generate(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
        holds = builder.fcmp_ordered("!=", builder.extract_value(values[0], 0), ZERO)
        return builder.icmp_unsigned("!=", builder.bitcast(holds, ir.IntType(LANES)), ir.IntType(LANES)(0))

    return types.boolean(condition), generate


def adder(terms: Sequence[tuple[int, int, float]]) -> Any:
    """A function of a row and a vector. It does `row[slot] += factor * vector[item]` for each (slot, item, factor)."""

    @intrinsic
    def add_terms(_: Any, row: Any, numbers: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
            items = _registers(context, builder, numbers, values[1])
            for slot, item, factor in terms:
                place = builder.gep(values[0], [cgutils.intp_t(slot)])
                term = (ir.Constant(REGISTER, [float(factor)] * LANES), items[item])
                builder.store(_llvm("fmuladd", builder, *term, builder.load(place, align=8)), place, align=8)
            return context.get_dummy_value()

        return types.none(row, numbers), generate

    return add_terms
