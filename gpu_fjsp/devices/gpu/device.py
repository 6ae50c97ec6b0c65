"""A CUDA GPU as a device. CuPy owns the memory; numba.cuda compiles the routines.

Everything runs on the default stream, so launches and copies take effect in the order written.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import cupy
import cupyx
import numpy as np
from cuda.bindings.driver import CUdeviceptr
from cupy.cuda import runtime
from numba import cuda
from numba.cuda.cudadrv.devicearray import DeviceNDArray
from numba.cuda.cudadrv.driver import MemoryPointer
from numpy.typing import DTypeLike, NDArray

from gpu_fjsp.devices.device import Buffer, Decoder, Device, Routine
from gpu_fjsp.devices.gpu.decoder import GpuDecoder, address
from gpu_fjsp.devices.gpu.kernels import NumbaKernel, routine_kernel
from gpu_fjsp.devices.hardware import Gpu
from gpu_fjsp.routines.records import WARP, Array, Tables

_SCRATCH_BYTES = 2**28


class GpuDevice(Device):
    slice_seconds = 0.25  # a display's driver ends launches after about 2 s
    least_slice_work = 2_000

    def __init__(self, gpu: Gpu, backend: str) -> None:
        self.gpu, self.backend = gpu, backend
        self.name, self.hardware = str(gpu.index), gpu.name

    @contextmanager
    def activated(self) -> Iterator[None]:
        # The current device is per thread, and each library keeps its own idea of it.
        with cupy.cuda.Device(self.gpu.index), cuda.gpus[self.gpu.index]:
            if (theirs := cupy.cuda.get_current_stream()).ptr:
                theirs.synchronize()
            with cupy.cuda.Stream.null, warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*GPU under-utilization")
                yield

    def free_memory(self) -> int:
        with self.activated():
            cupy.get_default_memory_pool().free_all_blocks()
            return int(runtime.memGetInfo()[0])

    def buffer(self, count: int, dtype: DTypeLike) -> Buffer:
        return _PinnedBuffer(self.empty(count, dtype))

    def empty(self, count: int, dtype: DTypeLike) -> Array:
        return _allocate((count,), np.dtype(dtype))

    def constant(self, array: NDArray[Any]) -> Array:
        copy = self.empty(array.size, array.dtype)
        self.transmit(array, copy)
        return copy

    def transmit(self, values: NDArray[Any], array: Array, first: int = 0) -> None:
        _upload(values, array, first)

    def receiver(self, result: NDArray[Any]) -> Array:
        return self.empty(result.size, result.dtype)

    def receive(self, result: NDArray[Any], array: Array, first: int = 0) -> None:
        _download(result, array, first)

    def view(self, array: Any, dtype: DTypeLike) -> Array:
        """A contiguous CuPy array as a flat array for kernels, without a copy."""
        return _wrap(array.data, (array.size,), np.dtype(dtype))

    def scratch(self, words: int, tasks: int) -> Array:
        """[word][thread], so that neighbouring threads touch neighbouring words."""
        threads = min(tasks, 2 * self.gpu.resident_threads, _SCRATCH_BYTES // (4 * words))
        return _allocate((words, WARP * max(-(-threads // WARP), 1)), np.dtype(np.int32))

    def decoder(self, tables: Tables, most_tiles: int) -> Decoder:
        return GpuDecoder(self, self.gpu, tables, most_tiles)

    def apply(self, routine: Routine, context: Any, count: int, scratch: Array, work: int) -> None:
        if blocks := min(-(-count // WARP), scratch.shape[1] // WARP):
            _kernel(self.gpu.index, routine)(blocks, 0, context, count, scratch)


@cache
def _kernel(gpu: int, routine: Routine) -> NumbaKernel:
    return NumbaKernel(routine_kernel(routine))


class _PinnedBuffer(Buffer):
    """Copies are synchronous, so the host's side is free again as soon as one returns."""

    def __init__(self, device: Array) -> None:
        raw = cupyx.empty_pinned(max(device.size, 1) * device.dtype.itemsize, np.uint8)
        self.host, self.device = raw.view(device.dtype)[: device.size], device

    def push(self, count: int) -> None:
        _upload(self.host[:count], self.device)

    def pull(self, count: int) -> NDArray[Any]:
        _download(self.host[:count], self.device)
        return self.host[:count]


def _allocate(shape: tuple[int, ...], dtype: np.dtype) -> Array:
    """Raises a MemoryError when the device is full."""
    return _wrap(cupy.cuda.alloc(max(int(np.prod(shape)), 1) * dtype.itemsize), shape, dtype)


def _wrap(memory: Any, shape: tuple[int, ...], dtype: np.dtype) -> Array:
    """The array interface cannot describe records, so numba's view is put together by hand."""
    size = int(np.prod(shape)) * dtype.itemsize
    pointer = MemoryPointer(cuda.current_context(), CUdeviceptr(memory.ptr), size, memory)
    strides = tuple(dtype.itemsize * int(np.prod(shape[axis + 1 :])) for axis in range(len(shape)))
    return DeviceNDArray(shape, strides, dtype, gpu_data=pointer)


def _upload(values: NDArray[Any], array: Array, first: int = 0) -> None:
    target = address(array) + first * values.itemsize
    runtime.memcpy(target, values.ctypes.data, values.nbytes, runtime.memcpyHostToDevice)


def _download(result: NDArray[Any], array: Array, first: int = 0) -> None:
    source = address(array) + first * result.itemsize
    runtime.memcpy(result.ctypes.data, source, result.nbytes, runtime.memcpyDeviceToHost)
