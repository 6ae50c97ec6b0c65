"""How local search works on a run. It follows from the instance and the objective alone."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gpu_fjsp.algorithms.steps.scales import (
    completion_share,
    has_walls,
    makespan_share,
    typical_changes,
)
from gpu_fjsp.algorithms.steps.sizing import Steps
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.setup_ranges import has_shortcuts
from gpu_fjsp.routines.keys import below
from gpu_fjsp.routines.methods import MAX_TEMPERATURE, Annealing, LocalSearch, Tabu
from gpu_fjsp.routines.records import ONE
from gpu_fjsp.runs.batch import Batch, Costs
from gpu_fjsp.runs.pool import Slots
from gpu_fjsp.runs.spec import RunSpec

Search = TypeVar("Search", bound=LocalSearch)

# Tabu search. Its steps for each operation grow with the shop, between these.
_TABU_STEPS_PER_OPERATION = 4, 10
_OPERATIONS_PER_EXTRA_STEP = 100
_FULL_TABU_ALPHA = 2 / 3
"""It sees only the makespan, so below this α it gets ever fewer steps."""
_LEAST_TENURE_SPREAD = 8
_PATH_SAMPLES = 8, 48
"""The fewest and the most operations of a long critical path that a step tries."""
_OPTIONS_PER_STEP = 160
_MOST_SMALL_OPERATIONS = 200
_LARGE_SHOP_PATH_SAMPLE = 64

# In a large shop, work added on one path soon lengthens others, so tabu search pays for it. The
# less the machines' times differ, the more each tick of that difference must count.
_PENALTY_OF_USUAL_EXCESS = 0.5
"""What a move to a machine of typical slowness pays, as a share of the operation's time."""
_MOST_TIME_PENALTY = 6
_PENALTY_FACTORS = np.array([0.5, 1, 2])
"""Each search draws one."""
_PENALTY = -4
"""The purpose of those draws."""


class _Recipe(NamedTuple):
    """Of annealing. Each pair holds the value at α = 0 and at α = 1."""

    steps_per_operation: tuple[int, int]
    temperatures: tuple[float, float]
    """As a share of what a typical operation costs."""
    focus: float
    moves_per_survey: int
    sort_point: float


_WITH_SETUPS = _Recipe((1000, 50), (0.075, 0.02), focus=5 / 8, moves_per_survey=2, sort_point=0)
_WITHOUT_SETUPS = _Recipe((120, 50), (0.15, 0.02), focus=0.9, moves_per_survey=4, sort_point=5 / 8)
"""Only moves on a longest path can then help, and many short searches beat few long ones."""
_MOST_WARM_OPERATIONS = 600
"""A larger shop starts cooler in proportion: it could not win back its greedy start in time."""
_MOST_ANNEALING_STEPS_PER_PAIR = 20
"""Of operations. A tiny shop has few neighbours, and gains more from many children."""

# Between walls, annealing must be hotter to leave a basin, and gains more from many short searches.
_MOST_WALLED_OPERATIONS = 100
"""A larger shop has enough ways round them."""
_WALLED_WARMTH = 6
_MOST_WALLED_STEPS_PER_PAIR = 5

DIRECTION_COST = 2**16
"""For a front, the temperature is set for this typical cost, and scaled for each direction."""


# Tabu search's estimates know nothing of breaks, so annealing takes over much of its work.
_MOST_ALPHA_WITH_BREAKS = 0.7
_TABU_SHARE_WITH_BREAKS = 0.3

# For a front, many short searches beat few long ones.
_FRONT_TABU_STEPS_PER_OPERATION = 2
_FRONT_ANNEALING_STEPS_PER_OPERATION = 50, 200
"""With the makespan among its measures, and without."""


def default_steps(instance: Instance, objective: Objective) -> dict[str, int]:
    if objective.pareto:
        has_makespan = "makespan" in objective.goal.pareto
        per_operation = {
            "tabu_steps": _FRONT_TABU_STEPS_PER_OPERATION * has_makespan,
            "annealing_steps": _FRONT_ANNEALING_STEPS_PER_OPERATION[not has_makespan],
        }
        return {name: steps * instance.operation_count for name, steps in per_operation.items()}
    return _steps_for_one_objective(instance, objective)


