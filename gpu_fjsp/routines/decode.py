"""Decoding: walk the rows, and append each operation to its machine as early as it can start.

Several chromosomes are decoded side by side, as the threads of a warp or interleaved on one core.
Their state lies in arrays of [item][lane], so that neighbouring lanes touch neighbouring words.
"""

from typing import NamedTuple

from numpy import int32, uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.records import Array, Record
from gpu_fjsp.routines.shop import Shop, carve

MALFORMED = -1


class Floor(NamedTuple):
    """The state of the shop floor after some rows."""

    job_ready: Array
    machine_ready: Array
    machine_row: Array
    """The row of the setup table for the machine's last operation."""
    last_operation: Array
    """Kept only by those who ask for it; it comes last, so that others need no room for it."""
    lanes: int


@routine
def floor_in(scratch: Array, shop: Shop, lanes: int) -> tuple[Floor, Array]:
    job_ready, scratch = carve(scratch, shop.jobs.size * lanes)
    machine_ready, scratch = carve(scratch, shop.machines.size * lanes)
    machine_row, scratch = carve(scratch, shop.machines.size * lanes)
    last_operation, scratch = carve(scratch, shop.jobs.size * lanes)
    return Floor(job_ready, machine_ready, machine_row, last_operation, lanes), scratch


@routine
def clear(shop: Shop, floor: Floor, lane: int, tracked: bool) -> None:
    for job in range(shop.jobs.size):
        floor.job_ready[job * floor.lanes + lane] = shop.jobs[job].release
        if tracked:
            floor.last_operation[job * floor.lanes + lane] = shop.jobs[job].first_operation - 1
    for machine in range(shop.machines.size):
        floor.machine_ready[machine * floor.lanes + lane] = shop.machines[machine].ready
        floor.machine_row[machine * floor.lanes + lane] = shop.machines[machine].start_row


@routine
def earliest_start(shop: Shop, floor: Floor, lane: int, option: Record) -> tuple[int, int]:
    """When an option could start processing if it came next, and the setup before that."""
    job, machine = option.job * floor.lanes + lane, option.machine * floor.lanes + lane
    if shop.classes == 0:
        return max(floor.job_ready[job], floor.machine_ready[machine]), 0
    setup = shop.setups[uint32(floor.machine_row[machine]) + option.column]
    job_allows = floor.job_ready[job] + (setup & shop.attached)
    return max(job_allows, floor.machine_ready[machine] + setup), setup


@routine
def place(shop: Shop, floor: Floor, lane: int, gene: uint32) -> tuple[int, int]:
    """Put an option on the floor. Returns its start and its setup."""
    option = shop.options[gene]
    job, machine = option.job * floor.lanes + lane, option.machine * floor.lanes + lane
    start, setup = earliest_start(shop, floor, lane, option)
    row, end = option.row, start + option.time
    floor.job_ready[job] = floor.machine_ready[machine] = end
    if shop.classes:
        floor.machine_row[machine] = row
    return start, setup


@routine
def admit(shop: Shop, floor: Floor, lane: int, gene: uint32) -> bool:
    """Whether a gene is an option that comes later in its job than the job's last one.

    If that holds for every row, no operation is repeated, and so none is missing.
    """
    if gene >= shop.options.size:
        return False
    job = shop.options[gene].job * floor.lanes + lane
    operation, last = int32(shop.option_operations[gene]), floor.last_operation[job]
    floor.last_operation[job] = operation
    return bool(operation > last)


@routine
def costs(shop: Shop, floor: Floor, lane: int) -> tuple[int, int]:
    """The makespan and the total tardiness."""
    makespan = tardiness = 0
    for job in range(shop.jobs.size):
        completion = floor.job_ready[job * floor.lanes + lane]
        makespan = max(makespan, completion)
        tardiness += max(completion - shop.jobs[job].due, 0)
    return makespan, tardiness
