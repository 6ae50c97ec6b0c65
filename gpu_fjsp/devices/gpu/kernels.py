"""The numba.cuda kernels: thin shells around the shared routines."""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import cuda, int32
from numba.cuda.core import config
from numba.cuda.extending import overload
from numpy import uint32

from gpu_fjsp.devices.device import Routine
from gpu_fjsp.routines.compilation import ROUTINES, compiling, enable_caching, routine
from gpu_fjsp.routines.decode import MALFORMED, admit, clear, costs, floor_in, place
from gpu_fjsp.routines.records import WARP, Array, Decoding, Record, Tables
from gpu_fjsp.routines.shop import carve, shop_at

STAGE_PITCH = WARP + 1
"""One more than the rows staged at a time, so that lanes read from different banks."""
STAGE_WORDS = WARP * STAGE_PITCH


def routine_kernel(routine: Routine) -> Callable[..., None]:
    """A thread owns one chromosome at a time, and one column of the scratch."""

    def each(context: Any, count: int, scratch: Array) -> None:
        thread = cuda.grid(1)
        for index in range(thread, count, cuda.gridsize(1)):
            routine(context, index, scratch[:, thread])

    each.__qualname__ = f"each_{routine.__name__}"
    return each


def decode_kernel(state_is_shared: bool) -> Callable[..., None]:
    """The twin of `kernels/decode.cu`, which explains the design."""

    def decode(
        tables: Tables,
        decoding: Decoding,
        tiles: int,
        validate: bool,
        starts: bool,
        global_state: Array,
        block_words: int,
    ) -> None:
        stage, state = carve(cuda.shared.array(0, int32), STAGE_WORDS)
        if not state_is_shared:
            state = global_state[cuda.blockIdx.x * block_words :]
        for index in range(cuda.blockIdx.x, tiles, cuda.gridDim.x):
            _decode_tile(tables, decoding, decoding.tiles[index], validate, starts, stage, state)

    decode.__qualname__ = "decode_shared" if state_is_shared else "decode_global"
    return decode


@routine
def _decode_tile(
    tables: Tables,
    decoding: Decoding,
    tile: Record,
    validate: bool,
    starts: bool,
    stage: Array,
    state: Array,
) -> None:
    lane, shop = cuda.threadIdx.x, shop_at(tables, tile.shop)
    floor, _ = floor_in(state, shop, WARP)
    offsets, count = decoding.offsets[tile.first :], tile.count
    sound = lane < count
    clear(shop, floor, lane, validate)
    for first_row in range(0, shop.operations.size, WARP):
        rows = min(WARP, shop.operations.size - first_row)
        for other in range(count if lane < rows else 0):
            stage[other * STAGE_PITCH + lane] = decoding.genes[offsets[other] + first_row + lane]
        cuda.syncthreads()
        for cell in range(lane * STAGE_PITCH, lane * STAGE_PITCH + rows):
            gene = uint32(stage[cell])
            if sound and validate:
                sound = admit(shop, floor, lane, gene)
            if sound:
                stage[cell], _setup = place(shop, floor, lane, gene)
        cuda.syncthreads()
        for other in range(count if starts and lane < rows else 0):
            decoding.starts[offsets[other] + first_row + lane] = stage[other * STAGE_PITCH + lane]
    if lane < count:
        makespan, decoding.tardiness[tile.first + lane] = costs(shop, floor, lane)
        decoding.makespans[tile.first + lane] = makespan if sound else MALFORMED


class NumbaKernel:
    """A kernel whose blocks are single warps, compiled at its first launch."""

    def __init__(self, function: Callable[..., None]) -> None:
        self._function = function
        self._dispatcher: Any = None

    def __call__(self, blocks: int, shared_bytes: int, *arguments: Any) -> None:
        if self._dispatcher is None:
            with compiling():
                offer_routines()
                dispatcher = cuda.jit(self._function)
                enable_caching(dispatcher, config)
                dispatcher.compile(tuple(map(dispatcher.typeof_pyval, arguments)))
                self._dispatcher = dispatcher
        self._dispatcher[blocks, WARP, 0, shared_bytes](*arguments)


def offer_routines() -> None:
    """Let numba.cuda compile every routine defined so far."""
    for function in ROUTINES:
        _offer(function)


@cache
def _offer(function: Callable[..., Any]) -> None:
    options = {"forceinline": True}
    overload(function, jit_options=options, strict=False, target="cuda")(lambda *_: function)
