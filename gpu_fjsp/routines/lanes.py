"""Arithmetic on many integers at once: a vector register on a CPU, a warp's threads on a GPU.

Lanes come from memory (see `memory.py`). They take `+ - * & | ^ >>`, comparisons, `min` and `max`,
with each other or with a single number, so one routine can serve a number and a whole vector.
LLVM picks the instructions: AVX2, AVX-512 or NEON.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.primitives import Definition, LanesType, converted, primitive

Lanes = Any
"""An integer in each lane, or a single one."""

_NUMBER = types.Integer, types.Boolean
_PAIRS = [
    (LanesType, LanesType),
    *((LanesType, number) for number in _NUMBER),
    *((number, LanesType) for number in _NUMBER),
]
_ARITHMETIC = {
    operator.add: "add",
    operator.iadd: "add",
    operator.sub: "sub",
    operator.mul: "mul",
    operator.and_: "and_",
    operator.or_: "or_",
    operator.xor: "xor",
    operator.rshift: "ashr",
}
_COMPARISONS = {
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
    operator.eq: "==",
    operator.ne: "!=",
}
_EXTREMES = {min: "<", max: ">"}


def where(condition: Lanes, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """A choice with no branch, for conditions that no processor could predict."""
    return chosen if condition else otherwise


def widened(values: Lanes) -> Lanes:
    """With 64 bits, so that sums and products cannot overflow."""
    return int(values)


def narrowed(values: Lanes, like: Lanes) -> Lanes:
    """The inverse of `widened`."""
    return values


def true_lanes(condition: Lanes) -> int:
    """A bit for each lane that this thread holds, the first lane lowest."""
    return int(condition)


@routine
def pop_lane(bits: int) -> tuple[int, int]:
    """The lowest lane of a set, and the rest of the set."""
    return _lowest_bit(bits), bits & (bits - 1)


def _lowest_bit(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def _common_type(*kinds: types.Type) -> types.Type:
    lanes = [kind for kind in kinds if isinstance(kind, LanesType)]
    return max(lanes, key=lambda kind: kind.bits, default=types.int64)


def _define_binary(function: Any) -> None:
    @primitive(function, *_PAIRS)
    def define(on_gpu: bool, left: types.Type, right: types.Type) -> Definition:
        common = _common_type(left, right)

        def emit(builder: Any, one: Any, other: Any) -> Any:
            one = converted(builder, one, left, common)
            other = converted(builder, other, right, common)
            if function in _ARITHMETIC:
                return getattr(builder, _ARITHMETIC[function])(one, other)
            if function in _COMPARISONS:
                return builder.icmp_signed(_COMPARISONS[function], one, other)
            return builder.select(builder.icmp_signed(_EXTREMES[function], one, other), one, other)

        return LanesType(1, common.width) if function in _COMPARISONS else common, emit


for _function in (*_ARITHMETIC, *_COMPARISONS, *_EXTREMES):
    _define_binary(_function)


@primitive(operator.getitem, (LanesType, types.Integer))
def _one_lane(on_gpu: bool, lanes: LanesType, lane: types.Integer) -> Definition:
    """Of those that this thread holds, numbered as in `true_lanes`."""

    def emit(builder: Any, values: Any, index: Any) -> Any:
        value = values if lanes.width == 1 else builder.extract_element(values, index)
        return builder.sext(value, ir.IntType(64))

    return types.int64, emit


@primitive(where)
def _where(on_gpu: bool, condition: Any, chosen: Any, otherwise: Any) -> Definition:
    common = _common_type(chosen, otherwise)

    def emit(builder: Any, holds: Any, one: Any, other: Any) -> Any:
        one = converted(builder, one, chosen, common)
        other = converted(builder, other, otherwise, common)
        choice = builder.select(holds, one, other)
        if not on_gpu:  # or LLVM may turn it back into a branch
            choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return common, emit


@primitive(widened)
def _widened(on_gpu: bool, values: Any) -> Definition:
    wide = LanesType(64, values.width) if isinstance(values, LanesType) else types.int64
    return wide, lambda builder, narrow: converted(builder, narrow, values, wide)


@primitive(narrowed)
def _narrowed(on_gpu: bool, values: Any, like: Any) -> Definition:
    narrow = _common_type(like)
    return narrow, lambda builder, wide, _: converted(builder, wide, values, narrow)


@primitive(true_lanes)
def _true_lanes(on_gpu: bool, condition: Any) -> Definition:
    bits = ir.IntType(getattr(condition, "width", 1))

    def emit(builder: Any, holds: Any) -> Any:
        return builder.zext(builder.bitcast(holds, bits), ir.IntType(64))

    return types.int64, emit


@primitive(_lowest_bit)
def _count_trailing_zeros(on_gpu: bool, bits: types.Integer) -> Definition:
    return bits, lambda builder, value: builder.cttz(value, ir.IntType(1)(1))
