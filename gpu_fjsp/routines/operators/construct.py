"""First chromosomes: at random, by a dispatching rule, or greedily."""

from numpy import uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.decode import Floor, clear, earliest_start, floor_in, place
from gpu_fjsp.routines.random import derive, draw
from gpu_fjsp.routines.records import Array, Breeding
from gpu_fjsp.routines.shop import Shop, carve, fill, open_slot

SHORTEST, LONGEST = 1, -1
_NEVER = 2**62
_BLUR = 8
"""Noise is in proportion to the time. This stands in for a time of zero."""


@routine
def at_random(breeding: Breeding, index: int, scratch: Array) -> None:
    """Every interleaving of the jobs is equally likely, and so is every machine."""
    task = breeding.tasks[index]
    shop, genes = open_slot(breeding, task.target)
    floor, _ = floor_in(scratch, shop, 1)
    clear(shop, floor, 0, True)
    for row in range(genes.size):  # shuffle the job numbers as they come in
        other = draw(task.key, 2 * row, row + 1)
        genes[row] = genes[other]
        genes[other] = shop.operations[row].job
    for row in range(genes.size):
        operation = shop.operations[_advance(floor, genes[row])]
        genes[row] = operation.first_option + draw(task.key, 2 * row + 1, operation.option_count)


@routine
def by_rule(breeding: Breeding, index: int, scratch: Array) -> None:
    """Of the jobs' next operations take the SHORTEST or LONGEST (`low`), on the machine where it
    ends first. With noise (`high` = 1), each end is blurred by up to the operation's time."""
    task = breeding.tasks[index]
    shop, genes = open_slot(breeding, task.target)
    floor, scratch = floor_in(scratch, shop, 1)
    priority, _ = carve(scratch, shop.jobs.size)
    clear(shop, floor, 0, True)
    for job in range(shop.jobs.size):
        priority[job] = task.low * _shortest_time(shop, shop.jobs[job].first_operation)

    for row in range(genes.size):
        chosen, lowest = 0, _NEVER
        for job in range(shop.jobs.size):
            if priority[job] < lowest and _is_open(shop, floor, job):
                chosen, lowest = job, priority[job]
        operation = shop.operations[_advance(floor, chosen)]
        if _is_open(shop, floor, chosen):
            priority[chosen] = task.low * _shortest_time(shop, _next_operation(floor, chosen))

        key, earliest = derive(task.key, row), _NEVER
        for gene in range(operation.first_option, operation.first_option + operation.option_count):
            option = shop.options[gene]
            start, _setup = earliest_start(shop, floor, 0, option)
            end = start + option.time + task.high * draw(key, gene, option.time + 1)
            if end < earliest:
                genes[row], earliest = gene, end
        place(shop, floor, 0, genes[row])


@routine
def greedily(breeding: Breeding, index: int, scratch: Array) -> None:
    """Always take the option that starts early, wastes little time, and serves a pressed job.

    `low` is the noise and `high` the weight of due dates, both in sixteenths.
    """
    task = breeding.tasks[index]
    shop, genes = open_slot(breeding, task.target)
    floor, scratch = floor_in(scratch, shop, 1)
    work_left, scratch = carve(scratch, shop.jobs.size)
    shortest, _ = carve(scratch, genes.size)
    clear(shop, floor, 0, True)
    fill(work_left, 0)
    for one in range(shop.operations.size):
        shortest[one] = _shortest_time(shop, uint32(one))
        work_left[shop.operations[one].job] += shortest[one]
    thrift, pressure = 20 + draw(task.key, -1, 44), 2 + draw(task.key, -2, 10)

    for row in range(genes.size):
        key, lowest = derive(task.key, row), _NEVER
        for job in range(shop.jobs.size):
            if not _is_open(shop, floor, job):
                continue
            leisure = task.high * shop.jobs[job].due - pressure * work_left[job]
            operation = shop.operations[_next_operation(floor, job)]
            least = shortest[_next_operation(floor, job)]
            first = operation.first_option
            for gene in range(first, first + operation.option_count):
                option = shop.options[uint32(gene)]
                start, setup = earliest_start(shop, floor, 0, option)
                score = 16 * start + thrift * (option.time - least + setup) + leisure
                if score < lowest:
                    score += task.low * draw(key, gene, option.time + 1 if option.time else _BLUR)
                    if score < lowest:
                        genes[row], lowest = gene, score
        chosen = shop.options[genes[row]].job
        work_left[chosen] -= shortest[_advance(floor, chosen)]
        place(shop, floor, 0, genes[row])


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
def _shortest_time(shop: Shop, index: uint32) -> int:
    operation, shortest = shop.operations[index], _NEVER
    for gene in range(operation.first_option, operation.first_option + operation.option_count):
        shortest = min(shortest, shop.options[gene].time)
    return shortest
