"""How the local search works on a run. It follows from the instance's size and α alone."""

import numpy as np

from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.setups import affordable_extremes, has_shortcuts
from gpu_fjsp.routines.search.annealing import MAX_HEAT, ONE
from gpu_fjsp.runs.batch import Batch, Costs, Settings
from gpu_fjsp.runs.pool import Slots
from gpu_fjsp.runs.spec import RunSpec

_MOST_STRETCH = 48


def default_steps(instance: Instance, objective: Objective) -> dict[str, int]:
    """Tabu search sees only the makespan, so annealing takes over as tardiness weighs more."""
    rows = instance.operation_count
    tabu = min(4 * rows + rows**2 // 100, 10 * rows)
    if objective.alpha == 1:
        # Moves off the critical path pay only with such setups, and zero times hide safe slots.
        is_odd = has_shortcuts(instance) or not instance.options["time"].all()
        return {"tabu_steps": tabu, "annealing_steps": 5 * rows if is_odd else 0}
    if objective.alpha >= 0.5:
        return {"tabu_steps": 2 * tabu // 3, "annealing_steps": 25 * rows}
    return {"tabu_steps": 0, "annealing_steps": 40 * rows}


class Improver:
    """Improves chromosomes by each run's `tabu_steps` and `annealing_steps`."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._tabu = _columns([_tabu_settings(run.instance) for run in batch.runs])
        self._tabu["steps"] = batch.parameter("tabu_steps")
        self._annealing = _columns([_annealing_settings(run) for run in batch.runs])
        self._annealing["steps"] = batch.parameter("annealing_steps")

    def __call__(self, slots: Slots) -> Costs:
        tabu, annealing = (
            {name: values[self._batch.running] for name, values in settings.items()}
            for settings in (self._tabu, self._annealing)
        )
        return self._batch.improve(slots, tabu=tabu, annealing=annealing)


def _tabu_settings(instance: Instance) -> dict[str, int]:
    rows = instance.operation_count
    is_large = rows > 200
    # Few operations keep a flexible shop's step cheap. But where most moves cost a setup, the best
    # of few is mostly a loss, and the search drifts uphill.
    few = max(160 * rows // len(instance.options), 8)
    return {
        "tenure": 8 + rows // instance.machine_count // 2,
        "stretch": _MOST_STRETCH if is_large and instance.has_setups else min(few, _MOST_STRETCH),
        # In a large shop, work added on one path soon lengthens others.
        "thrift": 4 if is_large else 0,
    }


def _annealing_settings(run: RunSpec) -> dict[str, int]:
    """The heat is 2% of what a typical operation costs if it delays a quarter of the jobs."""
    instance, objective = run.instance, run.objective
    table, (_, longest) = instance.setup_tables[0], affordable_extremes(instance)
    # Files fill the cells that no schedule can use with huge numbers.
    setups = table[table <= max(longest.max(), table.min())]
    typical = instance.options["time"].mean() + np.median(setups)
    weight = objective.makespan_weight + objective.tardiness_weight * instance.job_count / 4
    return {"heat": min(round(ONE * typical * weight / 50), MAX_HEAT), "focus": 3 * ONE // 4}


def _columns(rows: list[dict[str, int]]) -> Settings:
    return {name: np.array([[row[name]] for row in rows]) for name in rows[0]}
