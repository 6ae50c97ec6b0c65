"""Populations side by side in each run: their mating, their replacement and their migration."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.routines.host.replacement import keep_apart
from gpu_fjsp.routines.keys import Keys, Stream, below
from gpu_fjsp.routines.operators import clone, distance, job_crossover
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.pool import Slots

_UNMEASURED = -1

Runs = NDArray[np.bool_]
"""Whether each running run is meant."""


class _Matings(NamedTuple):
    runs: NDArray[np.int64]
    """Those that were going when it was drawn."""
    mate: NDArray[np.int64]
    """[run, island, member]: the place of another member."""
    keys: Keys


class Islands:
    """An island's slots hold its members, and then a child for each.

    Under noise too they compete in nominal times, which are all that their searches know.
    """

    def __init__(self, batch: Batch, count: int, size: int) -> None:
        self._batch = batch
        self._count = count
        self._size = size
        self._later, self._earlier = np.tril_indices(2 * size, -1)
        self._spread = np.full((len(batch.runs), count), _UNMEASURED)
        """[run, island]: the mean distance between the first members of its epoch."""
        self._matings: _Matings
        self._comparisons: tuple[Slots, Slots]

    @property
    def _slots(self) -> Slots:
        """[run, island, place]: a view of the batch's."""
        return self._batch.slots.reshape(-1, self._count, 2 * self._size)

    @property
    def children(self) -> Slots:
        """[run, child], of all its islands."""
        return self._slots[:, :, self._size :].reshape(len(self._slots), -1)

    def prepare(self, runs: Runs) -> None:
        """What the host can do without costs: list `admit`'s pairs, and draw the next mates."""
        slots = self._slots[runs]
        self._comparisons = slots[:, :, self._later], slots[:, :, self._earlier]

        batch, size = self._batch, self._size
        shape = len(batch.running), self._count, size
        places_on = 1 + below(batch.keys(Stream.SELECTION, self._count * size, ahead=1), size - 1)
        mate = (np.arange(size) + places_on.reshape(shape)) % size
        keys = batch.keys(Stream.VARIATION, self._count * size, ahead=1).reshape(shape)
        self._matings = _Matings(batch.running, mate, keys)

    def cross(self, runs: Runs) -> None:
        """Every member has a child with another of its island, or the best has them all."""
        crosses = self._batch.parameter("crosses")[:, 0]
        if (cloning := runs & ~crosses).any():
            self._clone_best(cloning)
        if (crossing := runs & crosses).any():
            self._cross_members(crossing)

    def _clone_best(self, runs: Runs) -> None:
        members, children = np.split(self._slots, 2, axis=2)
        best = self._batch.nominal_cost[members].argmin(axis=2, keepdims=True)
        parents = np.take_along_axis(members, best, axis=2)
        self._batch.apply(clone, children, runs[:, None, None], first=parents)

    def clone_incumbents(self, runs: Runs) -> None:
        batch = self._batch
        first = batch.first_incumbent[batch.running, None]
        batch.apply(clone, self.children, runs[:, None], first=first)

    def _cross_members(self, runs: Runs) -> None:
        still_going = np.searchsorted(self._matings.runs, self._batch.running)
        members, children = np.split(self._slots, 2, axis=2)
        mates = np.take_along_axis(members, self._matings.mate[still_going], axis=2)
        parents = {"first": members, "second": mates, "key": self._matings.keys[still_going]}
        self._batch.apply(job_crossover, children, runs[:, None, None], **parents)

    def restart(self, runs: Runs) -> None:
        """The children become the members."""
        self._slots[runs] = np.roll(self._slots[runs], self._size, axis=2)
        self._spread[self._batch.running[runs]] = _UNMEASURED

    def admit(self, runs: Runs, closeness: NDArray[np.float64]) -> None:
        """Of members and children, the best survive that are not close to a better one.

        `closeness` is, for each run, the share of its `_spread` up to which two are close.
        """
        size, own = self._size, self._batch.running[runs]
        islands, distances = self._slots[runs].reshape(-1, 2 * size), self._distances()
        spread = distances[:, :size, :size].sum(axis=(1, 2)) // (size * (size - 1))
        is_new = self._spread[own] == _UNMEASURED
        self._spread[own] = np.where(is_new, spread.reshape(is_new.shape), self._spread[own])
        close = (closeness[runs, None] * self._spread[own]).astype(np.int64).ravel()

        keep_apart(
            islands, self._batch.nominal_cost, distances, close, np.empty((2, 2 * size), np.int64)
        )
        self._slots[runs] = islands.reshape(-1, self._count, 2 * size)

    def _distances(self) -> NDArray[np.int64]:
        """[island, place, place], of the runs that `prepare` was given."""
        later, earlier = self._comparisons
        measured = self._batch.ask(distance, later, first=earlier).reshape(-1, len(self._later))
        distances = np.zeros((len(measured), 2 * self._size, 2 * self._size), np.int64)
        distances[:, self._later, self._earlier] = distances[:, self._earlier, self._later] = (
            measured
        )
        return distances

    def migrate(self) -> None:
        """Each island's best takes the place of the next island's worst."""
        batch, members = self._batch, self._slots[:, :, : self._size]
        order = batch.nominal_cost[members].argsort(axis=2, kind="stable")
        ranked = np.take_along_axis(members, order, axis=2)
        migrants = np.roll(ranked[:, :, 0], 1, axis=1)
        worst = ranked[:, :, -1]
        batch.apply(clone, worst, first=migrants)
        for cost in (batch.cost, batch.nominal_cost):
            cost[worst] = cost[migrants]
