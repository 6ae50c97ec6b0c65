"""Decoding: walk the rows, and append each operation to its machine as early as it can start."""

from typing import NamedTuple

from numpy import int32, uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import widened
from gpu_fjsp.routines.measures import Work, counts_work, is_moved, measure
from gpu_fjsp.routines.records import SETUP_STARTS, STARTS, Array, DecodeOrder, Decoding, Record
from gpu_fjsp.routines.shop import Shop, Sizes, carve, sizes_of
from gpu_fjsp.routines.timing import (
    begin_of_break,
    learned,
    pass_breaks,
    start_after,
    times_after,
    travel,
)

# A floor's extras: two totals, four words for each machine, and one for each job
_SETUP_TIME, _MOVED, _FIRST_LOAD = range(3)


class Floor(NamedTuple):
    """The state of the shop floor after some rows of one chromosome.

    Whoever does not use its last arrays needs no room for them.
    """

    job_ready: Array
    machines: Array
    """For each: when it is ready, and the row of the setup table for its last operation.
    They share an array because a CPU's decoder has no register to spare."""
    last_operation: Array
    """Each job's progress."""
    extras: Array


class Placing(NamedTuple):
    setup_start: int
    start: int
    end: int
    # In working time
    setup: int
    time: int


@routine
def floor_words(sizes: Sizes, with_progress: bool) -> int:
    progress = sizes.jobs * (with_progress | sizes.has_extras)
    return sizes.jobs + 2 * sizes.machines + progress + _extra_words(sizes)


@routine
def _extra_words(sizes: Sizes) -> int:
    return (_FIRST_LOAD + 4 * sizes.machines + sizes.jobs) * sizes.has_extras


@routine
def floor_in(scratch: Array, shop: Shop) -> tuple[Floor, Array]:
    job_ready, scratch = carve(scratch, shop.jobs.size)
    machines, scratch = carve(scratch, 2 * shop.machines.size)
    last_operation, scratch = carve(scratch, shop.jobs.size)
    extras, scratch = carve(scratch, _extra_words(sizes_of(shop)))
    return Floor(job_ready, machines, last_operation, extras), scratch


@routine
def _ready(machine: int) -> int:
    return 2 * machine


@routine
def _row(machine: int) -> int:
    return 2 * machine + 1


@routine
def _position(shop: Shop, machine: int) -> int:
    """Of the machine's next operation."""
    return uint32(_FIRST_LOAD + shop.machines.size + machine)  # type: ignore[return-value]


@routine
def _next_break(shop: Shop, machine: int) -> int:
    return uint32(_FIRST_LOAD + 2 * shop.machines.size + machine)  # type: ignore[return-value]


@routine
def _break_begin(shop: Shop, machine: int) -> int:
    """Of its next break. Most operations end before that, and need no other test."""
    return uint32(_FIRST_LOAD + 3 * shop.machines.size + machine)  # type: ignore[return-value]


@routine
def _last_machine(shop: Shop, job: int) -> int:
    return uint32(_FIRST_LOAD + 4 * shop.machines.size + job)  # type: ignore[return-value]


@routine
def clear(shop: Shop, floor: Floor) -> None:
    for job in range(shop.jobs.size):
        floor.job_ready[job] = shop.jobs[job].release
    for machine in range(shop.machines.size):
        floor.machines[_ready(machine)] = shop.machines[machine].ready
        floor.machines[_row(machine)] = shop.machines[machine].start_row
    if shop.has_extras:
        floor.extras[_SETUP_TIME] = floor.extras[_MOVED] = 0
        for job in range(shop.jobs.size):
            floor.extras[_last_machine(shop, job)] = shop.jobs[job].origin
        for machine in range(shop.machines.size):
            floor.extras[_FIRST_LOAD + machine] = 0
            floor.extras[_position(shop, machine)] = shop.machines[machine].past_count + 1
            floor.extras[_next_break(shop, machine)] = shop.machines[machine].first_break
            floor.extras[_break_begin(shop, machine)] = begin_of_break(
                shop, machine, shop.machines[machine].first_break
            )


