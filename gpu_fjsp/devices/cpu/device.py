"""The CPU as a device: kernels and compiled Python, spread over a pool of threads."""

import ctypes
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_fjsp.devices.cpu import numba_decoder
from gpu_fjsp.devices.cpu.numpy_decoder import NumpyDecoder
from gpu_fjsp.devices.device import Buffer, Decoder, Device, Slice, TeamWork
from gpu_fjsp.devices.hardware import CPU_BACKENDS, processor_name
from gpu_fjsp.routines import floor
from gpu_fjsp.routines.compilation import cpu_function
from gpu_fjsp.routines.features import ALL_FEATURES, Features
from gpu_fjsp.routines.jit import Compiled
from gpu_fjsp.routines.methods import LocalSearch
from gpu_fjsp.routines.operators import Operator
from gpu_fjsp.routines.packing import largest_sizes
from gpu_fjsp.routines.records import WARP, Array, Decoding, Searching, Sizing, Tables, members_of

Loop = Callable[[int, int, Array], object]
"""loop(first, stop, scratch) works on the items from `first` to before `stop`."""

_VISITS_PER_CHUNK = 50_000
"""Below this, waking a thread costs more than it saves."""
_CHUNKS_PER_THREAD = 32
_GAP_WORDS = 1024
"""A page between two threads' scratch: prefetchers reach well beyond a cache line."""
_LINE_BYTES = 64
_DECODER_FLOORS = 4
"""Two in use, and a cleared copy of both."""


class CpuDevice(Device):
    name = "cpu"
    slice_seconds = 0.1
    least_slice_visits = 100_000

    def __init__(self, backend: str, threads: int) -> None:
        self.backend = backend
        self.threads = self.host_threads = threads
        self.hardware = processor_name()
        self._helpers = ThreadPoolExecutor(max(threads - 1, 1), "gpu-fjsp")
        self._no_scratch = np.empty((threads, 0), np.int32)

    def buffer(self, count: int, dtype: DTypeLike) -> Buffer:
        return Buffer(np.empty(count, dtype))

    def empty(self, count: int, dtype: DTypeLike) -> Array:
        size = count * np.dtype(dtype).itemsize
        room = np.empty(size + _LINE_BYTES, np.uint8)
        return room[-room.ctypes.data % _LINE_BYTES :][:size].view(dtype)

    def constant(self, array: NDArray[Any]) -> Array:
        return array

    def transmit(self, values: NDArray[Any], array: Array, first: int = 0) -> None:
        array[first : first + len(values)] = values

    def fetch(self, array: Array, count: int, first: int = 0) -> NDArray[Any]:
        return array[first : first + count]

    def scratch(self, words: int, tasks: int) -> Array:
        return np.empty((self.threads, words + _GAP_WORDS), np.int32)

    def decoder(self, tables: Tables, features: Features, most_tiles: int) -> Decoder:
        if self.backend == "numpy":
            return NumpyDecoder(tables)
        return _CompiledDecoder(self, tables, features)

    def apply(
        self,
        operator: Operator,
        context: Any,
        tasks: int,
        scratch: Array,
        visits: int,
        features: Features = ALL_FEATURES,
    ) -> None:
        if operator.in_python:
            loop = _python_loop(operator.in_python, context, scratch)
        else:
            loop = _kernel_loop(operator.source, operator.name, features, context)
        self.spread(loop, tasks, scratch, visits)

    def in_teams(self, work: TeamWork, context: Any) -> None:
        pitch = work.words + _GAP_WORDS  # whole cache lines, as the words are
        scratch = self.empty(self.threads * pitch, np.int32).reshape(self.threads, pitch)
        loop = _kernel_loop(work.source, work.name, work.features, context)
        self.spread(loop, work.items, scratch, work.visits)

    def search_words(
        self, method: type[LocalSearch], features: Features, sizes: NDArray[Any]
    ) -> NDArray[np.int64]:
        sizing = Sizing(sizes, np.empty(len(sizes), np.int32))
        _kernel_loop(method.source, "count_words", features, sizing)(
            0, len(sizes), self._no_scratch
        )
        return sizing.words.astype(np.int64)

    def search(self, searching: Searching, work: Slice) -> None:
        loop = _kernel_loop(work.method.source, "advance_searches", work.features, searching)
        self.spread(loop, work.searches, self._no_scratch, work.visits)

    def spread(self, loop: Loop, count: int, scratch: Array, visits: int) -> None:
        """Share the items among the threads, chunk by chunk."""
        chunks = min(count, count * visits // _VISITS_PER_CHUNK, self.threads * _CHUNKS_PER_THREAD)
        if self.threads == 1 or chunks < 2:
            loop(0, count, scratch[0])
            return
        unclaimed = iter(range(chunks))

        def work_on(thread: int) -> None:
            for chunk in unclaimed:
                first, stop = count * chunk // chunks, count * (chunk + 1) // chunks
                loop(first, stop, scratch[thread])

        helpers = [self._helpers.submit(work_on, n) for n in range(1, min(self.threads, chunks))]
        try:
            work_on(0)
        finally:
            wait(helpers)
        for helper in helpers:
            helper.result()


@cache
def cpu_device(backend: str = CPU_BACKENDS[0], threads: int = 1) -> CpuDevice:
    return CpuDevice(backend, threads)


def _kernel_loop(source: str, name: str, features: Features, context: tuple[Any, ...]) -> Loop:
    """The caller keeps the context's arrays alive."""
    kernel, members = cpu_function(source, name, features), members_of(context)
    struct = (ctypes.c_int64 * len(members))(*members)
    return lambda first, stop, scratch: kernel(struct, first, stop, scratch.ctypes)


def _python_loop(function: Compiled, context: tuple[Any, ...], scratch: Array) -> Loop:
    function.prepare(context, 0, 0, scratch[0])
    return partial(function, context)


class _CompiledDecoder(Decoder):
    def __init__(self, device: CpuDevice, tables: Tables, features: Features) -> None:
        self.tables = tables
        self._device = device
        self._features = features
        sizes = largest_sizes(tables)
        words = _DECODER_FLOORS * sizes.floor_words(ALL_FEATURES, keeps_next_operations=True)
        self._scratch = device.scratch(max(words, floor.floor_words(sizes)), tasks=0)
        self._rows_per_tile = WARP * int(tables.shops["operation_count"].mean())

    def __call__(self, decoding: Decoding) -> None:
        if self._device.backend == "numba":
            loop = _python_loop(numba_decoder.decode_tiles, decoding, self._scratch)
        else:
            loop = _kernel_loop("decode", "decode", self._features, decoding)
        self._device.spread(loop, decoding.order.tiles, self._scratch, self._rows_per_tile)
