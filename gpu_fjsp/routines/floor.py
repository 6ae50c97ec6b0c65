"""The shop floor of the `numba` and `numba-cuda` decoders: the twin of `kernels/core/floor.h`.

A floor is one array of words: the count of moves, and those of each strand, machine and worker.
"""

from typing import Any

from numpy import int64, uint32

from gpu_fjsp.model.measures import FURTHER_MEASURES, PLACES
from gpu_fjsp.routines.jit import helper
from gpu_fjsp.routines.packing import Sizes
from gpu_fjsp.routines.records import (
    FOR_SETUP,
    NO_TIMES,
    SETUP_STARTS,
    STARTS,
    THROUGHOUT,
    UNATTENDED,
    Array,
    Decoding,
    Tables,
)

Record = Any
Times = tuple[int, int, int]
"""The start of the setup, the start of processing, and the end."""

_STRAND_READY, _NEXT_OPERATION, _LAST_MACHINE, _STRAND_WORDS = range(4)
_MACHINE_READY, _SETUP_ROW, _POSITION, _NEXT_BREAK, _LOAD, _SETUPS, _MACHINE_WORDS = range(7)
_WORKER_READY, _WORKER_LOAD, _WORKER_WORDS = range(3)
_ALL_MOVED, _TOTAL_WORDS = range(2)

_MAKESPAN, _TARDINESS = PLACES["makespan"], PLACES["total_tardiness"]
_WEIGHTED, _WORST = PLACES["weighted_tardiness"], PLACES["max_tardiness"]
_LATE_JOBS, _FLOW_TIME = PLACES["late_jobs"], PLACES["total_flow_time"]
_MOVED, _MEASURE_COUNT = PLACES["moved_operations"], len(PLACES)


def floor_words(sizes: Sizes) -> int:
    of_resources = sizes.machines * _MACHINE_WORDS + sizes.workers * _WORKER_WORDS
    return _TOTAL_WORDS + sizes.strands * _STRAND_WORDS + of_resources


@helper
def _strand_words(strand: int) -> uint32:
    return uint32(_TOTAL_WORDS + strand * _STRAND_WORDS)


@helper
def _machine_words(shop: Record, machine: int) -> uint32:
    return uint32(_strand_words(shop.strand_count) + machine * _MACHINE_WORDS)


@helper
def _worker_words(shop: Record, worker: int) -> uint32:
    return uint32(_machine_words(shop, shop.machine_count) + worker * _WORKER_WORDS)


@helper
def successor(operation: int) -> int:
    """A strand's operations are numbered along it."""
    return operation + 1


@helper
def clear(tables: Tables, shop: Record, floor: Array) -> None:
    floor[_ALL_MOVED] = 0
    for index in range(shop.strand_count):
        strand, words = tables.strands[shop.first_strand + index], _strand_words(index)
        floor[words + _STRAND_READY] = strand.release
        floor[words + _NEXT_OPERATION] = strand.first_operation
        floor[words + _LAST_MACHINE] = strand.origin
    for index in range(shop.worker_count):
        words = _worker_words(shop, index)
        floor[words + _WORKER_READY] = tables.workers[shop.first_worker + index].ready
        floor[words + _WORKER_LOAD] = 0
    for index in range(shop.machine_count):
        machine, words = tables.machines[shop.first_machine + index], _machine_words(shop, index)
        floor[words + _MACHINE_READY] = machine.ready
        floor[words + _SETUP_ROW] = machine.start_row
        floor[words + _POSITION] = machine.past_count
        floor[words + _NEXT_BREAK] = machine.first_break
        floor[words + _LOAD] = floor[words + _SETUPS] = 0


@helper
def admit_rows(tables: Tables, shop: Record, floor: Array, genes: Array) -> bool:
    """Whether each gene is an option of its strand's next operation, and waits for no open one."""
    is_sound = True
    for row in range(genes.size):
        is_option = uint32(genes[row]) < shop.option_count
        gene = uint32(shop.first_option + uint32(genes[row]) * is_option)
        word = uint32(_strand_words(tables.options[gene].strand) + _NEXT_OPERATION)
        is_sound &= is_option & (tables.option_operations[gene] == floor[word])
        floor[word] = successor(floor[word])
        if shop.arc_count:
            ties = tables.ties[shop.first_tie + gene - shop.first_option]
            for index in range(shop.first_arc + ties.first_join, shop.first_arc + ties.join_stop):
                arc = tables.arcs[index]
                is_sound &= floor[_strand_words(arc.strand) + _NEXT_OPERATION] > arc.operation
    return is_sound


