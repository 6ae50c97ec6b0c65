"""Running many local searches on a device, in slices short enough to stop between."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.device import Routine
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.routines.compilation import clock
from gpu_fjsp.routines.search.annealing import EXPONENTIALS
from gpu_fjsp.routines.search.state import (
    NODE,
    SEARCH,
    TABU_ARCS,
    WORDS_PER_OPERATION,
    Searching,
)
from gpu_fjsp.runs.pool import Pool, Slots

Searches = NDArray[Any]
"""An array of `SEARCH` records."""

_MOST_SLICE_STEPS = 2**30


class LocalSearch:
    """Memory for `at_once[shop]` simultaneous searches on each of a pool's instances."""

    def __init__(
        self, pool: Pool, instances: Sequence[Instance], at_once: NDArray[np.int64]
    ) -> None:
        self._pool, device = pool, pool.device
        self._nodes = np.array([_node_count(instance) for instance in instances])
        self._words = np.array([_word_count(instance) for instance in instances])
        self._searches = device.buffer(int(at_once.sum()), SEARCH)
        self._searching = Searching(
            pool.tables,
            pool.genes,
            self._searches.device,
            device.empty(int(self._nodes @ at_once), NODE),
            device.empty(int(self._words @ at_once), np.int32),
            device.constant(EXPONENTIALS),
            slice_steps=0,
        )
        self._scratch = device.scratch(1, int(at_once.sum()))
        largest = max(instance.operation_count for instance in instances)
        self._rows = largest
        self._least_steps = max(device.least_slice_work // largest, 1)
        self._pace: dict[Routine, tuple[float, int]] = {}
        """The steps that would have filled the last slice, and the searches that were in it."""

    def run(
        self,
        routine: Routine,
        slots: Slots,
        offsets: NDArray[np.int64],
        keep_going: Callable[[Searches], bool],
        **settings: Any,
    ) -> Searches:
        """Search from each chromosome sent, and leave the best schedule found in its place.

        `settings` are fields of `SEARCH`. Where the slices end never changes the result.
        """
        count, shops = len(slots), self._pool.slots["shop"][slots]
        searches = self._searches.host[:count]
        searches.view(np.uint8).fill(0)
        nodes, words = self._nodes[shops], self._words[shops]
        settings |= {
            "shop": shops,
            "offset": offsets,
            "first_node": np.cumsum(nodes) - nodes,
            "first_word": np.cumsum(words) - words,
        }
        for field, values in settings.items():
            searches[field] = values
        self._searches.push(count)
        while True:
            self._advance(routine, count)
            if not keep_going(searches) or (searches["step"] == searches["steps"]).all():
                return searches

    def _advance(self, routine: Routine, count: int) -> None:
        """One slice, as long as the pace of the last one suggests.

        More searches than last time make a step slower. Fewer need not make it quicker: on a GPU,
        threads then stand idle.
        """
        device, searches = self._pool.device, self._searches.host[:count]
        before = searches["step"].copy()
        unfinished = max(int((before < searches["steps"]).sum()), 1)
        fitting, last_unfinished = self._pace.get(routine, (0, 1))
        steps = max(int(fitting * min(last_unfinished / unfinished, 1)), self._least_steps)
        work = count * min(steps, int(searches["steps"].max()) + 1) * self._rows

        started = clock()
        context = self._searching._replace(slice_steps=steps)
        device.apply(routine, context, count, self._scratch, work)
        taken = int((self._searches.pull(count)["step"] - before).max())
        room = device.slice_seconds / max(clock() - started, 1e-6)
        self._pace[routine] = min(taken * room, 8 * steps, _MOST_SLICE_STEPS), unfinished


def search_bytes(instance: Instance) -> int:
    """The device memory of one search."""
    return NODE.itemsize * _node_count(instance) + 4 * _word_count(instance) + SEARCH.itemsize


def _node_count(instance: Instance) -> int:
    return instance.operation_count + 1 + instance.machine_count + instance.job_count


def _word_count(instance: Instance) -> int:
    return WORDS_PER_OPERATION * instance.operation_count + TABU_ARCS
