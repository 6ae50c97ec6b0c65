"""Variable neighbourhood search: shake in the kth, descend, return to the first on success."""

from typing import ClassVar, Self

import numpy as np
from pydantic import Field

from gpu_fjsp.algorithms.steps.trajectory import Trajectory, accept, begin, current_and_candidate
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.keys import Stream
from gpu_fjsp.routines.methods import Descent
from gpu_fjsp.routines.operators import shake
from gpu_fjsp.routines.records import ONE
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.budget import Budget

_STEPS_PER_OPERATION = 5
_NEIGHBOURHOODS = np.array([(1, 0), (0, 1), (1, 1)])
"""Whether each one changes the sequence and the machines."""


class VariableNeighbourhoodSearch(Trajectory):
    name: ClassVar[str] = "vns"

    strength: int = Field(1, ge=1, le=10**6)
    """Random moves of each kind in a shake."""
    descent_steps: int | None = Field(None, ge=1, le=10**9)
    focus: float = Field(0.5, ge=0, le=1)
    """The share of the descent's moves that take a critical operation."""

    def search(self, batch: Batch) -> None:
        begin(batch)
        neighbourhoods = np.zeros(len(batch.runs), dtype=np.int64)
        while batch.next_generation():
            current, candidate = current_and_candidate(batch)
            k = neighbourhoods[batch.running]
            rows, machines = np.hsplit(self.strength * _NEIGHBOURHOODS[k], 2)
            batch.apply(
                shake,
                candidate,
                first=current,
                key=batch.keys(Stream.SHAKE, 1),
                row_moves=rows,
                machine_changes=machines,
            )
            descent = Descent(batch.parameter("descent_steps"), round(ONE * self.focus))
            cost = batch.improve(candidate, descent)
            gain = (batch.cost[current] - cost)[:, 0]
            accept(batch, gain >= 0)
            neighbourhoods[batch.running] = np.where(gain > 0, 0, (k + 1) % len(_NEIGHBOURHOODS))

    def fitted(self, instance: Instance, objective: Objective, budget: Budget) -> Self:
        return self._with_defaults(descent_steps=_STEPS_PER_OPERATION * instance.operation_count)

    def evaluations_in(self, generations: int) -> int:
        return generations * (self.descent_steps or 0)
