"""The numba.cuda kernels: thin shells around the shared routines. A block is always one warp."""

from collections.abc import Callable
from typing import Any

from numba import cuda, int32
from numpy import uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.decode import (
    admit,
    clear,
    clear_progress,
    floor_in,
    place,
    time_wanted,
    write_measures,
)
from gpu_fjsp.routines.kinds import Kind
from gpu_fjsp.routines.memory import Cells, cells_of, from_cell, shared_cells_of
from gpu_fjsp.routines.operators.operator import OperatorRoutine
from gpu_fjsp.routines.records import (
    NO_TIMES,
    WARP,
    Array,
    DecodeOrder,
    Decoding,
    Record,
    Tables,
)
from gpu_fjsp.routines.search.state import Searching
from gpu_fjsp.routines.shop import Shop, any_shop_at, carve, shop_at
from gpu_fjsp.routines.team import anyone, share, sync

Kernel = Callable[..., None]

STAGE_PITCH = WARP + 1
"""One more than the rows staged at a time, so that lanes read from different banks."""
STAGE_WORDS = WARP * STAGE_PITCH
DECODERS = "decode_shared", "decode_extras", "decode_global"
SEARCH_REGISTERS = 128
"""For each thread. With more, a multiprocessor's 65,536 would hold fewer than 16 warps."""


def operator_kernel(do_task: OperatorRoutine) -> Kernel:
    """A thread owns one chromosome at a time, and one column of the scratch."""

    def kernel(context: Any, first: int, stop: int, scratch: Array) -> None:
        thread = cuda.grid(1)
        for index in range(first + thread, stop, cuda.gridsize(1)):
            do_task(context, index, scratch[:, thread])

    kernel.__qualname__ = f"each_{do_task.__name__}"
    return kernel


def search_kernel(advance: Callable[..., None], kind: Kind, is_shared: bool) -> Kernel:
    """A warp owns one search. Between slices, a search in shared memory rests in global memory."""
    has_setups, has_extras = kind.has_setups, kind.has_extras
    time_type, index_type = kind.time_type, kind.index_type

    def in_shared(searching: Searching, first: int) -> None:
        search = searching.searches[first + cuda.blockIdx.x]
        if search.is_loaded and search.step == search.steps:
            return
        shop = shop_at(searching.tables, search.shop, has_setups, has_extras, search.measure_count)
        memory = shared_cells_of(cuda.shared.array(0, int32, alignment=16))
        if search.is_loaded:
            _copy_words(memory, _own_words(searching, search), search.word_count)
        advance(searching, search, shop, memory, time_type, index_type)
        sync()
        if search.step < search.steps:
            _copy_words(_own_words(searching, search), memory, search.word_count)

    def in_global(searching: Searching, first: int) -> None:
        search = searching.searches[first + cuda.blockIdx.x]
        if not search.is_loaded or search.step < search.steps:
            shop = shop_at(
                searching.tables, search.shop, has_setups, has_extras, search.measure_count
            )
            advance(searching, search, shop, _own_words(searching, search), time_type, index_type)

    kernel = in_shared if is_shared else in_global
    kernel.__qualname__ = f"{advance.__name__}_{kind}_{kernel.__name__}"
    return kernel


@routine
def _own_words(searching: Searching, search: Record) -> Cells:
    return from_cell(cells_of(searching.words), search.first_word)


@routine
def _copy_words(target: Cells, source: Cells, count: int) -> None:
    for word in share(0, count):
        target[word] = source[word]
    sync()


def decode_kernel(name: str) -> Kernel:
    """The twin of that kernel in `kernels/decode.cu`, which explains the design."""
    is_shared, is_plain = name != "decode_global", name == "decode_shared"

    def kernel(
        tables: Tables, decoding: Decoding, order: DecodeOrder, floors: Array, block_words: int
    ) -> None:
        stage, state = carve(cuda.shared.array(0, int32), STAGE_WORDS)
        if not is_shared:
            state = floors[cuda.blockIdx.x * block_words :]
        for index in range(cuda.blockIdx.x, order.tiles, cuda.gridDim.x):
            own = decoding.tiles[index].shop
            shop = any_shop_at(tables, own, order.measures)
            if is_plain:
                shop = shop_at(tables, own, shop.has_setups, False, order.measures)
            _decode_tile(shop, decoding, order, index, stage, state)

    kernel.__qualname__ = name
    return kernel


@routine
def _decode_tile(
    shop: Shop, decoding: Decoding, order: DecodeOrder, index: int, stage: Array, state: Array
) -> None:
    lane = cuda.threadIdx.x
    tile = decoding.tiles[index]
    offsets = decoding.offsets[tile.first :]
    floor, _ = floor_in(state[lane::WARP], shop)
    clear(shop, floor)
    if order.validate:
        clear_progress(shop, floor)
    is_sound = lane < tile.count  # a spare lane only helps with the copies

    for first_row in range(0, shop.operations.size, WARP):
        rows = min(WARP, shop.operations.size - first_row)
        for other in range(tile.count if lane < rows else 0):
            stage[other * STAGE_PITCH + lane] = decoding.genes[offsets[other] + first_row + lane]
        cuda.syncthreads()
        for cell in range(lane * STAGE_PITCH, lane * STAGE_PITCH + rows):
            gene = uint32(stage[cell])
            if is_sound and order.validate:
                is_sound = admit(shop, floor, gene)
            if is_sound:
                stage[cell] = time_wanted(order.times, place(shop, floor, gene))
        cuda.syncthreads()
        for other in range(tile.count if order.times != NO_TIMES and lane < rows else 0):
            decoding.times[offsets[other] + first_row + lane] = stage[other * STAGE_PITCH + lane]

    if lane < tile.count:
        write_measures(shop, floor, decoding, order, tile.first + lane)
    malformed = anyone(lane < tile.count and not is_sound)
    if order.validate and lane == 0:
        decoding.malformed[index] = malformed
