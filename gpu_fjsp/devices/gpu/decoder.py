"""Launching a GPU decoder: the `cupy` backend's CUDA C, or the `numba-cuda` backend's twin."""

from functools import cache
from typing import Any

import cupy
import numpy as np

from gpu_fjsp.devices.device import Decoder, Device
from gpu_fjsp.devices.gpu.arrays import address
from gpu_fjsp.devices.gpu.compiler import NumbaKernel
from gpu_fjsp.devices.gpu.cuda_source import ORDER, cuda_source
from gpu_fjsp.devices.gpu.kernels import STAGE_WORDS, decode_kernel
from gpu_fjsp.devices.hardware import WORD_BYTES, Gpu
from gpu_fjsp.model.measures import PAPER_MEASURES
from gpu_fjsp.routines.compilation import compiling
from gpu_fjsp.routines.decode import floor_words
from gpu_fjsp.routines.packing import largest_sizes
from gpu_fjsp.routines.records import WARP, Array, DecodeOrder, Decoding, Tables

_MOST_GLOBAL_WORDS = 2**26


class GpuDecoder(Decoder):
    def __init__(
        self, device: Device, gpu: Gpu, shared_bytes: int, tables: Tables, most_tiles: int
    ) -> None:
        self.tables = Tables(*map(device.constant, tables))
        self._launch = _launch_cupy if device.backend == "cupy" else _launch_numba
        self._gpu = gpu
        self._shared_words = shared_bytes // WORD_BYTES - STAGE_WORDS
        self._sizes = largest_sizes(tables)
        words = WARP * floor_words(self._sizes._replace(has_extras=True), with_progress=True)
        affordable = _MOST_GLOBAL_WORDS // words
        self._global_blocks = max(min(most_tiles, gpu.resident_searches, affordable), 1)
        needed = 0 if words <= self._shared_words else self._global_blocks * words
        self._global_floors = device.empty(needed, np.int32)

    def __call__(self, decoding: Decoding, order: DecodeOrder) -> None:
        if order.tiles == 0:
            return
        has_extras = self._sizes.has_extras or order.measures > PAPER_MEASURES
        words = WARP * floor_words(self._sizes._replace(has_extras=has_extras), order.validate)
        is_shared = words <= self._shared_words
        in_shared = "decode_extras" if has_extras else "decode_shared"
        kernel = in_shared if is_shared else "decode_global"
        blocks = order.tiles if is_shared else min(order.tiles, self._global_blocks)
        shared_bytes = WORD_BYTES * (STAGE_WORDS + is_shared * words)
        arguments = self.tables, decoding, order, self._global_floors, words
        self._launch(self._gpu.index, kernel, blocks, shared_bytes, arguments)


@cache
def _cupy_kernel(gpu: int, name: str) -> Any:
    with compiling():
        kernel = cupy.RawKernel(cuda_source(), name)
        kernel.compile()
    return kernel


@cache
def _numba_kernel(gpu: int, name: str) -> NumbaKernel:
    return NumbaKernel(decode_kernel(name))


def _launch_numba(gpu: int, name: str, blocks: int, size: int, arguments: Any) -> None:
    _numba_kernel(gpu, name)(blocks, size, *arguments)


def _launch_cupy(gpu: int, name: str, blocks: int, size: int, arguments: Any) -> None:
    """RawKernel checks nothing, so every argument gets exactly the type that the kernel has.

    It passes a NumPy array of one element by value, as a struct.
    """
    tables, decoding, order, floors, words = arguments
    typed = (
        _addresses(tables),
        _addresses(decoding),
        np.array([tuple(order)], dtype=ORDER),
        np.uint64(address(floors)),
        np.int64(words),
    )
    _cupy_kernel(gpu, name)((blocks,), (WARP,), typed, shared_mem=size)


def _addresses(arrays: tuple[Array, ...]) -> np.ndarray:
    struct = np.dtype([("pointers", np.uint64, len(arrays))])
    return np.array([([address(array) for array in arrays],)], dtype=struct)