def _steps_for_one_objective(instance: Instance, objective: Objective) -> dict[str, int]:
    rows, alpha = instance.operation_count, _alpha(instance, objective)
    fewest, most = _TABU_STEPS_PER_OPERATION
    tabu = min(fewest * rows + rows**2 // _OPERATIONS_PER_EXTRA_STEP, most * rows)
    per_operation = round(_by_alpha(_recipe(instance).steps_per_operation, alpha))
    per_pair = (
        _MOST_WALLED_STEPS_PER_PAIR if _is_walled(instance) else _MOST_ANNEALING_STEPS_PER_PAIR
    )
    annealing = min(per_operation, per_pair * rows) * rows
    # For the makespan, moves off the critical path pay only where a detour shortens a setup, or
    # where zero times hide safe places from tabu search.
    is_plain = objective.is_makespan and not instance.has_extensions
    if is_plain and instance.options["time"].all() and not has_shortcuts(instance):
        annealing = 0
    tabu_share = min(alpha / _FULL_TABU_ALPHA, _TABU_SHARE_WITH_BREAKS if instance.downtime else 1)
    return {
        "tabu_steps": round(tabu * tabu_share),
        "annealing_steps": annealing,
    }


def _alpha(instance: Instance, objective: Objective) -> float:
    share = makespan_share(instance, objective)
    return min(share, _MOST_ALPHA_WITH_BREAKS) if instance.downtime else share


def _is_walled(instance: Instance) -> bool:
    return instance.operation_count <= _MOST_WALLED_OPERATIONS and has_walls(instance)


def _recipe(instance: Instance) -> _Recipe:
    return _WITH_SETUPS if instance.has_setups else _WITHOUT_SETUPS


def _by_alpha(ends: tuple[float, float], alpha: float) -> float:
    return (1 - alpha) * ends[0] + alpha * ends[1]


class Improver:
    """Improves chromosomes by each run's `tabu_steps`, and then by its `annealing_steps`."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._searches = list(map(_stacked, zip(*map(_searches_of, batch.runs), strict=True)))

    def __call__(self, slots: Slots, meanwhile: Callable[[], object] = lambda: None) -> Costs:
        tabu, annealing = self.searches()
        if tabu.time_penalty.any():
            draws = below(self._batch.keys(_PENALTY, slots.shape[1]), len(_PENALTY_FACTORS))
            penalties = (tabu.time_penalty * _PENALTY_FACTORS[draws]).astype(np.int64)
            tabu = replace(tabu, time_penalty=penalties)
        return self._batch.improve(slots, tabu, annealing, meanwhile=meanwhile)

    def searches(self) -> list[Any]:
        """Tabu search and annealing, with their settings as [running run, 1]."""
        running = self._batch.running
        return [
            type(search)(*(values[running] for values in vars(search).values()))
            for search in self._searches
        ]


def searches_for(instance: Instance, objective: Objective, steps: Steps) -> tuple[Tabu, Annealing]:
    return _tabu(instance, steps.tabu), _annealing(instance, objective, steps.annealing)


def _searches_of(run: RunSpec) -> tuple[Tabu, Annealing]:
    parameters = run.algorithm.parameters
    steps = Steps(parameters["tabu_steps"], parameters["annealing_steps"])
    return searches_for(run.instance, run.objective, steps)


def _tabu(instance: Instance, steps: int) -> Tabu:
    rows = instance.operation_count
    is_large = rows > _MOST_SMALL_OPERATIONS
    # Few operations keep a flexible shop's step cheap. In a large one, heads and tails cost more.
    few = np.clip(_OPTIONS_PER_STEP * rows // len(instance.options), *_PATH_SAMPLES)
    return Tabu(
        steps=steps,
        tenure=_LEAST_TENURE_SPREAD + rows // instance.machine_count // 2,
        path_sample=_LARGE_SHOP_PATH_SAMPLE if is_large else few,
        time_penalty=_time_penalty(instance) if is_large else 0,
    )


def _time_penalty(instance: Instance) -> int:
    times = instance.options["time"]
    shortest = np.minimum.reduceat(times, instance.first_option[:-1])
    excess = (times - shortest[instance.options["operation"]]).sum()
    if excess == 0:
        return 0
    usual_excess = excess / (len(times) - len(shortest))
    penalty = _PENALTY_OF_USUAL_EXCESS * shortest.mean() / usual_excess
    return round(ONE * min(penalty, _MOST_TIME_PENALTY))


def _annealing(instance: Instance, objective: Objective, steps: int) -> Annealing:
    recipe = _recipe(instance)
    share = _by_alpha(recipe.temperatures, _alpha(instance, objective))
    share *= min(_MOST_WARM_OPERATIONS / instance.operation_count, 1)
    share *= _WALLED_WARMTH if _is_walled(instance) else 1
    typical_cost = (
        DIRECTION_COST if objective.pareto else float(typical_changes(instance) @ objective.weights)
    )
    return Annealing(
        steps=steps,
        start_temperature=min(round(ONE * share * typical_cost), MAX_TEMPERATURE),
        focus=round(ONE * recipe.focus * completion_share(instance, objective)),
        moves_per_survey=recipe.moves_per_survey,
        sort_point=round(ONE * recipe.sort_point),
    )


def _stacked(searches: Sequence[Search]) -> Search:
    """One search whose settings are [run, 1]."""
    columns = zip(*(vars(search).values() for search in searches), strict=True)
    return type(searches[0])(*(np.array(column)[:, None] for column in columns))
