"""The CPU as a device: routines compiled by numba, spread over a pool of threads."""

from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_fjsp.devices.cpu import loops, numba_decoder
from gpu_fjsp.devices.cpu.numba_decoder import Variant
from gpu_fjsp.devices.cpu.numpy_decoder import NumpyDecoder
from gpu_fjsp.devices.device import Buffer, Decoder, Device, Slice
from gpu_fjsp.devices.hardware import processor_name
from gpu_fjsp.model.measures import PAPER_MEASURES
from gpu_fjsp.routines.compilation import Compiled
from gpu_fjsp.routines.kinds import Kind
from gpu_fjsp.routines.operators.operator import Operator
from gpu_fjsp.routines.packing import largest_sizes
from gpu_fjsp.routines.records import NO_TIMES, WARP, Array, DecodeOrder, Decoding, Tables
from gpu_fjsp.routines.search.state import Searching

_VISITS_PER_CHUNK = 50_000
"""Below this, waking a thread costs more than it saves."""
_CHUNKS_PER_THREAD = 32
_GAP_WORDS = 1024
"""A page between two threads' scratch: prefetchers reach well beyond a cache line."""
_LINE_BYTES = 64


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

    def decoder(self, tables: Tables, kind: Kind, most_tiles: int) -> Decoder:
        if self.backend == "numpy":
            return NumpyDecoder(tables)
        return _NumbaDecoder(self, tables, kind)

    def apply(
        self, operator: Operator, context: Any, tasks: int, scratch: Array, visits: int
    ) -> None:
        self.spread(loops.operator_loop(operator.routine), context, tasks, scratch, visits)

    def search(self, searching: Searching, work: Slice) -> None:
        loop = loops.search_loop(work.method.routine, work.kind)
        self.spread(loop, searching, work.searches, self._no_scratch, work.visits)

    def spread(self, loop: Compiled, context: Any, count: int, scratch: Array, visits: int) -> None:
        """Share loop(context, first, stop, scratch) among the threads, chunk by chunk."""
        chunks = min(count, count * visits // _VISITS_PER_CHUNK, self.threads * _CHUNKS_PER_THREAD)
        if self.threads == 1 or chunks < 2:
            loop(context, 0, count, scratch[0])
            return
        loop.prepare(context, 0, count, scratch[0])
        unclaimed = iter(range(chunks))

        def work_on(thread: int) -> None:
            for chunk in unclaimed:
                first, stop = count * chunk // chunks, count * (chunk + 1) // chunks
                loop(context, first, stop, scratch[thread])

        helpers = [self._helpers.submit(work_on, n) for n in range(1, min(self.threads, chunks))]
        try:
            work_on(0)
        finally:
            wait(helpers)
        for helper in helpers:
            helper.result()


@cache
def cpu_device(backend: str = "numba", threads: int = 1) -> CpuDevice:
    return CpuDevice(backend, threads)


class _NumbaDecoder(Decoder):
    def __init__(self, device: CpuDevice, tables: Tables, kind: Kind) -> None:
        self.tables = tables
        self._device = device
        self._has_setups = kind.has_setups
        shops = tables.shops
        modes = set(shops["attached"].tolist()) if kind.has_setups else {0}
        self._attached = modes.pop() if len(modes) == 1 else None
        self._extensions = [
            bool(shops[f"{part}_at"].any()) for part in ("factors", "transport", "breaks")
        ]
        self._scratch = device.scratch(numba_decoder.scratch_words(largest_sizes(tables)), tasks=0)
        self._rows_per_tile = WARP * int(shops["operation_count"].mean())

    def __call__(self, decoding: Decoding, order: DecodeOrder) -> None:
        loop, context = (
            numba_decoder.decoder_loop(self._variant(order)),
            (self.tables, decoding, order),
        )
        self._device.spread(loop, context, order.tiles, self._scratch, self._rows_per_tile)

    def _variant(self, order: DecodeOrder) -> Variant:
        """Times are rarely wanted, and the mixes of extras are many. They share their code."""
        learning, transport, breaks = self._extensions
        all_measures = order.measures > PAPER_MEASURES
        extras = learning + transport + breaks + all_measures
        if order.times != NO_TIMES:
            return Variant()
        if extras > 1:
            return Variant(validate=order.validate, times=False)
        attached = None if extras else self._attached
        return Variant(
            self._has_setups,
            attached,
            learning,
            transport,
            breaks,
            all_measures,
            order.validate,
            times=False,
        )