@helper
def place_rows(decoding: Decoding, shop: Record, floor: Array, genes: Array, times: Array) -> None:
    """Append each to its machine as early as it can start. `times` may be `genes` itself."""
    tables, order = decoding.tables, decoding.order
    options, setups = tables.options[shop.first_option :], tables.setups[shop.first_setup :]
    first_machine_word, attached = _machine_words(shop, 0), shop.attached
    is_plain = not (shop.factor_count or shop.transport_count or shop.break_count or shop.tie_count)
    if is_plain and order.times == NO_TIMES and not order.measures & FURTHER_MEASURES:
        for row in range(genes.size):
            option = options[uint32(genes[row])]
            strand = _strand_words(option.strand)
            machine = uint32(first_machine_word + option.machine * _MACHINE_WORDS)
            setup = setups[uint32(floor[machine + _SETUP_ROW] + option.column)]
            start = _start_after(attached, floor[strand], floor[machine], setup)
            floor[strand] = floor[machine] = start + option.time
            floor[machine + _SETUP_ROW] = option.row
        return
    for row in range(genes.size):
        setup_start, start, end = _place(
            tables, shop, floor, shop.first_option + uint32(genes[row])
        )
        if order.times != NO_TIMES:
            wanted = start if order.times == STARTS else end
            times[row] = setup_start if order.times == SETUP_STARTS else wanted


@helper
def _start_after(attached: int, arrival: int, ready: int, setup: int) -> int:
    return max(arrival + (setup & attached), ready + setup)


@helper
def _place(tables: Tables, shop: Record, floor: Array, gene: int) -> Times:
    option = tables.options[gene]
    strand, machine = _strand_words(option.strand), _machine_words(shop, option.machine)
    time = int64(option.time)
    setup = int64(tables.setups[shop.first_setup + floor[machine + _SETUP_ROW] + option.column])
    floor[machine + _POSITION] += 1
    if shop.factor_count:
        factor = tables.factors[shop.first_factor + floor[machine + _POSITION]]
        time = time * factor + 2**31 >> 32
        setup = setup * factor + 2**31 >> 32 if shop.learns_setups else setup
    arrival = _arrival_from(tables, shop, floor, option.strand, option.machine)
    ready = int64(floor[machine + _MACHINE_READY])
    breaks = tables.breaks[:0]
    if shop.break_count:
        stop = shop.first_break + tables.machines[shop.first_machine + option.machine].break_stop
        first = shop.first_break + floor[machine + _NEXT_BREAK]
        while first < stop and tables.breaks[first].end <= ready:
            first += 1
        floor[machine + _NEXT_BREAK] = first - shop.first_break
        breaks = tables.breaks[first:stop]

    if shop.tie_count:
        ties = tables.ties[shop.first_tie + gene - shop.first_option]
        arrival = max(arrival, ties.arrival)
        for index in range(shop.first_arc + ties.first_join, shop.first_arc + ties.join_stop):
            earlier = tables.arcs[index].strand
            arrival = max(arrival, _arrival_from(tables, shop, floor, earlier, option.machine))
        times = _attended(tables, shop, floor, ties, breaks, arrival, ready, setup, time)
        floor[strand + _STRAND_READY] = times[2] + ties.wait
    else:
        times = _timed(shop, breaks, arrival, ready, setup, time)
        floor[strand + _STRAND_READY] = times[2]

    floor[machine + _MACHINE_READY] = times[2]
    floor[strand + _LAST_MACHINE], floor[machine + _SETUP_ROW] = option.machine, option.row
    home = tables.operations[shop.first_operation + tables.option_operations[gene]].home
    floor[machine + _LOAD] += time
    floor[machine + _SETUPS] += setup
    floor[_ALL_MOVED] += (home >= 0) & (home != option.machine)
    return times


@helper
def _arrival_from(tables: Tables, shop: Record, floor: Array, strand: int, machine: int) -> int64:
    words = _strand_words(strand)
    arrival = int64(floor[words + _STRAND_READY])
    if shop.transport_count:
        pair = floor[words + _LAST_MACHINE] * shop.machine_count + machine
        arrival += tables.transports[shop.first_transport + pair]
    return arrival


@helper
def _attended(
    tables: Tables,
    shop: Record,
    floor: Array,
    ties: Record,
    breaks: Array,
    arrival: int,
    ready: int,
    setup: int,
    time: int,
) -> Times:
    """With its worker, if it holds one. The `breaks` are the machine's."""
    if ties.attendance == UNATTENDED or (ties.attendance == FOR_SETUP and setup == 0):
        return _timed(shop, breaks, arrival, ready, setup, time)
    worker, stays = _worker_words(shop, ties.worker), ties.attendance == THROUGHOUT
    ready = max(ready, floor[worker + _WORKER_READY])
    shared = tables.breaks[shop.first_break + ties.first_break : shop.first_break + ties.break_stop]
    if stays or shared.size == 0:
        times = _timed(shop, shared if shared.size else breaks, arrival, ready, setup, time)
    else:
        times = _with_resting_setter(shop, breaks, shared, arrival, ready, setup, time)
    floor[worker + _WORKER_READY] = times[2] if stays else times[1]
    floor[worker + _WORKER_LOAD] += setup + time * stays
    return times


@helper
def _timed(shop: Record, breaks: Array, arrival: int, ready: int, setup: int, time: int) -> Times:
    if breaks.size and not shop.avoids_breaks:
        return _paused(breaks, shop.attached, arrival, ready, setup, time)
    start = _start_after(shop.attached, arrival, ready, setup)
    start = _in_gap(breaks, start - setup, setup + time) + setup
    return start - setup, start, start + time


