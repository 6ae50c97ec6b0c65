"""What is asked of one run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.settings import AlgorithmSettings
from gpu_fjsp.runs.target import Target

Watch = Callable[[float, int, float], bool | None]
"""Hears of a run's best value, its evaluations and the share of its budget spent. True stops it."""


NO_TARGET = -1


class RunOptions(NamedTuple):
    """What the user asks of runs, before it is fitted to an instance."""

    algorithm: AlgorithmSettings
    goal: Goal
    budget: Budget
    online: bool = False
    target: Target | None = None
    limit_per: str | None = None
    """The size of a shop by which the budget is multiplied."""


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
    target_cost: int = NO_TARGET

    @property
    def ranking(self) -> Objective:
        """In which its costs are counted. Local searches keep to the nominal `objective`."""
        return self.objective.finer if self.objective.goal.uncertainty else self.objective

    @property
    def parameters(self) -> dict[str, Any]:
        """Those of its algorithm that it uses."""
        unused = self.algorithm.unused_parameters(self.instance, self.objective)
        return {name: one for name, one in self.algorithm.parameters.items() if name not in unused}
