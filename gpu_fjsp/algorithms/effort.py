"""How hard the local search works on a run. It follows from the instance and α alone."""

import numpy as np

from gpu_fjsp.algorithms.batch import Batch, Costs, Settings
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
    tabu = min(10 * rows, int(E("ST",4)*rows) + rows**2 // 200)
    if objective.alpha == 1:
        return {"tabu_steps": tabu, "annealing_steps": 0}
    if objective.alpha >= E("AL",0.5):
        return {"tabu_steps": tabu * 2 // 3, "annealing_steps": 25 * rows}
    return {"tabu_steps": 0, "annealing_steps": 40 * rows}


class Improver:
    """Improves chromosomes by each run's `tabu_steps` and `annealing_steps`."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._tabu = _columns([_tabu_settings(run.instance) for run in batch.runs])
        self._tabu["steps"] = batch.parameter("tabu_steps")
        self._annealing = _columns([{"heat": _heat(run), "focus": int(ONE*E("FOCUS",.75)), "auditions": int(E("AUD",0))} for run in batch.runs])
        self._annealing["steps"] = batch.parameter("annealing_steps")

    def __call__(self, slots: Slots) -> Costs:
        tabu, annealing = (
            {name: values[self._batch.running] for name, values in settings.items()}
            for settings in (self._tabu, self._annealing)
        )
        return self._batch.improve(slots, tabu=tabu, annealing=annealing)


def _columns(rows: list[dict[str, int]]) -> Settings:
    return {name: np.array([[row[name]] for row in rows]) for name in rows[0]}


def _tabu_settings(instance: Instance) -> dict[str, int]:
    flexibility = len(instance.options) / instance.operation_count
    return {
        "tenure": int(E("TEN",8) + min(instance.operation_count // instance.machine_count,E("CAP",1000)) * E("TEN2",.5)),
        "stretch": int(np.clip(E("STR",160) / flexibility, 8, 48)),
        "thrift": int(E("THR",4)),
    }


def _heat(run: RunSpec) -> int:
    """A fiftieth of what a typical operation adds to the cost when it delays a quarter of the jobs."""
    instance, objective = run.instance, run.objective
    time = instance.options["time"].mean()
    setup = np.median(instance.setup_tables[0])
    weight = objective.makespan_weight + objective.tardiness_weight * instance.job_count / 4
    return min(round(ONE * E("HEAT",0.02) * (time + setup) * weight), MAX_HEAT)
