"""First chromosomes: at random, by a dispatching rule, or greedily."""

from numpy import uint32, uint64

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.decode import (
    Floor,
    clear,
    clear_progress,
    floor_in,
    floor_words,
    place,
    placing_of,
)
from gpu_fjsp.routines.operators.heaps import EMPTY, HEAP_WORDS, heaps_in, popped, pushed
from gpu_fjsp.routines.operators.operator import operator
from gpu_fjsp.routines.random import derive, draw
from gpu_fjsp.routines.records import Array, Breeding
from gpu_fjsp.routines.shop import Shop, carve, fill, open_slot

SHORTEST, LONGEST = 1, -1
"""The rules of `by_rule`."""
FULL_WEIGHT = 16
"""The weight of an option's start in the score of `greedily`. Other weights count against it."""

_NEVER = 2**62
_ZERO_TIME_NOISE = 8
"""Noise is in proportion to the time. This stands in for a time of zero."""
_WASTE_WEIGHTS = 20, 64
_WORK_LEFT_WEIGHTS = 2, 12
"""Each greedy chromosome draws its own weights from these ranges."""


@operator(scratch_words=lambda sizes: floor_words(sizes, with_progress=True))
def at_random(breeding: Breeding, index: int, scratch: Array) -> None:
    """Every interleaving of the jobs is equally likely, and so is every machine."""
    task = breeding.tasks[index]
    shop, genes = open_slot(breeding, task.target)
    floor, _ = floor_in(scratch, shop)
    clear_progress(shop, floor)
    for row in range(genes.size):  # shuffle the job numbers as they come in
        other = draw(task.key, 2 * row, row + 1)
        genes[row] = genes[other]
        genes[other] = shop.operations[row].job
    for row in range(genes.size):
        operation = shop.operations[_advance(floor, genes[row])]
        genes[row] = operation.first_option + draw(task.key, 2 * row + 1, operation.option_count)


@operator(
    scratch_words=lambda sizes: floor_words(sizes, with_progress=True) + HEAP_WORDS * sizes.jobs,
    visits=lambda sizes: 2 * sizes.operations * sizes.jobs.bit_length() + sizes.options,
)
def by_rule(breeding: Breeding, index: int, scratch: Array) -> None:
    """Of the jobs' next operations take the one that the `rule` prefers, on the machine where it
    ends first. With a `noise` of 1, each end is blurred by up to the operation's time."""
    task = breeding.tasks[index]
    shop, genes = open_slot(breeding, task.target)
    floor, scratch = floor_in(scratch, shop)
    heaps, _ = heaps_in(scratch, shop.jobs.size)
    clear(shop, floor)
    clear_progress(shop, floor)
    waiting = EMPTY
    for job in range(shop.jobs.size):
        priority = task.rule * shortest_time(shop, shop.jobs[job].first_operation)
        waiting = pushed(heaps, waiting, job, priority)

    for row in range(genes.size):
        chosen, waiting = waiting, popped(heaps, waiting)
        operation = shop.operations[_advance(floor, chosen)]
        if _is_open(shop, floor, chosen):
            priority = task.rule * shortest_time(shop, _next_operation(floor, chosen))
            waiting = pushed(heaps, waiting, chosen, priority)

        key = derive(task.key, row)
        earliest = _NEVER
        for gene in range(operation.first_option, operation.first_option + operation.option_count):
            option = shop.options[gene]
            end = placing_of(shop, floor, option).end + task.noise * draw(
                key, gene, option.time + 1
            )
            if end < earliest:
                genes[row], earliest = gene, end
        place(shop, floor, genes[row])


