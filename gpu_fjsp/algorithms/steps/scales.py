"""The scale of each measure in a shop: what one typical operation changes of it."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import MEASURES, OF_DUE_DATES, Reads, Typical
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.setup_ranges import affordable_extremes

_WALL = 4
"""In typical operations."""
_LEAST_WALLS = 0.2
"""As a share of the setups."""
_LEAST_SHARE = 0.01
_OF_EACH_JOB = "total_tardiness", "weighted_tardiness", "late_jobs", "total_flow_time"
_OF_COMPLETIONS = tuple(name for name, one in MEASURES.items() if one.reads == Reads.COMPLETIONS)
_PARTLY_OF_COMPLETIONS = tuple(
    name for name, one in MEASURES.items() if Reads.COMPLETIONS in one.reads and one.is_of_machines
)


@lru_cache(maxsize=8)
def typical_changes(instance: Instance) -> NDArray[np.float64]:
    """For each measure, in its ticks."""
    _, longest_setups = affordable_extremes(instance)
    typical = Typical(typical_time(instance), longest_setups.mean())
    return np.array([one.typical_change(instance, typical) for one in MEASURES.values()], float)


@lru_cache(maxsize=8)
def has_walls(instance: Instance) -> bool:
    """Whether many setups dwarf a typical operation. Good schedules avoid those, but the single
    moves that lead from one to another cannot."""
    return bool(np.quantile(_setups(instance), 1 - _LEAST_WALLS) > _WALL * typical_time(instance))


@lru_cache(maxsize=8)
def typical_time(instance: Instance) -> float:
    """Of an operation with its setup, in ticks."""
    return float(instance.options["time"].mean() + np.median(_setups(instance)))


def _setups(instance: Instance) -> NDArray[np.int64]:
    """Of the first table. Files fill the cells that no schedule can use with huge numbers."""
    table, longest = instance.setup_tables[0], affordable_extremes(instance)[1].max()
    return table[table <= max(longest, table.min())]


def makespan_share(instance: Instance, objective: Objective) -> float:
    """How much the makespan counts, from 0 to 1. It is α where that is given."""
    alpha = objective.goal.alpha
    return _share(instance, objective, ("makespan",)) if alpha is None else float(alpha)


def due_date_share(instance: Instance, objective: Objective) -> float:
    alpha = objective.goal.alpha
    return _share(instance, objective, OF_DUE_DATES) if alpha is None else 1 - float(alpha)


def job_share(instance: Instance, objective: Objective) -> float:
    """Of the measures that add up a term for each job, and so depend on the order of them all."""
    alpha = objective.goal.alpha
    return _share(instance, objective, _OF_EACH_JOB) if alpha is None else 1 - float(alpha)


def first_aim(instance: Instance, objective: Objective) -> Objective:
    """What first schedules are searched for. Of a front, an end where the jobs' order counts."""
    if not (measures := objective.goal.pareto):
        return objective
    end = next((name for name in measures if name in _OF_EACH_JOB), measures[0])
    return Objective.of_part(instance, Goal.of(objective=end), instance.job_count)


def makespan_in_jobs(instance: Instance, objective: Objective) -> int:
    """The late jobs whose delay costs as much as that of the makespan."""
    others = max(1 - makespan_share(instance, objective), _LEAST_SHARE)
    return round(instance.job_count * (1 - others) / others)


def completion_share(instance: Instance, objective: Objective) -> float:
    """Of the measures that only an operation on some job's longest path can lower.

    One that any other operation can lower too counts half.
    """
    partly = _share(instance, objective, _PARTLY_OF_COMPLETIONS)
    return _share(instance, objective, _OF_COMPLETIONS) + partly / 2


def _share(instance: Instance, objective: Objective, measures: tuple[str, ...]) -> float:
    counts: NDArray[Any] = np.isin([*MEASURES], objective.goal.pareto)
    if not objective.goal.pareto:
        counts = np.maximum(typical_changes(instance), 1) * objective.weights
    return float(counts[np.isin([*MEASURES], measures)].sum() / counts.sum())
