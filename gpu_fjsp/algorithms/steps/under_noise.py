"""How a search's steps are shared between the nominal times and the scenarios."""

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.hardware import MOST_THREAD_VISITS
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.trials import ROUND_STEPS

_STEPS_PER_OPERATION = 200


def has_short_rounds(instance: Instance) -> bool:
    """Whether they are short enough for a time limit, and for a GPU's watchdog."""
    return ROUND_STEPS * instance.operation_count <= MOST_THREAD_VISITS


def steps_under_noise(instance: Instance, objective: Objective) -> dict[str, int]:
    if not objective.goal.uncertainty or not has_short_rounds(instance):
        return {"scenario_steps": 0}
    return {"scenario_steps": _STEPS_PER_OPERATION * instance.operation_count}


class LastShare:
    """Of each run's budget, which is for the scenarios. It has at least the last generation."""

    def __init__(self, batch: Batch, begins_at: float) -> None:
        self._batch, self._begins_at = batch, begins_at
        self._spent = np.zeros(len(batch.runs))
        self._has_begun = np.zeros(len(batch.runs), bool)

    def has_begun(self) -> NDArray[np.bool_]:
        """For each running run. It is asked once, at the start of each generation."""
        batch, runs = self._batch, self._batch.running
        if self._begins_at < 1 and batch.generation > 0:
            spent = batch.spent()
            is_last = spent + (spent - self._spent[runs]) >= 1
            self._has_begun[runs] |= is_last | (spent >= self._begins_at)
            self._spent[runs] = spent
        return self._has_begun[runs]
