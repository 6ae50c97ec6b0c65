"""What is asked of one run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from gpu_fjsp.errors import InputError
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.settings import AlgorithmSettings

Watch = Callable[[float, int, float], bool | None]
"""Hears of a run's best value, its evaluations and the share of its budget spent. True stops it."""


class Asked(NamedTuple):
    """What the user asks of runs, before it is fitted to an instance."""

    algorithm: AlgorithmSettings
    goal: Goal
    budget: Budget
    online: bool = False

    def require_possible(self) -> None:
        if self.goal.pareto and not self.algorithm.makes_fronts:
            raise InputError(
                f"{self.algorithm.label} cannot make a Pareto front; use memetic, nsga2, or an "
                "algorithm of your own"
            )
        if self.goal.pareto and self.online:
            raise InputError("an online run carries out one schedule, so it cannot make a front")


@dataclass(frozen=True)
class RunSpec:
    """Everything that a run's result depends on, with every default resolved."""

    instance: Instance
    algorithm: AlgorithmSettings
    objective: Objective
    budget: Budget
    asked: Asked
    """An online run fits this anew at each replanning."""
    seed: int = 0
    start: Chromosome | None = None

    @classmethod
    def of(cls, instance: Instance, asked: Asked, objective: Objective | None = None) -> "RunSpec":
        objective = objective or Objective.of(instance, asked.goal)
        budget = asked.budget or asked.algorithm.default_budget(instance, objective)
        fitted = asked.algorithm.fitted(instance, objective, budget)
        return cls(instance, fitted, objective, budget, asked)

    @property
    def needs_all_measures(self) -> bool:
        return self.objective.needs_all_measures or self.instance.has_past
