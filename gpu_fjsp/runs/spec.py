"""What is asked of one run."""

from collections.abc import Callable
from dataclasses import dataclass

from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.settings import AlgorithmSettings

Watch = Callable[[float, int, float], bool | None]
"""Hears of a run's best value, its evaluations and the share of its budget spent. True stops it."""


@dataclass(frozen=True)
class RunSpec:
    """Everything that a run's result depends on, with every default resolved."""

    instance: Instance
    algorithm: AlgorithmSettings
    objective: Objective
    budget: Budget
    seed: int = 0
    start: Chromosome | None = None

    @classmethod
    def of(
        cls, instance: Instance, algorithm: AlgorithmSettings, alpha: object, budget: Budget
    ) -> "RunSpec":
        objective = Objective.of(instance, alpha)
        budget = budget or algorithm.default_budget(instance, objective)
        return cls(instance, algorithm.fitted(instance, objective, budget), objective, budget)
