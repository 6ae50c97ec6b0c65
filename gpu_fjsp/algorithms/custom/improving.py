"""Our local search, for a population that the user brings."""

import dataclasses
from collections.abc import Mapping
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import PrivateAttr

from gpu_fjsp.algorithms.steps.improvement import Improver, Improving
from gpu_fjsp.algorithms.steps.parameters import MOST_STEPS
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.progress import RunProgress
from gpu_fjsp.runs.settings import Footprint
from gpu_fjsp.runs.spec import RunOptions, RunSpec, Watch


class _Searches(Improving):
    name: ClassVar[str] = "improve"

    _size: int = PrivateAttr(0)

    @property
    def footprint(self) -> Footprint:
        return Footprint(slots=self._size, width=self._size, searches=self._size)


def improved(
    instance: Instance,
    objective: Objective,
    placement: Placement,
    population: NDArray[Any],
    steps: int,
    params: Mapping[str, Any] | None,
    seed: int,
    budget: Budget,
    watch: Watch | None = None,
) -> tuple[NDArray[np.int32], int]:
    """Of sound chromosomes, the best that a search finds from each; and the steps taken in all.

    Tabu search and annealing share the steps as they do in `memetic`.
    """
    if not isinstance(steps, Integral) or not 0 <= steps <= MOST_STEPS:
        raise InputError(f"steps must be a whole number from 0 to 10^9, not {excerpt(steps)}")
    objective = dataclasses.replace(objective, goal=objective.goal.under(None))
    if objective.pareto:
        raise InputError("improve needs one objective, not a front")
    if len(population) == 0:
        return population.astype(np.int32), 0
    if not isinstance(params, Mapping | None):
        raise InputError(f"params must be a dict by name, not {excerpt(params)}")
    asked = _Searches().configured(params or {})
    if asked.tabu_steps is not None or asked.annealing_steps is not None:
        raise InputError("improve shares out `steps` itself; give no tabu_steps or annealing_steps")
    searches = asked.fitted(instance, objective, budget)
    searches.warn_of_unused(asked.changed_parameters, instance, objective)
    tabu = int(steps) * searches.steps.tabu // sum(searches.steps)
    searches = searches.model_copy(
        update={"tabu_steps": tabu, "annealing_steps": int(steps) - tabu}
    )
    searches._size = len(population)
    options = RunOptions(searches, objective.goal, budget)
    progress = RunProgress([RunSpec(instance, searches, objective, budget, options, seed)], watch)
    batch = Batch(progress, dataclasses.replace(placement, breed="host"))
    batch.write(batch.slots[0, 0], population)
    Improver(batch)(batch.slots)
    costed = min(len(population), budget.evaluations or len(population))
    return batch.read(batch.slots[0]), int(progress.evaluations[0]) - costed
