"""The `numba-cuda` backend's decoder. Nothing else imports that package."""

from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from numba import cuda, int32, typeof

from gpu_fjsp.devices.gpu.arrays import GpuArray
from gpu_fjsp.routines.compilation import compiling
from gpu_fjsp.routines.floor import admit_rows, clear, place_rows, write_measures
from gpu_fjsp.routines.jit import through_cache
from gpu_fjsp.routines.records import NO_TIMES, STAGE_PITCH, WARP, Array, Decoding

_WHOLE_WARP = 0xFFFFFFFF
_STAGE_WORDS = WARP * STAGE_PITCH


def decode_in_warps(decoding: Decoding, scratch: Array, block_words: int) -> None:
    """The twin of the kernel in `kernels/decode.cu`, which explains the design.

    Floors lie in the scratch, or in shared memory behind the stage if `block_words` is 0.
    """
    tables, order, lane = decoding.tables, decoding.order, cuda.threadIdx.x
    stage = cuda.shared.array(0, int32)
    floors = scratch[cuda.blockIdx.x * block_words :] if block_words else stage[_STAGE_WORDS:]
    floor = floors[lane::WARP]
    for index in range(cuda.blockIdx.x, order.tiles, cuda.gridDim.x):
        tile = decoding.tiles[index]
        shop, offsets = tables.shops[tile.shop], decoding.offsets[tile.first :]
        clear(tables, shop, floor)
        is_sound = lane < tile.count  # a spare lane only helps with the copies

        for first_row in range(0, shop.operation_count, WARP):
            rows = min(WARP, shop.operation_count - first_row)
            for other in range(tile.count if lane < rows else 0):
                stage[other * STAGE_PITCH + lane] = decoding.genes[
                    offsets[other] + first_row + lane
                ]
            cuda.syncthreads()
            own = stage[lane * STAGE_PITCH : lane * STAGE_PITCH + rows]
            if is_sound and order.validate:
                is_sound = admit_rows(tables, shop, floor, own)
            if is_sound:
                place_rows(decoding, shop, floor, own, own)
            cuda.syncthreads()
            for other in range(tile.count if order.times != NO_TIMES and lane < rows else 0):
                decoding.times[offsets[other] + first_row + lane] = stage[
                    other * STAGE_PITCH + lane
                ]

        if lane < tile.count:
            write_measures(decoding, shop, floor, tile.first + lane)
        is_malformed = cuda.any_sync(_WHOLE_WARP, lane < tile.count and not is_sound)
        if order.validate and lane == 0:
            decoding.malformed[index] = is_malformed


def launch(gpu: int, blocks: int, shared_bytes: int, *arguments: Any) -> None:
    arguments = tuple(map(_for_numba, arguments))
    kernel = _kernel(gpu, tuple(map(typeof, arguments)))
    # We give our own advice on a GPU that is mostly idle.
    config = cuda.config
    theirs, config.CUDA_LOW_OCCUPANCY_WARNINGS = config.CUDA_LOW_OCCUPANCY_WARNINGS, False
    try:
        configured = kernel[blocks, WARP, 0, shared_bytes]
    finally:
        config.CUDA_LOW_OCCUPANCY_WARNINGS = theirs
    configured(*arguments)


@cache
def _kernel(gpu: int, signature: tuple[Any, ...]) -> Any:
    def compile_it(**caching: bool) -> Any:
        return cuda.jit(signature, **caching)(decode_in_warps)

    with compiling():
        return through_cache(decode_in_warps, compile_it, cuda.config)


def _for_numba(argument: Any) -> Any:
    if isinstance(argument, tuple):
        return type(argument)(*map(_for_numba, argument))
    if not isinstance(argument, GpuArray):
        return argument
    # The array interface cannot describe records to numba, so it is shown their bytes.
    interface = {
        "version": 3,
        "shape": (max(argument.size, 1) * argument.dtype.itemsize,),
        "typestr": np.dtype(np.uint8).str,
        "data": (argument.memory.ptr, False),
    }
    owner = SimpleNamespace(__cuda_array_interface__=interface, array=argument)
    return cuda.as_cuda_array(owner).view(argument.dtype)
