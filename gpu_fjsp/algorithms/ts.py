"""Tabu search: one trajectory of the memetic's local search, thrown elsewhere when it stalls."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from gpu_fjsp.algorithms.steps.improvement import Improver, Improving
from gpu_fjsp.algorithms.steps.trajectory import Trajectory, accept, begin, current_and_candidate
from gpu_fjsp.routines.keys import Stream
from gpu_fjsp.routines.operators import shake
from gpu_fjsp.runs.batch import Batch


class TabuSearch(Trajectory, Improving):
    name: ClassVar[str] = "ts"

    patience: int = Field(3, ge=1, le=10**9)
    """Generations without a better schedule after which it diversifies."""
    diversification: float = Field(0.1, ge=0, le=10)
    """The random moves of each kind that it then makes, per operation."""

    def search(self, batch: Batch) -> None:
        improve = Improver(batch)
        begin(batch)
        while batch.next_generation():
            current, candidate = current_and_candidate(batch)
            stalled = (batch.idle > 0) & (batch.idle % self.patience == 0)
            moves = np.ceil(self.diversification * batch.rows * stalled[:, None]).astype(np.int64)
            keys = batch.keys(Stream.SHAKE, 1)
            batch.apply(
                shake, candidate, first=current, key=keys, row_moves=moves, machine_changes=moves
            )
            accept(batch, (improve(candidate) <= batch.cost[current])[:, 0])

    def evaluations_in(self, generations: int) -> int:
        return generations * (1 + sum(self.steps))
