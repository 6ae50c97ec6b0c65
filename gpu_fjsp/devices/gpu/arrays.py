"""A GPU's memory, which CuPy owns."""

import ctypes
import weakref
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import cupy
import numpy as np
from cupy.cuda import runtime
from numpy.typing import DTypeLike, NDArray

from gpu_fjsp.devices.device import Buffer
from gpu_fjsp.devices.gpu.context import inside
from gpu_fjsp.errors import DeviceError, InputError

_DEFAULT_FLAGS, _MAPPED = 0, 2


@dataclass(frozen=True)
class GpuArray:
    """A flat array for kernels. Unlike CuPy's own, it may hold records."""

    memory: Any
    size: int
    dtype: np.dtype

    @property
    def address(self) -> int:
        return self.memory.ptr if self.size else 0


def allocate(count: int, dtype: DTypeLike) -> GpuArray:
    """Raises a MemoryError when the device is full."""
    dtype = np.dtype(dtype)
    return GpuArray(cupy.cuda.alloc(max(count, 1) * dtype.itemsize), int(count), dtype)


def view(array: Any, dtype: DTypeLike) -> GpuArray:
    """Of a contiguous CuPy array, without a copy."""
    return GpuArray(array.data, array.size, np.dtype(dtype))


def upload(values: NDArray[Any], array: GpuArray, first: int = 0) -> None:
    target = array.memory.ptr + first * values.itemsize
    runtime.memcpy(target, values.ctypes.data, values.nbytes, runtime.memcpyHostToDevice)


def download(result: NDArray[Any], array: GpuArray, first: int = 0) -> None:
    source = array.memory.ptr + first * result.itemsize
    runtime.memcpy(result.ctypes.data, source, result.nbytes, runtime.memcpyDeviceToHost)


def adopt(array: Any, gpu: int, title: str = "the population") -> Any:
    """A user's array as CuPy's, without a copy, once its producer has written it.

    DLPack comes first: it has the producer's stream joined to ours, and PyTorch's array interface
    names no stream.
    """
    if isinstance(array, cupy.ndarray):
        owner = array.device.id
    elif hasattr(array, "__dlpack__"):
        _kind, owner = array.__dlpack_device__()
    else:
        pointer, _is_read_only = array.__cuda_array_interface__["data"]
        owner = runtime.pointerGetAttributes(pointer).device if pointer else gpu
    if owner != gpu:
        raise InputError(f"{title} is on GPU {owner}, not on GPU {gpu}")
    if isinstance(array, cupy.ndarray):
        return array
    return cupy.from_dlpack(array) if hasattr(array, "__dlpack__") else cupy.asarray(array)


class PinnedBuffer(Buffer):
    """Copies are synchronous, so the host's side is free again as soon as one returns.

    CuPy's pool would round pinned memory up to a power of two, and keep it. This takes just what
    it needs, and gives it back when the last view of it goes.
    """

    def __init__(self, gpu: int, count: int, dtype: DTypeLike) -> None:
        self.device = allocate(count, dtype)
        self.host = _pinned(gpu, count, dtype, _DEFAULT_FLAGS)

    def push(self, count: int) -> None:
        upload(self.host[:count], self.device)

    def pull(self, count: int) -> NDArray[Any]:
        download(self.host[:count], self.device)
        return self.host[:count]


def mapped(gpu: int, count: int, dtype: DTypeLike) -> NDArray[Any]:
    """An array on the host that kernels can write to, at the same address."""
    return _pinned(gpu, count, dtype, _MAPPED)


def _pinned(gpu: int, count: int, dtype: DTypeLike, flags: int) -> NDArray[Any]:
    size = max(count, 1) * np.dtype(dtype).itemsize
    pointer = runtime.hostAlloc(size, flags)
    memory = (ctypes.c_byte * size).from_address(pointer)
    weakref.finalize(memory, _unpin, gpu, pointer).atexit = False
    return np.frombuffer(memoryview(memory), dtype, count)


def _unpin(gpu: int, pointer: int) -> None:
    with suppress(DeviceError), inside(gpu):  # a failed GPU has been reported already
        runtime.freeHost(pointer)
