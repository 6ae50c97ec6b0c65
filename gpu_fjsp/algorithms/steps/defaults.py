"""The defaults of `parameters.py` for a shop and an objective, with all their tuned numbers.

`scripts/tune.py` races other values against them. What depends on the budget is in `sizing.py`
and `first_defaults.py`.
"""

from typing import Any, NamedTuple

import numpy as np

from gpu_fjsp.algorithms.steps import scales
from gpu_fjsp.algorithms.steps.sizing import MOST_TINY_OPERATIONS
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import Reads, mask_reading
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.setup_ranges import has_shortcuts
from gpu_fjsp.routines.operators import greedily
from gpu_fjsp.routines.packing import instance_sizes

Values = dict[str, Any]


def default_parameters(shop: Instance, objective: Objective) -> Values:
    alpha = scales.makespan_share(shop, objective)
    if shop.downtime:
        alpha = min(alpha, _MOST_ALPHA_WITH_BREAKS)
    values = (
        _tabu(shop, alpha) | _annealing(shop, objective, alpha) | _construction(shop, objective)
    )
    return values | _front(shop, objective) if objective.goal.pareto else values


# Tabu search's estimates know nothing of breaks, so annealing takes over much of its work.
_MOST_ALPHA_WITH_BREAKS = 0.7
_TABU_SHARE_WITH_BREAKS = 0.3

_TABU_STEPS_PER_OPERATION = 4, 10
"""They grow with the shop, between these."""
_OPERATIONS_PER_EXTRA_STEP = 100
_FULL_TABU_ALPHA = 2 / 3
"""Tabu search sees only the makespan, so below this α it gets ever fewer steps."""
_BASE_TENURE = 10
_OPERATIONS_PER_TENURE = 2
"""On a machine."""
_SHORT_TENURE_SHARE = 0.5
"""With setups or a graph. Few arcs are then good, and a search must soon have them back."""
_PATH_SAMPLES = 8, 48
_OPTIONS_PER_STEP = 160
"""Few operations keep a flexible shop's step cheap."""
_MOST_UNPENALISED_OPERATIONS = 200
"""In a larger shop, work added on one path soon lengthens others, as it does in a graph. Heads and
tails cost more too."""
_LARGE_SHOP_PATH_SAMPLE = 64
_PENALTY_OF_USUAL_EXCESS = 0.5
"""What a move to a machine of typical slowness pays, as a share of the operation's time."""
_MOST_TIME_PENALTY = 6
_SETUP_PENALTY = 0.5
# With workers a step has many more moves to try, so annealing does most of the work.
_STAFFED_STEPS_PER_OPERATION = 1
_STAFFED_TABU = {"path_sample": 8, "time_penalty": 0.5}


