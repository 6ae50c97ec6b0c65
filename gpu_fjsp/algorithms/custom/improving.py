"""Our local search, for a population that the user brings."""

import dataclasses
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.algorithms.steps.improvement import Improver, default_steps
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.progress import Progress
from gpu_fjsp.runs.settings import AlgorithmSettings, Footprint
from gpu_fjsp.runs.spec import RunOptions, RunSpec, Watch

_MOST_STEPS = 10**9


class _Searches(AlgorithmSettings):
    name: ClassVar[str] = "improve"

    size: int
    tabu_steps: int
    annealing_steps: int

    @property
    def footprint(self) -> Footprint:
        return Footprint(slots=self.size, width=self.size, searches=self.size)


def improved(
    instance: Instance,
    objective: Objective,
    placement: Placement,
    population: NDArray[Any],
    steps: int,
    seed: int,
    budget: Budget,
    watch: Watch | None = None,
) -> tuple[NDArray[np.int32], int]:
    """Of sound chromosomes, the best that a search finds from each; and the steps taken in all.

    Tabu search and annealing share the steps as they do in `memetic`.
    """
    if not isinstance(steps, Integral) or not 0 <= steps <= _MOST_STEPS:
        raise InputError(f"steps must be a whole number from 0 to 10^9, not {excerpt(steps)}")
    if objective.pareto:
        raise InputError("improve needs one objective, not a front")
    if len(population) == 0:
        return population.astype(np.int32), 0
    usual = default_steps(instance, objective)
    tabu = int(steps) * usual["tabu_steps"] // sum(usual.values())
    searches = _Searches(size=len(population), tabu_steps=tabu, annealing_steps=int(steps) - tabu)
    run = RunSpec(
        instance, searches, objective, budget, RunOptions(searches, objective.goal, budget)
    )
    progress = Progress([dataclasses.replace(run, seed=seed)], watch)
    batch = Batch(progress, dataclasses.replace(placement, breed="host"))
    batch.write(batch.slots[0, 0], population)
    Improver(batch)(batch.slots)
    costed = min(len(population), budget.evaluations or len(population))
    return batch.read(batch.slots[0]), int(progress.evaluations[0]) - costed
