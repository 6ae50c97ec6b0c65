"""What a schedule costs: the one statement of it for all compiled Python.

Its twins are `devices/cpu/numpy_decoder.py`, `kernels/decode.cu` and `model/checking/`.
Times may be single numbers or lanes.
"""

from typing import NamedTuple

from numpy import uint32

from gpu_fjsp.model.measures import (
    ALL_MEASURES,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    MOVED_OPERATIONS,
    PAPER_MEASURES,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP_TIME,
    TOTAL_TARDINESS,
    WEIGHTED_TARDINESS,
)
from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import Lanes, widened
from gpu_fjsp.routines.records import Array, Record
from gpu_fjsp.routines.shop import Shop


class Work(NamedTuple):
    """What the rows of a schedule add up to. It is needed only where `counts_work`."""

    loads: Array
    """By machine"""
    setup_time: Lanes
    moved: Lanes


@routine
def counts_work(shop: Shop) -> bool:
    return shop.measure_count > TOTAL_SETUP_TIME


@routine
def is_moved(shop: Shop, operation: uint32, machine: int) -> bool:
    home = shop.operations[operation].home
    return bool((home >= 0) & (home != machine))


@routine
def measure(shop: Shop, completions: Array, work: Work) -> tuple[Lanes, ...]:
    """The measures of a schedule, in the order of `model.measures.MEASURES`."""
    last_end = completions[0]
    zero = total_tardiness = widened(last_end) * 0
    for job in range(shop.jobs.size):
        completion = completions[job]
        last_end = max(last_end, completion)
        total_tardiness += max(widened(completion) - shop.jobs[job].due, 0)
    makespan = widened(last_end)

    of_jobs = of_work = zero, zero, zero, zero
    if shop.measure_count > PAPER_MEASURES:
        makespan = max(makespan, shop.past[MAKESPAN])
        total_tardiness += shop.past[TOTAL_TARDINESS]
        of_jobs = _of_jobs(shop, completions, zero)
    if counts_work(shop):
        of_work = _of_work(shop, work, zero)
    return (makespan, total_tardiness, *of_jobs, *of_work)


@routine
def _of_jobs(shop: Shop, completions: Array, zero: Lanes) -> tuple[Lanes, ...]:
    weighted_tardiness = zero + shop.past[WEIGHTED_TARDINESS]
    max_tardiness = zero + shop.past[MAX_TARDINESS]
    late_jobs = zero + shop.past[LATE_JOBS]
    total_flow_time = zero + shop.past[TOTAL_FLOW_TIME]
    for index in range(shop.jobs.size):
        job, completion = shop.jobs[index], widened(completions[index])
        tardiness = max(completion - job.due, 0)
        weighted_tardiness += tardiness * job.weight
        if shop.measure_count > MAX_TARDINESS:
            max_tardiness = max(max_tardiness, tardiness)
            late_jobs += min(tardiness, 1)
            total_flow_time += completion - job.release
    return weighted_tardiness, max_tardiness, late_jobs, total_flow_time


@routine
def _of_work(shop: Shop, work: Work, zero: Lanes) -> tuple[Lanes, ...]:
    total_workload = max_workload = zero
    for machine in range(shop.machines.size):
        load = widened(work.loads[machine]) + shop.machines[machine].past_load
        total_workload += load
        max_workload = max(max_workload, load)
    total_setup_time = widened(work.setup_time) + shop.past[TOTAL_SETUP_TIME]
    moved_operations = widened(work.moved) + shop.past[MOVED_OPERATIONS]
    return total_setup_time, total_workload, max_workload, moved_operations


@routine
def weigh(shop: Shop, search: Record, measures: tuple[Lanes, ...]) -> Lanes:
    """What a schedule with these measures costs a search."""
    weights = search.weights
    if shop.measure_count == PAPER_MEASURES:
        makespan, tardiness = measures[MAKESPAN], measures[TOTAL_TARDINESS]
        return makespan * weights[MAKESPAN] + tardiness * weights[TOTAL_TARDINESS]
    cost = measures[MAKESPAN] * 0
    for index in range(ALL_MEASURES):
        if weights[index]:
            excess = max(measures[index] - search.caps[index], 0)
            cost += (measures[index] + excess * search.steepness) * weights[index]
    return cost
