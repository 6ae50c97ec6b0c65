"""Decoding: walk the rows, and append each operation to its machine as early as it can start."""

from typing import NamedTuple

from numpy import int32, uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.measures import measure
from gpu_fjsp.routines.records import SETUP_STARTS, STARTS, Array, DecodeOrder, Decoding, Record
from gpu_fjsp.routines.shop import Shop, Sizes, carve
from gpu_fjsp.routines.timing import start_after


class Floor(NamedTuple):
    """The state of the shop floor after some rows of one chromosome."""

    job_ready: Array
    machines: Array
    """For each: when it is ready, and the row of the setup table for its last operation.
    They share an array because a CPU's decoder has no register to spare."""
    last_operation: Array
    """Each job's progress. It comes last, so that whoever does not use it needs no room for it."""


@routine
def floor_words(sizes: Sizes, with_progress: bool) -> int:
    return sizes.jobs + 2 * sizes.machines + sizes.jobs * with_progress


@routine
def floor_in(scratch: Array, shop: Shop) -> tuple[Floor, Array]:
    job_ready, scratch = carve(scratch, shop.jobs.size)
    machines, scratch = carve(scratch, 2 * shop.machines.size)
    last_operation, scratch = carve(scratch, shop.jobs.size)
    return Floor(job_ready, machines, last_operation), scratch


@routine
def _ready(machine: int) -> int:
    return 2 * machine


@routine
def _row(machine: int) -> int:
    return 2 * machine + 1


@routine
def clear(shop: Shop, floor: Floor) -> None:
    for job in range(shop.jobs.size):
        floor.job_ready[job] = shop.jobs[job].release
    for machine in range(shop.machines.size):
        floor.machines[_ready(machine)] = shop.machines[machine].ready
        floor.machines[_row(machine)] = shop.machines[machine].start_row


@routine
def clear_progress(shop: Shop, floor: Floor) -> None:
    for job in range(shop.jobs.size):
        floor.last_operation[job] = shop.jobs[job].first_operation - 1


@routine
def earliest_start(shop: Shop, floor: Floor, option: Record) -> tuple[int, int]:
    """When an option could start processing if it came next, and the setup before that."""
    setup = 0
    if shop.has_setups:
        setup = shop.setups[uint32(floor.machines[_row(option.machine)]) + option.column]
    machine_ready = floor.machines[_ready(option.machine)]
    return start_after(shop, floor.job_ready[option.job], machine_ready, setup), setup


@routine
def place(shop: Shop, floor: Floor, gene: uint32) -> tuple[int, int, int]:
    """Put an option on the floor. Returns its start, its setup and its end."""
    option = shop.options[gene]
    job, machine, row = option.job, option.machine, option.row
    start, setup = earliest_start(shop, floor, option)
    end = start + option.time
    floor.job_ready[job] = floor.machines[_ready(machine)] = end
    if shop.has_setups:
        floor.machines[_row(machine)] = row
    return start, setup, end


@routine
def time_wanted(times: int, start: int, setup: int, end: int) -> int:
    """Of what `place` returns, the time that an order asks for."""
    if times == SETUP_STARTS:
        return start - setup
    return start if times == STARTS else end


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
    measures = measure(shop, floor.job_ready)
    for index in range(len(measures)):
        decoding.measures[index * order.chromosomes + chromosome] = measures[index]
