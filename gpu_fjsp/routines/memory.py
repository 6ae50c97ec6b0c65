"""Named arrays inside one block of a search's memory, which on a GPU may be shared memory.

`Cells` are bare pointers: they have no length, and an index is never tested. A cell reads as int64,
whatever its size.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import Lanes
from gpu_fjsp.routines.primitives import (
    SHARED_SPACE,
    CellsType,
    Definition,
    LanesType,
    converted,
    primitive,
)
from gpu_fjsp.routines.records import LANES, RUN, Array
from gpu_fjsp.routines.team import member

Cells = Any

_WORD_BITS = 32
_ARRAY_DATA = 4
"""Where numba's array struct holds its data pointer."""


def take(memory: Cells, count: int, dtype: Any) -> tuple[Cells, Cells]:
    """`count` cells from the front of the memory, and the rest of it.

    In Python the memory is a count of words. So a routine that lays out a search's arrays also
    measures them, when the host hands it 0.
    """
    return None, memory + -(-count * np.iinfo(dtype).bits // _WORD_BITS)


def cells_of(words: Array) -> Cells:
    """The start of a contiguous array."""
    raise NotImplementedError("only for compiled code")


def shared_cells_of(words: Array) -> Cells:
    """The start of an array in a GPU's shared memory."""
    raise NotImplementedError("only for compiled code")


def from_cell(cells: Cells, first: int) -> Cells:
    """The same memory, counted from its cell `first`."""
    raise NotImplementedError("only for compiled code")


@routine
def in_runs(cells: Cells) -> Cells:
    """Index i reads the `RUN` cells from cell i on, as lanes of 32 bits."""
    return _with_run_items(from_cell(cells, member() % RUN))


@routine
def run_offsets() -> Lanes:
    """Each lane's place in its run."""
    return _counting_lanes() + member() % RUN


@routine
def in_lanes(cells: Cells) -> Cells:
    """Cells laid out as [item][lane]: index i reads or writes item i of all `LANES` lanes."""
    return _with_lane_items(from_cell(cells, member()))


def _with_lane_items(cells: Cells) -> Cells:
    raise NotImplementedError("only for compiled code")


def _with_run_items(cells: Cells) -> Cells:
    raise NotImplementedError("only for compiled code")


def _counting_lanes() -> Lanes:
    raise NotImplementedError("only for compiled code")


def _unchanged(builder: Any, value: Any) -> Any:
    return value


@primitive(take)
def _take(on_gpu: bool, memory: CellsType, count: types.Integer, dtype: Any) -> Definition:
    cells = CellsType(dtype.instance_type.bitwidth, memory.is_shared)

    def emit(builder: Any, first: Any, length: Any, _: Any) -> Any:
        length = converted(builder, length, count, types.int64)
        bits = builder.mul(length, length.type(cells.bits))
        words = builder.udiv(builder.add(bits, bits.type(_WORD_BITS - 1)), bits.type(_WORD_BITS))
        return first, memory.advanced(builder, first, words, _WORD_BITS)

    return types.BaseTuple.from_types([cells, memory]), emit


@primitive(cells_of)
def _cells_of(on_gpu: bool, words: types.Array) -> Definition:
    cells = CellsType(words.dtype.bitwidth, is_shared=False)

    def emit(builder: Any, array: Any) -> Any:
        return builder.bitcast(builder.extract_value(array, _ARRAY_DATA), cells.llvm)

    return cells, emit


@primitive(shared_cells_of)
def _shared_cells_of(on_gpu: bool, words: types.Array) -> Definition:
    cells = CellsType(words.dtype.bitwidth, is_shared=True)

    def emit(builder: Any, array: Any) -> Any:
        pointer = builder.extract_value(array, _ARRAY_DATA)
        shared = builder.addrspacecast(pointer, ir.IntType(cells.bits).as_pointer(SHARED_SPACE))
        return builder.ptrtoint(shared, cells.llvm)

    return cells, emit


@primitive(from_cell)
def _from_cell(on_gpu: bool, cells: CellsType, first: types.Integer) -> Definition:
    def emit(builder: Any, pointer: Any, index: Any) -> Any:
        return cells.advanced(
            builder, pointer, converted(builder, index, first, types.int64), cells.bits
        )

    return cells, emit


@primitive(_with_run_items)
def _run_items(on_gpu: bool, cells: CellsType) -> Definition:
    return CellsType(cells.bits, cells.is_shared, LanesType(32, 1 if on_gpu else RUN)), _unchanged


@primitive(_counting_lanes)
def _count_lanes(on_gpu: bool) -> Definition:
    lanes = LanesType(32, 1 if on_gpu else RUN)
    return lanes, lambda builder: lanes.llvm(0 if on_gpu else list(range(RUN)))


@primitive(_with_lane_items)
def _lane_items(on_gpu: bool, cells: CellsType) -> Definition:
    # A GPU has no registers of fewer than 32 bits.
    lanes = LanesType(max(cells.bits, 32), 1) if on_gpu else LanesType(cells.bits, LANES)
    return CellsType(cells.bits, cells.is_shared, lanes, stride=LANES), _unchanged


def _stored_type(cells: CellsType) -> LanesType:
    return LanesType(cells.bits, getattr(cells.item, "width", 1))


def _address(builder: Any, cells: CellsType, pointer: Any, index: Any, kind: Any) -> Any:
    count = converted(builder, index, kind, types.int64)
    cell = cells.advanced(builder, pointer, count, cells.bits * cells.stride)
    return cells.pointer(builder, cell, _stored_type(cells).llvm)


@primitive(operator.getitem, (CellsType, types.Integer))
def _read(on_gpu: bool, cells: CellsType, index: types.Integer) -> Definition:
    def emit(builder: Any, pointer: Any, at: Any) -> Any:
        stored = builder.load(_address(builder, cells, pointer, at, index), align=cells.bits // 8)
        return converted(builder, stored, _stored_type(cells), cells.item)

    return cells.item, emit


@primitive(operator.getitem, (CellsType, LanesType))
def _gather(on_gpu: bool, cells: CellsType, indices: LanesType) -> Definition:
    """Each lane reads the cell of its own index."""
    lanes = LanesType(cells.bits, indices.width)

    def emit(builder: Any, pointer: Any, at: Any) -> Any:
        def read(index: Any) -> Any:
            cell = cells.advanced(builder, pointer, builder.zext(index, ir.IntType(64)), cells.bits)
            return builder.load(cells.pointer(builder, cell, ir.IntType(cells.bits)))

        if lanes.width == 1:
            return read(at)
        gathered = lanes.llvm(ir.Undefined)
        for lane in map(ir.IntType(32), range(lanes.width)):
            gathered = builder.insert_element(
                gathered, read(builder.extract_element(at, lane)), lane
            )
        return gathered

    return lanes, emit


@primitive(
    operator.setitem,
    (CellsType, types.Integer, types.Integer),
    (CellsType, types.Integer, LanesType),
)
def _write(on_gpu: bool, cells: CellsType, index: types.Integer, item: Any) -> Definition:
    def emit(builder: Any, pointer: Any, at: Any, value: Any) -> None:
        stored = converted(builder, value, item, _stored_type(cells))
        builder.store(stored, _address(builder, cells, pointer, at, index), align=cells.bits // 8)

    return types.none, emit
