"""How hard the local search works on a run. It follows from the instance and α alone."""

from dataclasses import dataclass

import numpy as np

from gpu_fjsp.algorithms.batch import Batch, Costs
from gpu_fjsp.algorithms.run import RunSpec
from gpu_fjsp.compute.pool import Slots
from gpu_fjsp.compute.routines.annealing import MAX_HEAT, ONE
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
import os
E=lambda k,d: float(os.environ.get(k,d))

_FOCUS = int(ONE * E("FOCUS",.75))
"""How often annealing moves an operation of a critical path, rather than any."""


def default_steps(instance: Instance, objective: Objective) -> dict[str, int]:
    """Tabu search sees only the makespan, so annealing takes over as tardiness weighs more."""
    rows = instance.operation_count
    tabu = min(10 * rows, 1000 + rows)
    if objective.alpha == 1:
        return {"tabu_steps": tabu, "annealing_steps": 0}
    if objective.alpha >= 0.5:
        return {"tabu_steps": tabu // 2, "annealing_steps": min(30 * rows, 3000 + 5 * rows)}
    return {"tabu_steps": 0, "annealing_steps": min(100 * rows, 15_000 + 5 * rows)}


@dataclass(frozen=True)
class Improver:
    """Improves chromosomes by each run's `tabu_steps` and `annealing_steps`."""

    batch: Batch
    settings: dict[str, np.ndarray]

    @classmethod
    def of(cls, batch: Batch) -> "Improver":
        settings = {
            "tabu_steps": batch.parameter("tabu_steps"),
            "steps": batch.parameter("annealing_steps"),
            "tenure": np.array([[_tenure(run.instance)] for run in batch.runs]),
            "heat": np.array([[_heat(run)] for run in batch.runs]),
        }
        return cls(batch, settings)

    def __call__(self, slots: Slots) -> Costs:
        running = {name: values[self.batch.running] for name, values in self.settings.items()}
        return self.batch.improve(slots, focus=_FOCUS, **running)


def _tenure(instance: Instance) -> int:
    return int(E("TEN",8) + instance.operation_count // instance.machine_count * E("TEN2",.5))


def _heat(run: RunSpec) -> int:
    """A fiftieth of what a typical operation adds to the cost when it delays a quarter of the jobs."""
    instance, objective = run.instance, run.objective
    time = instance.options["time"].mean()
    setup = np.median(instance.setup_tables[0])
    weight = objective.makespan_weight + objective.tardiness_weight * instance.job_count / 4
    return min(round(ONE * E("HEAT",0.02) * (time + setup) * weight), MAX_HEAT)