@operator(
    scratch_words=lambda sizes: floor_words(sizes, with_progress=True) + sizes.jobs + sizes.options,
    visits=lambda sizes: sizes.jobs * sizes.options,
)
def greedily(breeding: Breeding, index: int, scratch: Array) -> None:
    """Always take the option that starts early, wastes little time, and serves a pressed job.

    The task has the weights of chance (`noise`) and of due dates (`urgency`).
    """
    task = breeding.tasks[index]
    shop, genes = open_slot(breeding, task.target)
    floor, scratch = floor_in(scratch, shop)
    work_left, scratch = carve(scratch, shop.jobs.size)
    regrets, _ = carve(scratch, shop.options.size)
    clear(shop, floor)
    clear_progress(shop, floor)
    fill(work_left, 0)
    for one in range(shop.operations.size):
        work_left[shop.operations[one].job] += shortest_time(shop, uint32(one))
    _find_regrets(
        shop, breeding.tables.shops[breeding.slots[task.target].shop].cheap_setup, regrets
    )
    waste_weight = _draw_between(task.key, -1, _WASTE_WEIGHTS)
    work_left_weight = _draw_between(task.key, -2, _WORK_LEFT_WEIGHTS)

    for row in range(genes.size):
        key = derive(task.key, row)
        lowest = _NEVER
        for job in range(shop.jobs.size):
            if not _is_open(shop, floor, job):
                continue
            slack = task.urgency * shop.jobs[job].due - work_left_weight * work_left[job]
            operation = shop.operations[_next_operation(floor, job)]
            first = operation.first_option
            for gene in range(first, first + operation.option_count):
                option = shop.options[uint32(gene)]
                placing = placing_of(shop, floor, option)
                start = placing.end - placing.time  # a pause counts as a later start
                waste = regrets[uint32(gene)] + placing.setup
                score = FULL_WEIGHT * start + waste_weight * waste + slack
                if score < lowest:
                    blur = option.time + 1 if option.time else _ZERO_TIME_NOISE
                    score += task.noise * draw(key, gene, blur)
                    if score < lowest:
                        genes[row], lowest = gene, score
        chosen = shop.options[genes[row]].job
        work_left[chosen] -= shortest_time(shop, _advance(floor, chosen))
        place(shop, floor, genes[row])


@routine
def _find_regrets(shop: Shop, cheap_setup: int, regrets: Array) -> None:
    """For each option, the time that it costs its job over the operation's best.

    It counts the setup that is saved where the job's next operation can stay on the machine.
    """
    for index in range(shop.operations.size - 1, -1, -1):
        operation = shop.operations[index]
        is_last = (
            index + 1 == shop.operations.size or shop.operations[index + 1].job != operation.job
        )
        stop, least = operation.first_option + operation.option_count, _NEVER
        for gene in range(operation.first_option, stop):
            regrets[gene] = shop.options[gene].time
            if shop.has_setups and not is_last:
                regrets[gene] -= _saved_by_staying(shop, cheap_setup, regrets, gene, index + 1)
            least = min(least, regrets[gene])
        for gene in range(operation.first_option, stop):
            regrets[gene] -= least


@routine
def _saved_by_staying(shop: Shop, cheap_setup: int, regrets: Array, gene: int, after: int) -> int:
    option, first = shop.options[gene], shop.operations[after].first_option
    for other in range(first, first + shop.operations[after].option_count):
        if shop.options[other].machine == option.machine:
            setup = shop.setups[option.row + shop.options[other].column]
            return max(cheap_setup - setup - regrets[other], 0)
    return 0


@routine
def _draw_between(key: uint64, counter: int, limits: tuple[int, int]) -> int:
    return limits[0] + draw(key, counter, limits[1] - limits[0])


@routine
def _is_open(shop: Shop, floor: Floor, job: int) -> bool:
    end = shop.jobs[job].first_operation + shop.jobs[job].operation_count
    return _next_operation(floor, job) < end


@routine
def _advance(floor: Floor, job: int) -> uint32:
    floor.last_operation[job] += 1
    return uint32(floor.last_operation[job])


@routine
def _next_operation(floor: Floor, job: int) -> uint32:
    return uint32(floor.last_operation[job] + 1)


@routine
def shortest_time(shop: Shop, index: uint32) -> int:
    operation, shortest = shop.operations[index], _NEVER
    for gene in range(operation.first_option, operation.first_option + operation.option_count):
        shortest = min(shortest, shop.options[gene].time)
    return shortest
