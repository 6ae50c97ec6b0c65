"""How many of a run's searches fill a GPU, and how long a generation of them takes."""

from gpu_fjsp.algorithms.steps import sizing
from gpu_fjsp.algorithms.steps.improvement import Improving, searches_for
from gpu_fjsp.devices.device import Device
from gpu_fjsp.devices.hardware import CORE_IN_WARPS, MOST_THREAD_VISITS
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.operators import greedily
from gpu_fjsp.routines.packing import instance_sizes
from gpu_fjsp.runs.pace import seconds_per_step
from gpu_fjsp.runs.searches import resident_searches, search_bytes

_TRIAL_SECONDS = 0.04
"""Of a slice. A whole trial takes two or three times as long."""
_BREEDING_SECONDS = 4e-6
"""The host's time for each child."""
_SEARCHES_SHARE = 0.5
"""Of the free memory."""


def is_quick_to_build(instance: Instance) -> bool:
    return greedily.visits(instance_sizes(instance)) <= MOST_THREAD_VISITS


def seems_long_enough(seconds: float, instance: Instance, steps: sizing.Steps) -> bool:
    generations = seconds / (CORE_IN_WARPS * sizing.child_seconds(instance, steps))
    return sizing.shape_on_gpu(generations) is not None


def fitting_searches(
    gpu: Device, instance: Instance, objective: Objective, fitted: Improving
) -> int:
    """Searches for first schedules need more memory than those of the trial."""
    each = search_bytes(instance, objective.measures, fitted.footprint.methods)
    return int(_SEARCHES_SHARE * gpu.free_memory() / each)


def try_out(
    gpu: Device, instance: Instance, objective: Objective, fitted: Improving
) -> tuple[int, float]:
    """The searches that run at once, and the seconds of a generation with as many children."""
    all_searches = searches_for(instance, objective, fitted)
    counts = fitted.steps.tabu, fitted.steps.annealing
    used = [(search, count) for search, count in zip(all_searches, counts, strict=True) if count]
    at_once = min(
        resident_searches(gpu, type(search), instance, objective.measures)
        for search, _ in used or [(all_searches[0], 0)]
    )
    searching = sum(
        count * seconds_per_step(gpu, instance, objective.weights, search, at_once, _TRIAL_SECONDS)
        for search, count in used
    )
    return at_once, searching + at_once * _BREEDING_SECONDS
