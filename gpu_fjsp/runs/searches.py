"""Running many local searches on a device, in slices short enough to stop between."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.device import Slice
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.routines.compilation import clock
from gpu_fjsp.routines.kinds import kind_for
from gpu_fjsp.routines.search.annealing import EXPONENTIALS
from gpu_fjsp.routines.search.methods import LocalSearch, most_words
from gpu_fjsp.routines.search.state import SEARCH, Searching
from gpu_fjsp.runs.pool import Pool, Slots

Records = NDArray[Any]
"""An array of `SEARCH` records."""

_MOST_SLICE_STEPS = 2**30
_MOST_GROWTH = 8
"""From one slice to the next."""


class _Pace(NamedTuple):
    steps: float = 0
    """Those that would have filled the last slice."""
    searches: int = 1
    """Those that were in it."""


class Searches:
    """Memory for `at_once[shop]` simultaneous searches on each of a pool's instances."""

    def __init__(self, pool: Pool, at_once: NDArray[np.int64]) -> None:
        self._pool = pool
        device = pool.device
        words = np.array([most_words(instance, pool.kind) for instance in pool.instances])
        self._records = device.buffer(int(at_once.sum()), SEARCH)
        self._searching = Searching(
            pool.tables,
            pool.genes,
            self._records.device,
            device.empty(int(words @ at_once), np.int32),
            device.constant(EXPONENTIALS),
            slice_steps=0,
        )
        self._rows = max(instance.operation_count for instance in pool.instances)
        self._words: dict[type[LocalSearch], NDArray[np.int64]] = {}
        self._pace: dict[type[LocalSearch], _Pace] = {}

    def slices(
        self,
        method: type[LocalSearch],
        slots: Slots,
        fields: dict[str, Any],
        meanwhile: Callable[[], object],
    ) -> Iterator[Records]:
        """Search from each chromosome sent, and leave the best schedule found in its place.

        It yields the searches' records after each slice. Where the slices end never changes the
        result. `fields` are those of `SEARCH`. The host calls `meanwhile` while a GPU works.
        """
        pool = self._pool
        if method not in self._words:
            self._words[method] = np.array([method.words(one, pool.kind) for one in pool.instances])
        shops = pool.slots["shop"][slots]
        words = self._words[method][shops]
        placing = {"shop": shops, "first_word": np.cumsum(words) - words, "word_count": words}
        records = self._records.host[: len(slots)]
        records.view(np.uint8).fill(0)
        for field, values in (fields | placing).items():
            records[field] = values
        self._records.push(len(slots))
        while True:
            self._advance(method, records, meanwhile)
            yield records
            if (records["step"] == records["steps"]).all():
                return

    def _advance(
        self, method: type[LocalSearch], records: Records, meanwhile: Callable[[], object]
    ) -> None:
        """One slice, as long as the pace of the last one suggests.

        More searches than last time make a step slower. Fewer need not make it quicker: on a GPU,
        warps then stand idle.
        """
        device = self._pool.device
        before = records["step"].copy()
        unfinished = max(int((before < records["steps"]).sum()), 1)
        pace = self._pace.get(method, _Pace())
        least_steps = max(device.least_slice_visits // self._rows, 1) * method.steps_per_pass
        steps = max(int(pace.steps * min(pace.searches / unfinished, 1)), least_steps)
        passes = min(steps, int(records["steps"].max())) // method.steps_per_pass + 1
        kind, words = method.compiled_kind(self._pool.kind), int(records["word_count"].max())

        started = clock()
        work = Slice(method, kind, len(records), words, visits=passes * self._rows)
        device.search(self._searching._replace(slice_steps=steps), work)
        meanwhile()
        taken = int((self._records.pull(len(records))["step"] - before).max())
        fitting = taken * device.slice_seconds / max(clock() - started, 1e-6)
        self._pace[method] = _Pace(
            min(fitting, _MOST_GROWTH * steps, _MOST_SLICE_STEPS), unfinished
        )


def search_bytes(instance: Instance, all_measures: bool) -> int:
    """The device memory of one search."""
    return (
        np.dtype(np.int32).itemsize * most_words(instance, kind_for([instance], all_measures))
        + SEARCH.itemsize
    )
