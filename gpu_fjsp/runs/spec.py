"""One run: what is asked for, what the search finds, and the checked result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.runs.budget import Budget

if TYPE_CHECKING:
    from gpu_fjsp.algorithms.algorithm import Algorithm


@dataclass(frozen=True)
class RunSpec:
    """Everything that a run's result depends on, with every default resolved."""

    instance: Instance
    algorithm: Algorithm
    objective: Objective
    budget: Budget
    seed: int = 0
    start: Chromosome | None = None

    @classmethod
    def of(cls, instance: Instance, algorithm: Algorithm, alpha: object, budget: Budget) -> RunSpec:
        objective = Objective.of(instance, alpha)
        budget = budget or algorithm.default_budget(instance, objective)
        return cls(instance, algorithm.fitted(instance, objective, budget), objective, budget)


Watch = Callable[[float, int, float], bool | None]
"""Hears of a run's best value, its evaluations and the share of its budget spent. True stops it."""


class Finding(NamedTuple):
    """What a search ends with, before it is checked."""

    chromosome: Chromosome
    cost: int
    bound: int
    evaluations: int
    generations: int
    stopped_by: str
    convergence: list[tuple[int, int]]


@dataclass(frozen=True)
class Result:
    """A run's best schedule, verified by the independent checker. Times are in the user's unit."""

    instance: str
    algorithm: str
    parameters: dict[str, Any]
    alpha: float
    budget: dict[str, float]
    seed: int
    makespan: float
    mean_tardiness: float
    total_tardiness: float
    objective: float
    lower_bound: float
    best_known: float | None
    gap_percent: float | None
    evaluations: int
    generations: int
    stopped_by: str
    seconds: float
    batch_seconds: float
    batch_runs: int
    device: str
    backend: str
    hardware: str
    convergence: list[tuple[int, float]] = field(repr=False)
    """(evaluations, objective) after each generation that found a better schedule."""
    schedule: Schedule = field(repr=False)

    def facts(self) -> dict[str, Any]:
        """Every field but the schedule, as JSON can hold them."""
        return {one.name: getattr(self, one.name) for one in fields(self) if one.name != "schedule"}
