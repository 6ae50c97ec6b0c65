"""A CUDA GPU as a device.

Everything runs on the default stream, so launches and copies take effect in the order written.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import cupy
import numpy as np
from cupy.cuda import runtime
from numpy.typing import DTypeLike, NDArray

from gpu_fjsp.devices.device import Buffer, Decoder, Device, Slice, TeamWork
from gpu_fjsp.devices.gpu import arrays
from gpu_fjsp.devices.gpu.compiler import Kernel, kernel
from gpu_fjsp.devices.gpu.context import inside
from gpu_fjsp.devices.gpu.decoder import GpuDecoder
from gpu_fjsp.devices.hardware import MOST_THREAD_VISITS, WORD_BYTES, Gpu
from gpu_fjsp.routines.features import ALL_FEATURES, Features
from gpu_fjsp.routines.methods import LocalSearch
from gpu_fjsp.routines.operators import Operator
from gpu_fjsp.routines.records import WARP, Array, Searching, Sizing, Tables

_SCRATCH_BYTES = 2**28


class _Scratch(NamedTuple):
    """[block][word][thread], so that neighbouring threads touch neighbouring words."""

    memory: Array
    blocks: int
    block_words: int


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
        return [self, GpuDevice(self.gpu, self.backend, uses_shared=False)]

    def can_afford(self, visits: int) -> bool:
        return visits <= MOST_THREAD_VISITS

    def buffer(self, count: int, dtype: DTypeLike) -> Buffer:
        return arrays.PinnedBuffer(self.gpu.index, count, dtype)

    def empty(self, count: int, dtype: DTypeLike) -> Array:
        return arrays.allocate(count, dtype)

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
        threads = min(tasks, self.gpu.resident_threads, _SCRATCH_BYTES // (WORD_BYTES * words))
        blocks = max(-(-threads // WARP), 1)
        return _Scratch(self.empty(blocks * WARP * words, np.int32), blocks, WARP * words)

    def decoder(self, tables: Tables, features: Features, most_tiles: int) -> Decoder:
        return GpuDecoder(self, self.gpu, self.shared_bytes, tables, features, most_tiles)

    def apply(
        self,
        operator: Operator,
        context: Any,
        tasks: int,
        scratch: Array,
        visits: int,
        features: Features = ALL_FEATURES,
    ) -> None:
        """One kernel serves all `features`: to compile more would cost more than it saves."""
        launch = kernel(self.gpu.index, operator.source, operator.name)
        for items in self._launches(tasks, at_once=WARP * scratch.blocks, visits=visits):
            blocks = min(-(-len(items) // WARP), scratch.blocks)
            launch(blocks, context, items, scratch.memory.address, scratch.block_words)

    def in_teams(self, work: TeamWork, context: Any) -> None:
        in_shared = WORD_BYTES * work.words <= self.shared_bytes
        shared_bytes, block_words = (WORD_BYTES * work.words, 0) if in_shared else (0, work.words)
        launch = kernel(self.gpu.index, work.source, work.name, work.features, in_shared)
        teams = self.gpu.processors * launch.resident_warps(shared_bytes)
        teams = max(min(teams, work.items, _SCRATCH_BYTES // (WORD_BYTES * work.words)), 1)
        scratch = self.empty(teams * block_words, np.int32)
        for items in self._launches(work.items, teams, work.visits):
            launch(
                min(len(items), teams), context, items, scratch.address, block_words, shared_bytes
            )

    def search_words(
        self, method: type[LocalSearch], features: Features, sizes: NDArray[Any]
    ) -> NDArray[np.int64]:
        sizing = Sizing(self.constant(sizes), self.empty(len(sizes), np.int32))
        count = kernel(
            self.gpu.index, method.source, "count_words", features, self.shared_bytes > 0
        )
        count(1, sizing, range(len(sizes)))
        return self.fetch(sizing.words, len(sizes)).astype(np.int64)

    def resident_searches(self, method: type[LocalSearch], features: Features, words: int) -> int:
        launch, shared_bytes = self._search_kernel(method, features, words)
        return self.gpu.processors * launch.resident_warps(shared_bytes)

    def search(self, searching: Searching, work: Slice) -> None:
        launch, shared_bytes = self._search_kernel(work.method, work.features, work.words)
        at_once = self.resident_searches(work.method, work.features, work.words)
        for items in self._launches(work.searches, at_once, work.visits):
            launch(len(items), searching, items, shared_bytes=shared_bytes)

    def _search_kernel(
        self, method: type[LocalSearch], features: Features, words: int
    ) -> tuple[Kernel, int]:
        """With the bytes of shared memory that it takes."""
        in_shared = WORD_BYTES * words <= self.shared_bytes
        launch = kernel(self.gpu.index, method.source, "advance_searches", features, in_shared)
        return launch, WORD_BYTES * words * in_shared

    def _launches(self, count: int, at_once: int, visits: int) -> list[range]:
        """The GPU works through a launch in waves. Under a watchdog one gets as many as fit."""
        waves = max(MOST_THREAD_VISITS // visits, 1)
        size = waves * at_once if self.gpu.has_watchdog else max(count, 1)
        return [range(first, min(first + size, count)) for first in range(0, count, size)]
