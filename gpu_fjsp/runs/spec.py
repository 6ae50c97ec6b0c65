"""What is asked of one run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from gpu_fjsp.datasets import catalog
from gpu_fjsp.errors import InputError, unknown
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.settings import AlgorithmSettings
from gpu_fjsp.runs.target import Target

Watch = Callable[[float, int, float], bool | None]
"""Hears of a run's best value, its evaluations and the share of its budget spent. True stops it."""

_SIZES: dict[str, Callable[[Instance], int]] = {
    "job": lambda shop: shop.job_count,
    "machine": lambda shop: shop.machine_count,
    "operation": lambda shop: shop.operation_count,
    "job-machine": lambda shop: shop.job_count * shop.machine_count,
}


class RunOptions(NamedTuple):
    """What the user asks of runs, before it is fitted to an instance."""

    algorithm: AlgorithmSettings
    goal: Goal
    budget: Budget
    online: bool = False
    target: Target | None = None
    limit_per: str | None = None
    """The size of a shop by which the budget is multiplied."""

    def require_possible(self) -> None:
        if self.goal.pareto and not self.algorithm.makes_fronts:
            raise InputError(
                f"{self.algorithm.label} cannot make a Pareto front; use memetic, nsga2, or an "
                "algorithm of your own"
            )
        if self.target and (self.goal.pareto or self.online):
            raise InputError("a target needs one objective, and a run that is not online")
        if self.limit_per is not None and self.limit_per not in _SIZES:
            raise unknown("size for --limit-per", self.limit_per, _SIZES)
        if self.limit_per and not (self.budget.time_limit or self.budget.evaluations):
            raise InputError("--limit-per multiplies --time-limit or --evaluations; give one")
        if self.goal.pareto and self.online:
            raise InputError("an online run carries out one schedule, so it cannot make a front")


@dataclass(frozen=True)
class RunSpec:
    """Everything that a run's result depends on, with every default resolved."""

    instance: Instance
    algorithm: AlgorithmSettings
    objective: Objective
    budget: Budget
    options: RunOptions
    """An online run fits this anew at each replanning."""
    seed: int = 0
    start: Chromosome | None = None
    best_known: float | None = None
    target_cost: int = -1

    @classmethod
    def of(
        cls,
        instance: Instance,
        options: RunOptions,
        objective: Objective | None = None,
        best_known: float | None = None,
    ) -> "RunSpec":
        """`best_known` is a makespan, in place of the catalog's."""
        objective = objective or Objective.of(instance, options.goal)
        budget = options.budget or options.algorithm.default_budget(instance, objective)
        if options.limit_per:
            budget = budget.times(_SIZES[options.limit_per](instance))
        options.algorithm.require_possible(instance, budget)
        best_known = (
            (best_known or catalog.best_known(instance)) if options.goal.alpha == 1 else None
        )
        target = (
            options.target.cost(best_known, objective.divisor, instance.name)
            if options.target
            else -1
        )
        fitted = options.algorithm.fitted(instance, objective, budget)
        return cls(
            instance, fitted, objective, budget, options, best_known=best_known, target_cost=target
        )
