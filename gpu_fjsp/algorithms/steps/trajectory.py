"""What the single-trajectory rivals share: a current schedule, and a candidate beside it."""

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.algorithms.steps.first_population import populate
from gpu_fjsp.routines.records import WARP
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.pool import Slots
from gpu_fjsp.runs.settings import Footprint

_FIRST_TRIES = 10


class Trajectory(Algorithm):
    @property
    def footprint(self) -> Footprint:
        return Footprint(slots=_FIRST_TRIES, width=_FIRST_TRIES, searches=1, busy_threads=WARP)


def begin(batch: Batch) -> None:
    """Start from the best of a few schedules, built as the GA builds its own."""
    populate(batch, batch.slots, per_rule=_FIRST_TRIES // 5)
    order = batch.evaluate(batch.slots).argsort(axis=1, kind="stable")
    batch.slots = np.take_along_axis(batch.slots, order, axis=1)


def current_and_candidate(batch: Batch) -> tuple[Slots, Slots]:
    return batch.slots[:, :1].copy(), batch.slots[:, 1:2].copy()


def accept(batch: Batch, where: NDArray[np.bool_]) -> None:
    batch.slots[where, :2] = batch.slots[where, 1::-1]