@routine
def clear_progress(shop: Shop, floor: Floor) -> None:
    for job in range(shop.jobs.size):
        floor.last_operation[job] = shop.jobs[job].first_operation - 1


@routine
def placing_of(shop: Shop, floor: Floor, option: Record) -> Placing:
    """The times of an option, if it came next."""
    job, machine = option.job, option.machine
    job_ready = widened(floor.job_ready[job])
    machine_ready = widened(floor.machines[_ready(machine)])
    time, setup = widened(option.time), 0
    if shop.has_setups:
        setup = shop.setups[uint32(floor.machines[_row(machine)]) + option.column]
    if shop.has_learning:
        time = learned(shop, time, floor.extras[_position(shop, machine)])
        if shop.learns_setups:
            setup = learned(shop, setup, floor.extras[_position(shop, machine)])
    if shop.has_transport:
        job_ready += travel(shop, floor.extras[_last_machine(shop, job)], machine)
    start = start_after(shop, job_ready, machine_ready, setup)
    setup_start, end = start - setup, start + time
    if shop.has_breaks and end >= floor.extras[_break_begin(shop, machine)]:
        next_break = floor.extras[_next_break(shop, machine)]
        setup_start, start, end = times_after(
            shop, machine, next_break, job_ready, machine_ready, setup, time
        )
    return Placing(setup_start, start, end, setup, time)


@routine
def place(shop: Shop, floor: Floor, gene: uint32) -> Placing:
    """Put an option on the floor."""
    option = shop.options[gene]
    job, machine, row = option.job, option.machine, option.row
    placing = placing_of(shop, floor, option)
    floor.job_ready[job] = floor.machines[_ready(machine)] = placing.end
    if shop.has_setups:
        floor.machines[_row(machine)] = row
    if shop.has_learning:
        floor.extras[_position(shop, machine)] += 1
    if shop.has_transport:
        floor.extras[_last_machine(shop, job)] = machine
    if shop.has_breaks and placing.end >= floor.extras[_break_begin(shop, machine)]:
        index = pass_breaks(shop, machine, floor.extras[_next_break(shop, machine)], placing.end)
        floor.extras[_next_break(shop, machine)] = index
        floor.extras[_break_begin(shop, machine)] = begin_of_break(shop, machine, index)
    if counts_work(shop):
        floor.extras[uint32(_FIRST_LOAD + machine)] += placing.time
        floor.extras[_SETUP_TIME] += placing.setup
        floor.extras[_MOVED] += is_moved(shop, shop.option_operations[gene], machine)
    return placing


@routine
def time_wanted(times: int, placing: Placing) -> int:
    """The time that an order asks for."""
    if times == SETUP_STARTS:
        return placing.setup_start
    return placing.start if times == STARTS else placing.end


@routine
def admit(shop: Shop, floor: Floor, gene: uint32) -> bool:
    """Whether a gene is an option that comes later in its job than the job's last one.

    If that holds for every row, no operation is repeated, and so none is missing.
    """
    if gene >= shop.options.size:
        return False
    job = shop.options[gene].job
    operation = int32(shop.option_operations[gene])
    last = floor.last_operation[job]
    floor.last_operation[job] = operation
    return bool(operation > last)


@routine
def write_measures(
    shop: Shop, floor: Floor, decoding: Decoding, order: DecodeOrder, chromosome: int
) -> None:
    loads, setup_time, moved = floor.extras[_FIRST_LOAD:], 0, 0
    if counts_work(shop):
        setup_time, moved = floor.extras[_SETUP_TIME], floor.extras[_MOVED]
    measures = measure(shop, floor.job_ready, Work(loads, setup_time, moved))
    for index in range(len(measures)):
        if index < shop.measure_count:
            decoding.measures[index * order.chromosomes + chromosome] = measures[index]
    if shop.has_extras and order.details:
        column = decoding.measures[len(measures) * order.chromosomes + chromosome :]
        for job in range(shop.jobs.size):
            column[job * order.chromosomes] = floor.job_ready[job]
        for machine in range(shop.machines.size):
            column[(shop.jobs.size + machine) * order.chromosomes] = loads[machine]