def _tabu(shop: Instance, alpha: float) -> Values:
    rows, (fewest, most) = shop.operation_count, _TABU_STEPS_PER_OPERATION
    steps = min(fewest * rows + rows**2 // _OPERATIONS_PER_EXTRA_STEP, most * rows)
    share = min(alpha / _FULL_TABU_ALPHA, _TABU_SHARE_WITH_BREAKS if shop.downtime else 1)
    sample = int(np.clip(_OPTIONS_PER_STEP * rows // len(shop.options), *_PATH_SAMPLES))
    tenure = _BASE_TENURE + rows // shop.machine_count // _OPERATIONS_PER_TENURE
    is_large = rows > _MOST_UNPENALISED_OPERATIONS
    values = {
        "tabu_steps": round(steps * share),
        "tenure": int(tenure * (_SHORT_TENURE_SHARE if shop.has_setups or shop.has_graph else 1)),
        "path_sample": _LARGE_SHOP_PATH_SAMPLE if is_large else sample,
        "time_penalty": _time_penalty(shop) if is_large or shop.has_graph else 0.0,
        "setup_penalty": _SETUP_PENALTY * shop.has_setups,
    }
    if shop.workers:
        values |= _STAFFED_TABU | {"tabu_steps": round(_STAFFED_STEPS_PER_OPERATION * rows * share)}
    return values


def _time_penalty(shop: Instance) -> float:
    """The less the machines' times differ, the more each tick of that difference must count."""
    times = shop.options["time"]
    shortest = shop.least_option(times)
    if (excess := (times - shortest[shop.options["operation"]]).sum()) == 0:
        return 0.0
    usual_excess = excess / (len(times) - len(shortest))
    return float(min(_PENALTY_OF_USUAL_EXCESS * shortest.mean() / usual_excess, _MOST_TIME_PENALTY))


class _Recipe(NamedTuple):
    """Of annealing. Each pair holds the value at α = 0 and at α = 1."""

    steps_per_operation: tuple[int, int]
    temperatures: tuple[float, float]
    focus: float
    moves_per_survey: int
    sort_point: float


_WITH_SETUPS = _Recipe((1000, 50), (0.075, 0.02), focus=5 / 8, moves_per_survey=2, sort_point=0.0)
_WITHOUT_SETUPS = _Recipe((120, 50), (0.15, 0.02), focus=0.9, moves_per_survey=4, sort_point=5 / 8)
"""Only moves on a longest path can then help, and many short searches beat few long ones."""
_WITH_WORKERS = _Recipe((1000, 300), (0.075, 0.015), focus=0.5, moves_per_survey=4, sort_point=0.0)
"""Work that is saved anywhere frees a worker, so moves off the longest paths help too."""
_WITH_WORKERS_AND_SETUPS = _WITH_WORKERS._replace(
    steps_per_operation=(2000, 2000), temperatures=(0.075, 0.025)
)
_MOST_WARM_OPERATIONS = 600
"""A larger shop starts cooler in proportion: it could not win back its greedy start in time."""
_MOST_STEPS_PER_PAIR = 20
"""Of operations. A tiny shop has few neighbours, and gains more from many children."""
# Between walls, annealing must be hotter to leave a basin, and gains more from many short searches.
_MOST_WALLED_OPERATIONS = 100
"""A larger shop has enough ways round them."""
_WALLED_WARMTH = 6
_MOST_WALLED_STEPS_PER_PAIR = 5


def _annealing(shop: Instance, objective: Objective, alpha: float) -> Values:
    def by_alpha(ends: tuple[float, float]) -> float:
        return (1 - alpha) * ends[0] + alpha * ends[1]

    rows, recipe = shop.operation_count, _recipe(shop)
    is_walled = rows <= _MOST_WALLED_OPERATIONS and scales.has_walls(shop)
    per_pair = _MOST_WALLED_STEPS_PER_PAIR if is_walled else _MOST_STEPS_PER_PAIR
    steps = min(round(by_alpha(recipe.steps_per_operation)), per_pair * rows) * rows
    temperature = by_alpha(recipe.temperatures) * min(_MOST_WARM_OPERATIONS / rows, 1)
    return {
        "annealing_steps": 0 if _is_tabu_enough(shop, objective) else steps,
        "temperature": temperature * (_WALLED_WARMTH if is_walled else 1),
        "focus": recipe.focus * scales.completion_share(shop, objective),
        "moves_per_survey": recipe.moves_per_survey,
        "sort_point": recipe.sort_point,
    }


def _recipe(shop: Instance) -> _Recipe:
    if shop.workers:
        return _WITH_WORKERS_AND_SETUPS if shop.has_setups else _WITH_WORKERS
    return _WITH_SETUPS if shop.has_setups else _WITHOUT_SETUPS


def _is_tabu_enough(shop: Instance, objective: Objective) -> bool:
    """For the makespan, moves off the critical path pay only where a detour shortens a setup, or
    where zero times hide safe places from tabu search."""
    is_plain = objective.is_makespan and not (shop.has_extensions or shop.workers)
    return bool(is_plain and shop.options["time"].all() and not has_shortcuts(shop))


# A small shop needs variety. In a large one, search cannot make up for a poor start.
_MOST_NOISY_OPERATIONS = 400
_SMALL_SHOP_NOISE, _LARGE_SHOP_NOISE = 24.0, 0.25
_FULL_URGENCY = 0.5
"""When only tardiness counts."""
_LEAST_DISPATCHED_OPERATIONS = 1000
_MOST_GREEDY_VISITS = 6 * 10**7
"""About a fifth of a second."""


def _construction(shop: Instance, objective: Objective) -> Values:
    """The greedy rule chooses machines and setups better than dispatching does, but its time grows
    with jobs × options."""
    rows = shop.operation_count
    period = 2 if rows >= _LEAST_DISPATCHED_OPERATIONS and not shop.has_setups else 0
    is_greedy_slow = greedily.visits(instance_sizes(shop)) > _MOST_GREEDY_VISITS
    return {
        "noise": _LARGE_SHOP_NOISE if rows > _MOST_NOISY_OPERATIONS else _SMALL_SHOP_NOISE,
        "urgency": _FULL_URGENCY * scales.due_date_share(shop, objective),
        "dispatch_period": 1 if is_greedy_slow else period,
        "random_starts": rows <= MOST_TINY_OPERATIONS,
    }


# For a front, many short searches beat few long ones.
_FRONT_TABU_STEPS_PER_OPERATION = 2
_FRONT_ANNEALING_STEPS_PER_OPERATION = 50, 200
"""With the makespan among its measures, and without."""
_FRONT_TIME_PENALTY = 2.0
"""Tabu search sees only the makespan. This keeps it from buying that with work."""
_TINY_RANDOM_CHILDREN = 0.5
"""Long setups may wall a point in."""


def _front(shop: Instance, objective: Objective) -> Values:
    rows, has_makespan = shop.operation_count, "makespan" in objective.goal.pareto
    values = {
        "tabu_steps": _FRONT_TABU_STEPS_PER_OPERATION * has_makespan * rows,
        "annealing_steps": _FRONT_ANNEALING_STEPS_PER_OPERATION[not has_makespan] * rows,
        "random_children": _TINY_RANDOM_CHILDREN * (rows <= MOST_TINY_OPERATIONS),
    }
    weighs_work = objective.measures & mask_reading(Reads.LOADS)
    return values | {"time_penalty": _FRONT_TIME_PENALTY} if weighs_work else values