@helper
def _with_resting_setter(
    shop: Record, own: Array, shared: Array, arrival: int, ready: int, setup: int, time: int
) -> Times:
    """The setup keeps to the breaks of both, and the processing to the machine's own."""
    if not shop.avoids_breaks:
        begin = _paused(shared, shop.attached, arrival, ready, setup, 0)[0]
        set_up = _paused(shared, 0, begin, begin, 0, setup)[2]
        _, start, end = _paused(own, 0, arrival, set_up, 0, time)
        return begin, start, end
    begin, attended = _start_after(shop.attached, arrival, ready, setup) - setup, -1
    while begin != attended:
        attended = _in_gap(shared, begin, setup)
        begin = _in_gap(own, attended, setup + time)
    return begin, begin + setup, begin + setup + time


@helper
def _paused(breaks: Array, attached: int, arrival: int, ready: int, setup: int, time: int) -> Times:
    """Take the breaks out of the time, apply the plain rule, and put them back."""
    worked_at_arrival = arrival = max(arrival, ready)
    worked_when_ready = ready
    for index in range(breaks.size):
        begin, end = breaks[index].begin, breaks[index].end
        if begin > arrival:
            break
        worked_at_arrival -= min(arrival, end) - begin
        worked_when_ready -= max(min(ready, end) - begin, 0)
    start = _start_after(attached, worked_at_arrival, worked_when_ready, setup)
    setup_start, done = start - setup, start + time
    for index in range(breaks.size):
        begin, length = breaks[index].begin, breaks[index].end - breaks[index].begin
        if begin > done:
            break
        setup_start += length * (begin <= setup_start)
        start += length * (begin <= start)
        done += length * (begin < done)
    return setup_start, start, max(start, done)


@helper
def _in_gap(breaks: Array, begin: int, length: int) -> int:
    """Move a block on, until it overlaps no break."""
    for index in range(breaks.size):
        if breaks[index].begin >= begin + length:
            break
        begin = max(begin, breaks[index].end)
    return begin


@helper
def _time_on(breaks: Array, machine: Record, until: int) -> int:
    on = until
    for index in range(machine.first_break, machine.break_stop):
        if breaks[index].begin >= until:
            break
        on -= min(breaks[index].end, until) - breaks[index].begin
    return on


@helper
def write_measures(decoding: Decoding, shop: Record, floor: Array, chromosome: int) -> None:
    jobs, machines = decoding.tables.jobs, decoding.tables.machines
    order, past, cells = decoding.order, shop.past, decoding.measures
    makespan, tardiness = past[_MAKESPAN], past[_TARDINESS]
    weighted, worst = past[_WEIGHTED], past[_WORST]
    late_jobs, flow_time = past[_LATE_JOBS], past[_FLOW_TIME]
    for index in range(shop.job_count):
        job = jobs[shop.first_job + index]
        completion = int64(job.done_until)
        for strand in range(job.first_strand, job.first_strand + job.strand_count):
            completion = max(completion, floor[_strand_words(strand) + _STRAND_READY])
        late_by = max(completion - job.due, 0)
        makespan, worst = max(makespan, completion), max(worst, late_by)
        tardiness += late_by
        weighted += late_by * job.weight
        late_jobs += late_by > 0
        flow_time += completion - job.release
        if order.details:
            cells[(_MEASURE_COUNT + index) * order.chromosomes + chromosome] = completion

    setup_time = workload = highest = energy = 0
    for index in range(shop.machine_count if order.measures & FURTHER_MEASURES else 0):
        machine, words = machines[shop.first_machine + index], _machine_words(shop, index)
        load = int64(floor[words + _LOAD]) + machine.past_load
        setups = int64(floor[words + _SETUPS]) + machine.past_setups
        setup_time, workload, highest = setup_time + setups, workload + load, max(highest, load)
        idle = (
            _time_on(decoding.tables.breaks[shop.first_break :], machine, makespan) - load - setups
        )
        energy += (
            load * machine.work_power + setups * machine.setup_power + idle * machine.idle_power
        )
        if order.details:
            row = _MEASURE_COUNT + shop.job_count + index
            cells[row * order.chromosomes + chromosome] = floor[words + _LOAD]

    busiest = 0
    for index in range(shop.worker_count):
        done = decoding.tables.workers[shop.first_worker + index].past_load
        busiest = max(busiest, int64(floor[_worker_words(shop, index) + _WORKER_LOAD]) + done)

    of_jobs = makespan, tardiness, weighted, worst, late_jobs, flow_time
    measures = (
        *of_jobs,
        setup_time,
        workload,
        highest,
        past[_MOVED] + floor[_ALL_MOVED],
        energy,
        busiest,
    )
    for place in range(_MEASURE_COUNT):
        if order.measures >> place & 1:
            cells[chromosome] = measures[place]
            cells = cells[order.chromosomes :]
