"""The least value that any schedule can have, by all that a campaign knows."""

from typing import Any

from gpu_fjsp.campaign.store.reader import Entry, Reader
from gpu_fjsp.datasets import catalog
from gpu_fjsp.model.bounds import lower_bound
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective

_ROUNDING = 0.005
"""Papers print two decimals."""


def proved_bound(instance: Instance, goal: Goal, reader: Reader, entries: list[Entry]) -> float:
    """Our own bound, the catalog's, or one that a run among the instance's `entries` has proved."""
    if goal.uncertainty:
        return 0
    objective = Objective.of(instance, goal)
    bounds = [objective.value(lower_bound(instance, objective))]
    if goal.alpha == 1:
        bounds += [one.lower_bound or 0 for one in catalog.matches(instance)]
    for entry in entries:
        if entry.setting.goal == goal and not entry.setting.term("imported"):
            bounds += [bound or 0 for _, bound in reader.runs(entry, ["lower_bound"])]
    return max(bounds)


def is_impossible(value: float, bound: float) -> bool:
    return value < bound - _ROUNDING


def least_value(objective: float, details: dict[str, Any]) -> float:
    """That a stored run claims. An imported summary's `objective` may be its mean."""
    return objective if details.get("best") is None else details["best"]
