"""Gap filling: an operation may go into a machine's idle time, ahead of earlier rows."""

from typing import NamedTuple

from numpy import int64

from gpu_fjsp.model.measures import PAPER_MEASURES
from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.operators.encodings import Converting
from gpu_fjsp.routines.operators.operator import operator
from gpu_fjsp.routines.records import Array
from gpu_fjsp.routines.shop import Shop, any_shop_at, carve, copy, fill
from gpu_fjsp.routines.timing import find_break, times_after, travel

_NONE = -1


class _Plan(NamedTuple):
    """By row of the chromosome that was given."""

    genes: Array
    arrivals: Array
    starts: Array
    ends: Array
    next_on_machine: Array


@operator(
    scratch_words=lambda sizes: 7 * sizes.operations + sizes.machines + sizes.jobs,
    visits=lambda sizes: sizes.operations * (sizes.operations // sizes.machines + 2),
)
def fill_gaps(converting: Converting, index: int, scratch: Array) -> None:
    """Put each row in the first gap of its machine that holds it and delays nothing, and reorder
    the rows so that plain decoding gives those sequences. Gaps are judged without learning."""
    shop = any_shop_at(converting.tables, 0, PAPER_MEASURES)
    rows = shop.operations.size
    genes = converting.genes[index * rows :][:rows]
    given, scratch = carve(scratch, rows)
    arrivals, scratch = carve(scratch, rows)
    starts, scratch = carve(scratch, rows)
    ends, scratch = carve(scratch, rows)
    next_on_machine, scratch = carve(scratch, rows)
    next_in_job, scratch = carve(scratch, rows)
    waits, scratch = carve(scratch, rows)
    first_on_machine, scratch = carve(scratch, shop.machines.size)
    last_in_job, _ = carve(scratch, shop.jobs.size)
    plan = _Plan(given, arrivals, starts, ends, next_on_machine)

    copy(given, genes)
    fill(first_on_machine, _NONE)
    fill(last_in_job, _NONE)
    fill(next_in_job, _NONE)
    fill(waits, 0)
    for row in range(rows):
        job = shop.options[given[row]].job
        before = last_in_job[job]
        arrivals[row] = _arrival(shop, plan, before, row)
        _insert(shop, plan, first_on_machine, row)
        last_in_job[job] = row
        if before != _NONE:
            next_in_job[before] = row
            waits[row] += 1
    _write_in_order(plan, next_in_job, waits, genes)


@routine
def _arrival(shop: Shop, plan: _Plan, before: int, row: int) -> int:
    option = shop.options[plan.genes[row]]
    ready, source = int64(shop.jobs[option.job].release), int64(shop.jobs[option.job].origin)
    if before != _NONE:
        ready, source = int64(plan.ends[before]), int64(shop.options[plan.genes[before]].machine)
    return ready + (travel(shop, source, option.machine) if shop.has_transport else 0)  # type: ignore[arg-type]


@routine
def _insert(shop: Shop, plan: _Plan, first_on_machine: Array, row: int) -> None:
    machine = shop.options[plan.genes[row]].machine
    before, after = _NONE, first_on_machine[machine]
    while True:
        # Strictly earlier, or zero times could make a row wait for itself.
        if after == _NONE or plan.arrivals[row] < plan.starts[after]:
            plan.starts[row], plan.ends[row] = _times(shop, plan, before, row)
            if after == _NONE or _fits_before(shop, plan, row, after):
                break
        before, after = after, plan.next_on_machine[after]
    plan.next_on_machine[row] = after
    if before == _NONE:
        first_on_machine[machine] = row
    else:
        plan.next_on_machine[before] = row


@routine
def _fits_before(shop: Shop, plan: _Plan, row: int, after: int) -> bool:
    is_earlier = plan.starts[row] < plan.starts[after] and plan.ends[row] <= plan.starts[after]
    return is_earlier and _times(shop, plan, row, after)[0] <= plan.starts[after]


@routine
def _times(shop: Shop, plan: _Plan, before: int, row: int) -> tuple[int, int]:
    """A row's start and end, if it followed that row on its machine."""
    option = shop.options[plan.genes[row]]
    machine = shop.machines[option.machine]
    ready, setup_row = int64(machine.ready), int64(machine.start_row)
    if before != _NONE:
        ready, setup_row = int64(plan.ends[before]), int64(shop.options[plan.genes[before]].row)
    setup = int64(shop.setups[setup_row + option.column]) if shop.has_setups else 0
    next_break = find_break(shop, option.machine, ready) if shop.has_breaks else 0  # type: ignore[arg-type]
    arrival, time = int64(plan.arrivals[row]), int64(option.time)
    _, start, end = times_after(shop, option.machine, next_break, arrival, ready, setup, time)
    return start, end


@routine
def _write_in_order(plan: _Plan, next_in_job: Array, waits: Array, genes: Array) -> None:
    """Each row once its two predecessors are written. `waits` counts those in the job so far."""
    queue, count = plan.arrivals, 0
    for row in range(genes.size):
        if plan.next_on_machine[row] != _NONE:
            waits[plan.next_on_machine[row]] += 1
    for row in range(genes.size):
        if waits[row] == 0:
            queue[count] = row
            count += 1
    for place in range(genes.size):
        row = queue[place]
        genes[place] = plan.genes[row]
        for after in (next_in_job[row], plan.next_on_machine[row]):
            if after != _NONE:
                waits[after] -= 1
                if waits[after] == 0:
                    queue[count] = after
                    count += 1
