"""Launching a GPU decoder: the `cupy` backend's CUDA C, or the `numba-cuda` backend's twin."""

from functools import cache
from importlib import resources
from typing import Any

import cupy
import numpy as np

from gpu_fjsp.devices.device import Decoder, Device, state_words
from gpu_fjsp.devices.gpu.kernels import STAGE_WORDS, NumbaKernel, decode_kernel
from gpu_fjsp.devices.hardware import Gpu
from gpu_fjsp.routines.compilation import compiling
from gpu_fjsp.routines.records import WARP, Array, Decoding, Tables

_RESIDENT_WARPS = 8
_MOST_SHARED_BYTES = 48 * 1024
_MOST_GLOBAL_WORDS = 2**26


class GpuDecoder(Decoder):
    def __init__(self, device: Device, gpu: Gpu, tables: Tables, most_tiles: int) -> None:
        self.tables = Tables(*map(device.constant, tables))
        self._launch = _launch_cupy if device.backend == "cupy" else _launch_numba
        self._gpu = gpu
        self._block_words = {
            validate: WARP * state_words(tables, tracked=validate) for validate in (False, True)
        }
        most = self._block_words[True]
        self._global_blocks = max(
            min(most_tiles, 2 * _RESIDENT_WARPS * gpu.processors, _MOST_GLOBAL_WORDS // most), 1
        )
        needed = 0 if self._fits_shared(most) else self._global_blocks * most
        self._global_state = device.empty(needed, np.int32)

    def _fits_shared(self, words: int) -> bool:
        """Shared memory is faster only while enough warps stay resident to hide the table reads."""
        allowance = min(self._gpu.shared_per_processor // _RESIDENT_WARPS, _MOST_SHARED_BYTES)
        return 4 * (STAGE_WORDS + words) <= allowance

    def __call__(
        self, decoding: Decoding, tiles: int, *, validate: bool = False, starts: bool = False
    ) -> None:
        if tiles == 0:
            return
        words = self._block_words[validate]
        shared = self._fits_shared(words)
        blocks = tiles if shared else min(tiles, self._global_blocks)
        arguments = self.tables, decoding, tiles, validate, starts, self._global_state, words
        self._launch(self._gpu.index, shared, blocks, 4 * (STAGE_WORDS + shared * words), arguments)


def cuda_source() -> str:
    return resources.files("gpu_fjsp.kernels").joinpath("decode.cu").read_text(encoding="utf-8")


@cache
def _cupy_kernel(gpu: int, shared: bool) -> Any:
    with compiling():
        kernel = cupy.RawKernel(cuda_source(), "decode_shared" if shared else "decode_global")
        kernel.compile()
    return kernel


@cache
def _numba_kernel(gpu: int, shared: bool) -> NumbaKernel:
    return NumbaKernel(decode_kernel(shared))


def _launch_numba(gpu: int, shared: bool, blocks: int, shared_bytes: int, arguments: Any) -> None:
    _numba_kernel(gpu, shared)(blocks, shared_bytes, *arguments)


def _launch_cupy(gpu: int, shared: bool, blocks: int, shared_bytes: int, arguments: Any) -> None:
    """RawKernel checks nothing, so every argument gets exactly the type that the kernel has."""
    tables, decoding, tiles, validate, starts, state, words = arguments
    typed = (
        _addresses(tables),
        _addresses(decoding),
        np.int32(tiles),
        np.int32(validate),
        np.int32(starts),
        np.uint64(address(state)),
        np.int64(words),
    )
    _cupy_kernel(gpu, shared)((blocks,), (WARP,), typed, shared_mem=shared_bytes)


def _addresses(arrays: tuple[Array, ...]) -> np.ndarray:
    """A struct of pointers. CuPy passes a NumPy array of one element by value."""
    struct = np.dtype([("pointers", np.uint64, len(arrays))])
    return np.array([([address(array) for array in arrays],)], dtype=struct)


def address(array: Array) -> int:
    return int(array.device_ctypes_pointer.value or 0)
