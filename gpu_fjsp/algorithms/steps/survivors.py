"""The GA's replacement step."""

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.routines.compilation import Compiled, routine
from gpu_fjsp.routines.operators.start_order import fingerprint, restore_start_order
from gpu_fjsp.runs.batch import UNCOSTED, Batch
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
        count = _merge(batch.slots, self._rank_cost, self._fingerprint, entrants)
        batch.apply(restore_start_order, entrants[:count])


@Compiled
def _merge(slots: Slots, cost: NDArray, fingerprints: NDArray, entrants: Slots) -> int:
    """Insert each child that beats the last parent. Lists those that stay; returns their count."""
    size, count = slots.shape[1] // 2, 0
    for run in range(slots.shape[0]):
        row, first_entrant = slots[run], count
        for index in range(size, 2 * size):
            child, loser = row[index], row[size - 1]
            if cost[child] >= cost[loser]:
                continue
            place = _rank(row[:size], cost, cost[child])
            for tied in range(place - 1, -1, -1):
                if cost[row[tied]] != cost[child]:
                    break
                if fingerprints[row[tied]] == fingerprints[child]:
                    cost[child] = UNCOSTED
                    place = _rank(row[:size], cost, UNCOSTED)
            if place < size:
                for moved in range(size - 1, place, -1):
                    row[moved] = row[moved - 1]
                row[place], row[index] = child, loser
                entrants[count] = child
                count += 1
        stayed = first_entrant
        for entrant in entrants[first_entrant:count]:
            if cost[entrant] <= cost[row[size - 1]]:
                entrants[stayed] = entrant
                stayed += 1
        count = stayed
    return count


@routine
def _rank(ranked: Slots, cost: NDArray, value: int) -> int:
    """The place behind everything that costs no more than `value`."""
    low, high = 0, ranked.size
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if cost[ranked[middle]] <= value else (low, middle)
    return low
