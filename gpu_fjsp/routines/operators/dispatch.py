"""A first schedule for a large shop, in O(N log N): dispatching forwards and backwards.

Each machine has a queue. Whenever it is free, it takes the waiting job of highest priority. Then
the shop is mirrored, and what ended last goes first; and so on. Each pass shows the next how long
the way on from every operation really is. The passes know no extension, and the mirror no setups.
"""

from typing import NamedTuple

from numpy import uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.operators.construct import FULL_WEIGHT, shortest_time
from gpu_fjsp.routines.operators.heaps import EMPTY, HEAP_WORDS, Heaps, heaps_in, popped, pushed
from gpu_fjsp.routines.operators.operator import operator
from gpu_fjsp.routines.random import draw
from gpu_fjsp.routines.records import Array, Breeding, Record
from gpu_fjsp.routines.shop import Shop, Sizes, carve, copy, fill, open_slot
from gpu_fjsp.routines.team import NO_VALUE

FORWARDS, BACKWARDS = 1, -1
_ROUND_TRIPS = 8
_WASTE_WEIGHTS = 2, 12
"""How much a slower machine's extra time counts against a shorter queue. Each task draws one."""
_SETUP_CANDIDATES = 8
"""A machine takes the one with the shortest setup among so many of the first in its queue."""
_VISITS_PER_OPERATION = 40 * _ROUND_TRIPS


class Dispatcher(NamedTuple):
    heaps: Heaps
    # By operation, and by row
    priority: Array
    gene: Array
    order: Array
    # By job
    operation: Array
    """The one that it waits for or runs."""
    is_running: Array
    # By machine
    queue: Array
    is_busy: Array
    setup_row: Array
    backlog: Array
    """When it would be done with all that it has been given."""
    # Lists
    touched: Array
    passed_over: Array


def _words(sizes: Sizes) -> int:
    return (
        3 * sizes.operations
        + (HEAP_WORDS + 4) * sizes.jobs
        + 4 * sizes.machines
        + _SETUP_CANDIDATES
    )


@routine
def _dispatcher_in(scratch: Array, shop: Shop) -> Dispatcher:
    rows, jobs, machines = shop.operations.size, shop.jobs.size, shop.machines.size
    heaps, scratch = heaps_in(scratch, jobs)
    priority, scratch = carve(scratch, rows)
    gene, scratch = carve(scratch, rows)
    order, scratch = carve(scratch, rows)
    operation, scratch = carve(scratch, jobs)
    is_running, scratch = carve(scratch, jobs)
    queue, scratch = carve(scratch, machines)
    is_busy, scratch = carve(scratch, machines)
    setup_row, scratch = carve(scratch, machines)
    backlog, scratch = carve(scratch, machines)
    touched, scratch = carve(scratch, 2 * jobs)
    passed_over, scratch = carve(scratch, _SETUP_CANDIDATES)
    by_machine = queue, is_busy, setup_row, backlog
    return Dispatcher(
        heaps, priority, gene, order, operation, is_running, *by_machine, touched, passed_over
    )


@operator(scratch_words=_words, visits=lambda sizes: _VISITS_PER_OPERATION * sizes.operations)
def by_dispatch(breeding: Breeding, index: int, scratch: Array) -> None:
    """The best forward pass. Where due dates have `urgency`, only the first, which heeds them."""
    task = breeding.tasks[index]
    shop, genes = open_slot(breeding, task.target)
    state = _dispatcher_in(scratch, shop)
    _prioritise_by_work_left(shop, state, task)
    fill(state.gene, EMPTY)
    waste_weight = _WASTE_WEIGHTS[0] + draw(task.key, -1, _WASTE_WEIGHTS[1] - _WASTE_WEIGHTS[0])
    shortest = NO_VALUE
    for turn in range(1 if task.urgency else 2 * _ROUND_TRIPS + 1):
        direction = BACKWARDS if turn % 2 else FORWARDS
        makespan = _dispatch(shop, state, direction, waste_weight)
        if direction == FORWARDS and makespan < shortest:
            shortest = makespan
            copy(genes, state.order)


