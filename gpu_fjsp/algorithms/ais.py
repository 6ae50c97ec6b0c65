"""An artificial immune system: clone by affinity, mutate the worse more, admit newcomers."""

from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.algorithms.steps.first_population import populate
from gpu_fjsp.routines.keys import Stream, below
from gpu_fjsp.routines.operators import at_random, shake
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.settings import Footprint


class ImmuneSystem(Algorithm):
    name: ClassVar[str] = "ais"

    population: int = Field(5, ge=2, le=10_000)
    clones: int = Field(5, ge=1, le=10_000)
    """Of the best antibody; the one of rank r gets 1 / r as many."""
    hypermutation: int = Field(5, ge=0, le=10_000)
    """The worst antibody's clones take this many more moves than the best's one."""
    newcomers: float = Field(0.2, ge=0, le=0.5)
    """The share of the antibodies that random ones replace in each generation."""

    def search(self, batch: Batch) -> None:
        size = self.population
        origin = self._origin
        moves = 1 + self.hypermutation * origin // (size - 1)
        newcomer = np.arange(len(origin)) >= len(origin) - self._newcomer_count
        populate(batch, batch.slots[:, :size], per_rule=size // 5)
        batch.evaluate(batch.slots[:, :size])
        while batch.next_generation():
            self._rank(batch)
            antibodies, clones = np.hsplit(batch.slots, [size])
            rows = below(batch.keys(Stream.SELECTION, len(origin)), moves + 1)
            keys = batch.keys(Stream.VARIATION, len(origin))
            parents = antibodies[:, origin]
            batch.apply(
                shake,
                clones,
                ~newcomer,
                first=parents,
                key=keys,
                row_moves=rows,
                machine_changes=moves - rows,
            )
            batch.apply(at_random, clones, newcomer, key=keys)
            self._select(batch, batch.evaluate(clones))

    def _rank(self, batch: Batch) -> None:
        antibodies = batch.slots[:, : self.population]
        order = batch.cost[antibodies].argsort(axis=1, kind="stable")
        antibodies[:] = np.take_along_axis(antibodies, order, axis=1)

    def _select(self, batch: Batch, cost: NDArray[np.int64]) -> None:
        """An antibody gives way to its best clone if that is no worse, and always to a newcomer."""
        size = self.population
        slots = batch.slots
        runs = np.arange(len(cost))[:, None]
        by_family = np.lexsort((cost, np.broadcast_to(self._origin, cost.shape)))
        heirs = size + by_family[:, np.searchsorted(self._origin, np.arange(size))]
        old, new = slots[:, :size].copy(), slots[runs, heirs]
        yields = batch.cost[new] <= batch.cost[old]
        yields[:, size - self._newcomer_count :] = True
        slots[:, :size] = np.where(yields, new, old)
        slots[runs, heirs] = np.where(yields, old, new)

    @property
    def _newcomer_count(self) -> int:
        return int(self.newcomers * self.population)

    @cached_property
    def _origin(self) -> NDArray[np.int64]:
        """The rank of the antibody that each clone comes from, or that each newcomer replaces."""
        counts = np.maximum(self.clones // np.arange(1, self.population + 1), 1)
        counts[self.population - self._newcomer_count :] = 1
        return np.repeat(np.arange(self.population), counts)

    @property
    def footprint(self) -> Footprint:
        return Footprint(slots=self.population + len(self._origin), width=len(self._origin))
