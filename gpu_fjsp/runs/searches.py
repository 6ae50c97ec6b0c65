"""Running many local searches on a device, in slices short enough to stop between."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.devices.device import Device, Slice
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import PAPER_MEASURES, Mask
from gpu_fjsp.routines.compilation import clock
from gpu_fjsp.routines.features import Features
from gpu_fjsp.routines.methods import EXPONENTIALS, LocalSearch
from gpu_fjsp.routines.needs import features_for
from gpu_fjsp.routines.packing import instance_sizes
from gpu_fjsp.routines.records import SEARCH, SIZES, Searching
from gpu_fjsp.runs.pool import Pool, Slots

Records = NDArray[Any]
"""An array of `SEARCH` records."""

_MOST_SLICE_STEPS = 2**30
_MOST_GROWTH = 8
"""From one slice to the next."""
_LEAST_JUDGED_SHARE = 0.02
"""Before that, loading the schedules distorts the pace."""
_INSTANT = 1e-6


class _Pace(NamedTuple):
    steps: float = 0
    """Those that would have filled the last slice."""
    searches: int = 1
    """Those that were in it."""


class Searches:
    """Memory for `at_once[shop]` simultaneous searches on each of a pool's instances."""

    def __init__(
        self, pool: Pool, at_once: NDArray[np.int64], slice_seconds: float | None = None
    ) -> None:
        self._pool = pool
        device = pool.device
        self._slice_seconds = slice_seconds or device.slice_seconds
        self._at_once = at_once
        self._records = device.buffer(int(at_once.sum()), SEARCH)
        self._searching = Searching(
            pool.tables,
            pool.genes,
            self._records.device,
            device.empty(0, np.int32),
            device.constant(EXPONENTIALS),
            slice_steps=0,
        )
        self._sizes = set(map(instance_sizes, pool.instances))
        self._words: dict[type[LocalSearch], NDArray[np.int64]] = {}
        self._pace: dict[type[LocalSearch], _Pace] = {}

    def slices(
        self,
        method: type[LocalSearch],
        slots: Slots,
        fields: dict[str, Any],
        meanwhile: Callable[[], object],
        seconds: float = math.inf,
    ) -> Iterator[Records]:
        """Search from each chromosome sent, and leave the best schedule found in its place.

        It yields the searches' records after each slice. `fields` are those of `SEARCH`. The host
        calls `meanwhile` while a GPU works.

        A search that cools, and would not end within its share of the `seconds`, cools faster.
        Otherwise, where the slices end never changes the result.
        """
        pool = self._pool
        shops = pool.slots["shop"][slots]
        words = self._room_for(method)[shops]
        placing = {"shop": shops, "first_word": np.cumsum(words) - words, "word_count": words}
        records = self._records.host[: len(slots)]
        records.view(np.uint8).fill(0)
        for field, values in (fields | placing).items():
            records[field] = values
        self._records.push(len(slots))
        wanted, started = records["steps"].copy(), clock()
        while True:
            self._advance(method, records, meanwhile)
            yield records
            if (records["step"] == records["steps"]).all():
                return
            if method.cooling_share and seconds < math.inf:
                allowed = max(method.cooling_share * seconds, _INSTANT)
                self._hurry(records, wanted, spent=(clock() - started) / allowed)

    def _hurry(self, records: Records, wanted: NDArray[Any], spent: float) -> None:
        """Cut the steps to those that fit, at the pace of the share of the time that is `spent`."""
        step = records["step"]
        fitting = np.clip(step / max(spent, _INSTANT), step, wanted)
        is_judged = (step < records["steps"]) & (spent >= _LEAST_JUDGED_SHARE)
        records["steps"] = np.where(is_judged, fitting, records["steps"])
        self._records.push(len(records))

    def _room_for(self, method: type[LocalSearch]) -> NDArray[np.int64]:
        """The words of one search on each shop. The memory grows at a method's first use."""
        if method not in self._words:
            pool = self._pool
            words = search_words(pool.device, method, pool.features, pool.instances)
            if (needed := int(words @ self._at_once)) > self._searching.words.size:
                self._searching = self._searching._replace(words=None)  # frees the smaller one
                self._searching = self._searching._replace(
                    words=pool.device.empty(needed, np.int32)
                )
            self._words[method] = words
        return self._words[method]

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
        visits = max(map(method.visits_per_pass, self._sizes))
        least_steps = max(device.least_slice_visits // visits, 1) * method.steps_per_pass
        steps = max(int(pace.steps * min(pace.searches / unfinished, 1)), least_steps)
        passes = min(steps, int(records["steps"].max())) // method.steps_per_pass + 1
        features, words = self._pool.features, int(records["word_count"].max())

        started = clock()
        work = Slice(method, features, len(records), words, visits=passes * visits)
        device.search(self._searching._replace(slice_steps=steps), work)
        meanwhile()
        taken = int((self._records.pull(len(records))["step"] - before).max())
        fitting = taken * self._slice_seconds / max(clock() - started, _INSTANT)
        self._pace[method] = _Pace(
            min(fitting, _MOST_GROWTH * steps, _MOST_SLICE_STEPS), unfinished
        )


def search_words(
    device: Device, method: type[LocalSearch], features: Features, instances: Sequence[Instance]
) -> NDArray[np.int64]:
    sizes = np.array(list(map(instance_sizes, instances)), SIZES)
    return device.search_words(method, features, sizes)


def resident_searches(
    device: Device, method: type[LocalSearch], instance: Instance, measures: Mask = PAPER_MEASURES
) -> int:
    features = features_for([instance], measures)
    (words,) = search_words(device, method, features, [instance])
    return device.resident_searches(method, features, int(words))


def search_bytes(instance: Instance, measures: Mask, methods: Sequence[type[LocalSearch]]) -> int:
    """The memory of one search on the CPU. A GPU takes about as much, or less."""
    features = features_for([instance], measures)
    words = max(search_words(cpu_device(), one, features, [instance])[0] for one in methods)
    return np.dtype(np.int32).itemsize * int(words) + SEARCH.itemsize
