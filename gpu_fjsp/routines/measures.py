"""What a schedule costs: the one statement of it for all compiled Python.

Its twins are `devices/cpu/numpy_decoder.py`, `kernels/decode.cu` and `model/checker.py`.
Times may be single numbers or lanes.
"""

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import Lanes, widened
from gpu_fjsp.routines.records import Array
from gpu_fjsp.routines.shop import Shop


@routine
def measure(shop: Shop, completions: Array) -> tuple[Lanes, ...]:
    """The measures of a schedule, in the order of `model.measures.MEASURES`."""
    makespan = completions[0]
    total_tardiness = widened(makespan) * 0
    for job in range(shop.jobs.size):
        completion = completions[job]
        makespan = max(makespan, completion)
        total_tardiness += max(widened(completion) - shop.jobs[job].due, 0)
    return widened(makespan), total_tardiness


@routine
def weigh(weights: Array, measures: tuple[Lanes, ...]) -> Lanes:
    """The cost of a schedule with these measures."""
    cost = measures[0] * weights[0]
    for index in range(1, len(measures)):
        cost += measures[index] * weights[index]
    return cost