@routine
def _prioritise_by_work_left(shop: Shop, state: Dispatcher, task: Record) -> None:
    for job in shop.jobs:
        work_left = 0
        for operation in range(
            job.first_operation + job.operation_count - 1, job.first_operation - 1, -1
        ):
            time = shortest_time(shop, uint32(operation))
            work_left += time
            slack = job.due * task.urgency // FULL_WEIGHT
            state.priority[operation] = work_left - draw(task.key, operation, time + 1) - slack


@routine
def _dispatch(shop: Shop, state: Dispatcher, direction: int, waste_weight: int) -> int:
    """One pass. It leaves each operation's end as its priority. Returns the makespan."""
    heaps, events, row, now = state.heaps, _begin(shop, state, direction), 0, 0
    while events != EMPTY:
        now, touched = heaps.key[events], 0
        while events != EMPTY and heaps.key[events] == now:
            job, events = events, popped(heaps, events)
            if state.is_running[job]:
                machine = shop.options[state.gene[state.operation[job]]].machine
                state.is_busy[machine] = state.is_running[job] = False
                state.touched[touched] = machine
                touched += 1
                state.operation[job] += direction
            if (
                0
                <= state.operation[job] - shop.jobs[job].first_operation
                < shop.jobs[job].operation_count
            ):
                state.touched[touched] = _enqueue(shop, state, job, now, waste_weight)
                touched += 1

        for machine in state.touched[:touched]:
            if not state.is_busy[machine] and state.queue[machine] != EMPTY:
                has_setups = shop.has_setups and direction == FORWARDS
                job, setup = _take_job(shop, state, machine, has_setups)
                operation = state.operation[job]
                state.order[row] = gene = state.gene[operation]
                row += 1
                ready = shop.machines[machine].ready if direction == FORWARDS else 0
                state.priority[operation] = end = max(now, ready) + setup + shop.options[gene].time
                state.is_busy[machine] = state.is_running[job] = True
                state.setup_row[machine] = shop.options[gene].row
                events = pushed(heaps, events, job, end)
    return now


@routine
def _begin(shop: Shop, state: Dispatcher, direction: int) -> int:
    """Returns the heap of events: each job's release."""
    for machine in range(shop.machines.size):
        state.queue[machine] = EMPTY
        state.is_busy[machine] = False
        state.setup_row[machine] = shop.machines[machine].start_row
        state.backlog[machine] = shop.machines[machine].ready
    events = EMPTY
    for index in range(shop.jobs.size):
        job, is_mirrored = shop.jobs[index], direction == BACKWARDS
        state.operation[index] = job.first_operation + (job.operation_count - 1) * is_mirrored
        state.is_running[index] = False
        events = pushed(state.heaps, events, index, 0 if is_mirrored else job.release)
    return events


@routine
def _enqueue(shop: Shop, state: Dispatcher, job: int, now: int, waste_weight: int) -> int:
    """The first pass chooses the machines, and the others keep them. Returns the machine."""
    index = state.operation[job]
    if state.gene[index] == EMPTY:
        operation, lowest = shop.operations[index], NO_VALUE
        for gene in range(operation.first_option, operation.first_option + operation.option_count):
            option = shop.options[gene]
            score = max(state.backlog[option.machine], now) + waste_weight * option.time
            if score < lowest:
                state.gene[index], lowest = gene, score
    option = shop.options[state.gene[index]]
    machine = option.machine
    state.backlog[machine] = max(state.backlog[machine], now) + option.time
    state.queue[machine] = pushed(state.heaps, state.queue[machine], job, -state.priority[index])
    return machine


@routine
def _take_job(shop: Shop, state: Dispatcher, machine: int, has_setups: bool) -> tuple[int, int]:
    """Out of the machine's queue. Returns it with its setup."""
    heaps, queue = state.heaps, state.queue[machine]
    chosen, shortest, count = queue, NO_VALUE, 0
    while queue != EMPTY and count < _SETUP_CANDIDATES and shortest > 0:
        column = shop.options[state.gene[state.operation[queue]]].column
        setup = shop.setups[uint32(state.setup_row[machine]) + column] if has_setups else 0
        if setup < shortest:
            chosen, shortest = queue, setup
        state.passed_over[count] = queue
        count += 1
        queue = popped(heaps, queue)
    for job in state.passed_over[:count]:
        if job != chosen:
            queue = pushed(heaps, queue, job, heaps.key[job])
    state.queue[machine] = queue
    return chosen, shortest
