"""How large a memetic search should be for its budget.

Seconds are converted at a nominal pace, the same on every machine, so that parameters do not depend
on the hardware. Only a run that widens to a GPU measures its own.
"""

import math
from typing import NamedTuple

from gpu_fjsp.devices.hardware import MOST_THREAD_VISITS
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.methods import LocalSearch
from gpu_fjsp.routines.packing import instance_sizes
from gpu_fjsp.runs.budget import Budget

# The nominal pace. A tabu step takes as long as a visit to every row, and to some more.
_VISITS_PER_SECOND = 1.6e8
_EXTRA_VISITS_PER_STEP = 80
_ANNEALING_STEPS_PER_TABU_STEP = 24
_TABU_STEPS_PER_CROSSOVER = 10
_VISITS_PER_BEAM_STEP = 110
_VISITS_PER_BEAM_OPTION = 0.7
_COPIED_JOBS_PER_VISIT = 20

# The default budget, in tabu steps: it grows with the shop, until the time would grow too long.
_STEPS_PER_SQUARED_OPERATION = 100
_MOST_STEPS = 1_000_000
_MOST_VISITS = 4 * 10**9
_TARDINESS_BUDGET_FACTOR = 12
"""Annealing then costs most schedules, and is that much cheaper a step."""

_GENERATIONS_PER_MEMBER = 5
_MOST_POPULATION = 64
_LEAST_EPOCH_CHILDREN = 100
_CUBED_OPERATIONS_PER_CHILD = 300
_LEAST_GPU_GENERATIONS = 10

MOST_TINY_OPERATIONS = 12
"""One long setup can bar the way between such a shop's few schedules, so it needs many starts."""
_TINY_EPOCH_CHILDREN = 2


class Steps(NamedTuple):
    """For each child."""

    tabu: int
    annealing: int
    in_scenarios: int = 0


class Shape(NamedTuple):
    population: int
    epochs: int


def default_evaluations(instance: Instance, objective: Objective) -> int:
    rows = instance.operation_count
    steps = min(_STEPS_PER_SQUARED_OPERATION * rows**2, _MOST_STEPS, _MOST_VISITS // rows)
    return steps if objective.is_makespan else steps * _TARDINESS_BUDGET_FACTOR


def children_within(budget: Budget, instance: Instance, steps: Steps) -> float:
    """About how many children a budget pays for, on one core."""
    counted = (budget.evaluations or math.inf) / (1 + sum(steps))
    return min(counted, budget.seconds / child_seconds(instance, steps))


def steps_in(seconds: float, method: type[LocalSearch], instance: Instance) -> float:
    return seconds * _VISITS_PER_SECOND / method.visits_per_pass(instance_sizes(instance))


def has_short_steps(method: type[LocalSearch], instance: Instance) -> bool:
    """Whether they are short enough for a time limit, and for a GPU's watchdog."""
    return method.visits_per_pass(instance_sizes(instance)) <= MOST_THREAD_VISITS


def beam_passes_in(seconds: float, instance: Instance, window: int) -> float:
    """Of a beam of width 1."""
    options = window * len(instance.options) / instance.operation_count
    copying = instance.job_count / _COPIED_JOBS_PER_VISIT
    visits = _VISITS_PER_BEAM_STEP + _VISITS_PER_BEAM_OPTION * options + copying
    return seconds * _VISITS_PER_SECOND / instance.operation_count / visits


def epochs_for(children: float, instance: Instance) -> int:
    """A small shop is exhausted early; several short searches then beat a long one."""
    if instance.operation_count <= MOST_TINY_OPERATIONS:
        return max(int(children / _TINY_EPOCH_CHILDREN), 1)
    enough = max(instance.operation_count**3 / _CUBED_OPERATIONS_PER_CHILD, _LEAST_EPOCH_CHILDREN)
    return max(int(math.sqrt(children / enough)), 1)


def population_for(children: float) -> int:
    """An even number, for two threads."""
    pairs = round(math.sqrt(children / _GENERATIONS_PER_MEMBER) / 2)
    return min(2 * max(pairs, 1), _MOST_POPULATION)


def shape_on_gpu(generations: float) -> Shape | None:
    """Of an island whose children all search at once. None if the generations are too few."""
    if generations < _LEAST_GPU_GENERATIONS:
        return None
    epochs = max(int(generations / (_GENERATIONS_PER_MEMBER * _MOST_POPULATION)), 1)
    children = (generations / epochs) ** 2 / _GENERATIONS_PER_MEMBER
    return Shape(population_for(children), epochs)


def child_seconds(instance: Instance, steps: Steps) -> float:
    annealing = steps.annealing / _ANNEALING_STEPS_PER_TABU_STEP
    tabu_steps = _TABU_STEPS_PER_CROSSOVER + steps.tabu + annealing + steps.in_scenarios
    return tabu_steps * (instance.operation_count + _EXTRA_VISITS_PER_STEP) / _VISITS_PER_SECOND
