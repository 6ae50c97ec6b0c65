"""The GA's replacement step."""

import numpy as np

from gpu_fjsp.routines.host.replacement import UNCOSTED, merge_ranked
from gpu_fjsp.routines.operators import fingerprint, restore_start_order
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.pool import Slots


class Survivors:
    """The best distinct schedules of parents and children, in rank order. Parents win ties."""

    def __init__(self, batch: Batch, size: int) -> None:
        self._batch, self._size = batch, size
        self._fingerprint = np.zeros_like(batch.cost)
        # A duplicate survives only for want of others, and then ranks last.
        self._rank_cost = np.full_like(batch.cost, UNCOSTED + 1)

    @property
    def parents(self) -> Slots:
        return self._batch.slots[:, : self._size].copy()

    @property
    def children(self) -> Slots:
        return self._batch.slots[:, self._size :].copy()

    def replace(self) -> None:
        batch, children = self._batch, self.children
        self._rank_cost[children] = cost = batch.cost[children]
        hopeful = children[cost < self._rank_cost[batch.slots[:, self._size - 1, None]]]
        self._fingerprint[hopeful] = batch.ask(fingerprint, hopeful)
        entrants = np.empty(children.size, np.int64)
        count = merge_ranked(batch.slots, self._rank_cost, self._fingerprint, entrants)
        batch.apply(restore_start_order, entrants[:count])
