"""The CPU as a device: routines compiled by numba, spread over a pool of threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_fjsp.devices.cpu import numba_decoder as decode_numba
from gpu_fjsp.devices.cpu import numpy_decoder as decode_numpy
from gpu_fjsp.devices.device import Buffer, Decoder, Device, Routine, state_words
from gpu_fjsp.devices.hardware import processor_name
from gpu_fjsp.routines.compilation import Compiled
from gpu_fjsp.routines.records import WARP, Array, Decoding, Tables

_WORK_PER_CHUNK = 50_000
"""Rows visited. Below this, waking a thread costs more than it saves."""
_CHUNKS_PER_THREAD = 32
_GAP_WORDS = 1024
"""A page between two threads' scratch: prefetchers reach well beyond a cache line."""


class CpuDevice(Device):
    name = "cpu"
    slice_seconds = 0.1
    least_slice_work = 100_000

    def __init__(self, backend: str, threads: int) -> None:
        self.backend, self.threads, self.hardware = backend, threads, processor_name()
        self._helpers = ThreadPoolExecutor(max(threads - 1, 1), "gpu-fjsp")

    def buffer(self, count: int, dtype: DTypeLike) -> Buffer:
        return Buffer(np.empty(count, dtype))

    def empty(self, count: int, dtype: DTypeLike) -> Array:
        return np.empty(count, dtype)

    def constant(self, array: NDArray[Any]) -> Array:
        return array

    def transmit(self, values: NDArray[Any], array: Array, first: int = 0) -> None:
        array[first : first + len(values)] = values

    def receiver(self, result: NDArray[Any]) -> Array:
        return result

    def receive(self, result: NDArray[Any], array: Array, first: int = 0) -> None:
        if array is not result:
            result[:] = array[first : first + len(result)]

    def scratch(self, words: int, tasks: int) -> Array:
        return np.empty((self.threads, words + _GAP_WORDS), np.int32)

    def decoder(self, tables: Tables, most_tiles: int) -> Decoder:
        if self.backend == "numpy":
            return decode_numpy.NumpyDecoder(tables)
        return _NumbaDecoder(self, tables)

    def apply(self, routine: Routine, context: Any, count: int, scratch: Array, work: int) -> None:
        self.spread(_loop_over(routine), context, count, scratch, work)

    def spread(self, loop: Compiled, context: Any, count: int, scratch: Array, work: int) -> None:
        """Share loop(context, first, last, scratch) among the threads, chunk by chunk."""
        chunks = min(count, work // _WORK_PER_CHUNK, self.threads * _CHUNKS_PER_THREAD)
        if self.threads == 1 or chunks < 2:
            loop(context, 0, count, scratch[0])
            return
        loop.prepare(context, 0, count, scratch[0])
        unclaimed = iter(range(chunks))

        def work_on(thread: int) -> None:
            for chunk in unclaimed:
                loop(
                    context, count * chunk // chunks, count * (chunk + 1) // chunks, scratch[thread]
                )

        helpers = [self._helpers.submit(work_on, n) for n in range(1, min(self.threads, chunks))]
        try:
            work_on(0)
        finally:
            wait(helpers)
        for helper in helpers:
            helper.result()


class _NumbaDecoder(Decoder):
    def __init__(self, device: CpuDevice, tables: Tables) -> None:
        self.tables, self._device = tables, device
        self._state = device.scratch(
            decode_numba.FLOORS * decode_numba.LANES * state_words(tables), 0
        )
        self._rows_per_tile = WARP * int(tables.shops["operation_count"].mean())

    def __call__(
        self, decoding: Decoding, tiles: int, *, validate: bool = False, starts: bool = False
    ) -> None:
        loop = decode_numba.tile_loop(validate, starts)
        work = tiles * self._rows_per_tile
        self._device.spread(loop, (self.tables, decoding), tiles, self._state, work)


@cache
def _loop_over(routine: Callable[..., None]) -> Compiled:
    def loop(context: Any, first: int, last: int, scratch: Array) -> None:
        for index in range(first, last):
            routine(context, index, scratch)

    return Compiled(loop, f"_{routine.__name__}")
