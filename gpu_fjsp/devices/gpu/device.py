"""A CUDA GPU as a device.

Everything runs on the default stream, so launches and copies take effect in the order written.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import cupy
import numpy as np
from cupy.cuda import runtime
from numpy.typing import DTypeLike, NDArray

from gpu_fjsp.devices.device import Buffer, Decoder, Device, Slice
from gpu_fjsp.devices.gpu import arrays
from gpu_fjsp.devices.gpu.compiler import NumbaKernel
from gpu_fjsp.devices.gpu.context import inside
from gpu_fjsp.devices.gpu.decoder import GpuDecoder
from gpu_fjsp.devices.gpu.kernels import SEARCH_REGISTERS, operator_kernel, search_kernel
from gpu_fjsp.devices.hardware import GPU_BACKENDS, MOST_THREAD_VISITS, WORD_BYTES, Gpu
from gpu_fjsp.routines.kinds import Kind
from gpu_fjsp.routines.operators.operator import Operator, OperatorRoutine
from gpu_fjsp.routines.records import WARP, Array, Tables
from gpu_fjsp.routines.search.state import Searching

_SCRATCH_BYTES = 2**28


class GpuDevice(Device):
    slice_seconds = 0.25  # a display's watchdog ends launches after about 2 s
    least_slice_visits = 2_000

    def __init__(self, gpu: Gpu, backend: str, *, uses_shared: bool = True) -> None:
        self.gpu = gpu
        self.backend = backend
        self.name = str(gpu.index)
        self.hardware = gpu.name
        self.shared_bytes = gpu.shared_allowance if uses_shared else 0
        """A warp whose state takes more keeps it in global memory."""

    @contextmanager
    def activated(self) -> Iterator[None]:
        with inside(self.gpu.index):
            if (theirs := cupy.cuda.get_current_stream()).ptr:
                theirs.synchronize()
            with cupy.cuda.Stream.null:
                yield

    def free_memory(self) -> int:
        with self.activated():
            cupy.get_default_memory_pool().free_all_blocks()
            return int(runtime.memGetInfo()[0])

    def code_paths(self) -> list[Device]:
        in_global = GpuDevice(self.gpu, self.backend, uses_shared=False)
        return [*(GpuDevice(self.gpu, backend) for backend in GPU_BACKENDS), in_global]

    def can_afford(self, visits: int) -> bool:
        return visits <= MOST_THREAD_VISITS

    def buffer(self, count: int, dtype: DTypeLike) -> Buffer:
        return arrays.PinnedBuffer(self.gpu.index, count, dtype)

    def empty(self, count: int, dtype: DTypeLike) -> Array:
        return arrays.allocate((count,), dtype)

    def constant(self, array: NDArray[Any]) -> Array:
        copy = self.empty(array.size, array.dtype)
        self.transmit(array, copy)
        return copy

    def transmit(self, values: NDArray[Any], array: Array, first: int = 0) -> None:
        arrays.upload(values, array, first)

    def fetch(self, array: Array, count: int, first: int = 0) -> NDArray[Any]:
        result = np.empty(count, array.dtype)
        if count:
            arrays.download(result, array, first)
        return result

    def scratch(self, words: int, tasks: int) -> Array:
        """[word][thread], so that neighbouring threads touch neighbouring words."""
        threads = min(tasks, self.gpu.resident_threads, _SCRATCH_BYTES // (WORD_BYTES * words))
        return arrays.allocate((words, WARP * max(-(-threads // WARP), 1)), np.int32)

    def decoder(self, tables: Tables, kind: Kind, most_tiles: int) -> Decoder:
        return GpuDecoder(self, self.gpu, self.shared_bytes, tables, most_tiles)

    def apply(
        self, operator: Operator, context: Any, tasks: int, scratch: Array, visits: int
    ) -> None:
        kernel = _operator_kernel(self.gpu.index, operator.routine)
        threads = scratch.shape[1]
        for first, stop in self._launches(tasks, at_once=threads, visits=visits):
            kernel(-(-min(stop - first, threads) // WARP), 0, context, first, stop, scratch)

    def search(self, searching: Searching, work: Slice) -> None:
        state_bytes = WORD_BYTES * work.words
        is_shared = state_bytes <= self.shared_bytes
        kernel = _search_kernel(self.gpu.index, work.method.routine, work.kind, is_shared)
        for first, stop in self._launches(work.searches, self.gpu.resident_searches, work.visits):
            kernel(stop - first, state_bytes * is_shared, searching, first)

    def _launches(self, count: int, at_once: int, visits: int) -> list[tuple[int, int]]:
        """The first index of each launch, and the one after its last.

        The GPU works through a launch in waves. Under a watchdog a launch gets as many as fit.
        """
        waves = max(MOST_THREAD_VISITS // visits, 1)
        size = waves * at_once if self.gpu.has_watchdog else max(count, 1)
        return [(first, min(first + size, count)) for first in range(0, count, size)]


@cache
def _operator_kernel(gpu: int, do_task: OperatorRoutine) -> NumbaKernel:
    return NumbaKernel(operator_kernel(do_task))


@cache
def _search_kernel(
    gpu: int, advance: Callable[..., None], kind: Kind, is_shared: bool
) -> NumbaKernel:
    return NumbaKernel(search_kernel(advance, kind, is_shared), SEARCH_REGISTERS)
