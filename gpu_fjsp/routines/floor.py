"""The shop floor of the `numba` and `numba-cuda` decoders: the twin of `kernels/core/floor.h`.

A floor is one array of words: the count of moves, those of each job, and those of each machine.
"""

from typing import Any

from numpy import int64, uint32

from gpu_fjsp.model.measures import FURTHER_MEASURES, PLACES
from gpu_fjsp.routines.jit import helper
from gpu_fjsp.routines.packing import Sizes
from gpu_fjsp.routines.records import NO_TIMES, SETUP_STARTS, STARTS, Array, Decoding, Tables

Record = Any

_JOB_READY, _NEXT_OPERATION, _LAST_MACHINE, _JOB_WORDS = range(4)
_MACHINE_READY, _SETUP_ROW, _POSITION, _NEXT_BREAK, _LOAD, _SETUPS, _MACHINE_WORDS = range(7)
_ALL_MOVED, _TOTAL_WORDS = range(2)

_MAKESPAN, _TARDINESS = PLACES["makespan"], PLACES["total_tardiness"]
_WEIGHTED, _WORST = PLACES["weighted_tardiness"], PLACES["max_tardiness"]
_LATE_JOBS, _FLOW_TIME = PLACES["late_jobs"], PLACES["total_flow_time"]
_MOVED, _MEASURE_COUNT = PLACES["moved_operations"], len(PLACES)


def floor_words(sizes: Sizes) -> int:
    return sizes.jobs * _JOB_WORDS + sizes.machines * _MACHINE_WORDS + _TOTAL_WORDS


@helper
def _job_words(job: int) -> uint32:
    return uint32(_TOTAL_WORDS + job * _JOB_WORDS)


@helper
def _machine_words(shop: Record, machine: int) -> uint32:
    return uint32(_job_words(shop.job_count) + machine * _MACHINE_WORDS)


@helper
def successor(operation: int) -> int:
    """A job is a chain, and its operations are numbered along it."""
    return operation + 1


@helper
def clear(tables: Tables, shop: Record, floor: Array) -> None:
    floor[_ALL_MOVED] = 0
    for index in range(shop.job_count):
        job, words = tables.jobs[shop.first_job + index], _job_words(index)
        floor[words + _JOB_READY] = job.release
        floor[words + _NEXT_OPERATION] = job.first_operation
        floor[words + _LAST_MACHINE] = job.origin
    for index in range(shop.machine_count):
        machine, words = tables.machines[shop.first_machine + index], _machine_words(shop, index)
        floor[words + _MACHINE_READY] = machine.ready
        floor[words + _SETUP_ROW] = machine.start_row
        floor[words + _POSITION] = machine.past_count
        floor[words + _NEXT_BREAK] = machine.first_break
        floor[words + _LOAD] = floor[words + _SETUPS] = 0


@helper
def admit_rows(tables: Tables, shop: Record, floor: Array, genes: Array) -> bool:
    """Whether each gene is an option of its job's next operation."""
    is_sound = True
    for row in range(genes.size):
        is_option = uint32(genes[row]) < shop.option_count
        gene = uint32(shop.first_option + uint32(genes[row]) * is_option)
        word = uint32(_job_words(tables.options[gene].job) + _NEXT_OPERATION)
        is_sound &= is_option & (tables.option_operations[gene] == floor[word])
        floor[word] = successor(floor[word])
    return is_sound


@helper
def place_rows(decoding: Decoding, shop: Record, floor: Array, genes: Array, times: Array) -> None:
    """Append each to its machine as early as it can start. `times` may be `genes` itself."""
    tables, order = decoding.tables, decoding.order
    options, setups = tables.options[shop.first_option :], tables.setups[shop.first_setup :]
    first_machine_word, attached = _machine_words(shop, 0), shop.attached
    is_plain = not (shop.factor_count or shop.transport_count or shop.break_count)
    if is_plain and order.times == NO_TIMES and not order.measures & FURTHER_MEASURES:
        for row in range(genes.size):
            option = options[uint32(genes[row])]
            job = _job_words(option.job)
            machine = uint32(first_machine_word + option.machine * _MACHINE_WORDS)
            setup = setups[uint32(floor[machine + _SETUP_ROW] + option.column)]
            start = _start_after(attached, floor[job], floor[machine], setup)
            floor[job] = floor[machine] = start + option.time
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
def _place(tables: Tables, shop: Record, floor: Array, gene: int) -> tuple[int, int, int]:
    """The start of the setup, the start of processing, and the end."""
    option = tables.options[gene]
    job, machine = _job_words(option.job), _machine_words(shop, option.machine)
    time = int64(option.time)
    setup = int64(tables.setups[shop.first_setup + floor[machine + _SETUP_ROW] + option.column])
    floor[machine + _POSITION] += 1
    if shop.factor_count:
        factor = tables.factors[shop.first_factor + floor[machine + _POSITION]]
        time = time * factor + 2**31 >> 32
        setup = setup * factor + 2**31 >> 32 if shop.learns_setups else setup
    arrival, ready = int64(floor[job + _JOB_READY]), int64(floor[machine + _MACHINE_READY])
    if shop.transport_count:
        pair = floor[job + _LAST_MACHINE] * shop.machine_count + option.machine
        arrival += tables.transports[shop.first_transport + pair]

    start = _start_after(shop.attached, arrival, ready, setup)
    times = start - setup, start, start + time
    if shop.break_count:
        stop = shop.first_break + tables.machines[shop.first_machine + option.machine].break_stop
        first = shop.first_break + floor[machine + _NEXT_BREAK]
        while first < stop and tables.breaks[first].end <= ready:
            first += 1
        floor[machine + _NEXT_BREAK] = first - shop.first_break
        if shop.avoids_breaks:
            times = _in_gap(tables.breaks[first:stop], times)
        else:
            times = _paused(tables.breaks[first:stop], shop.attached, arrival, ready, setup, time)

    floor[job + _JOB_READY] = floor[machine + _MACHINE_READY] = times[2]
    floor[job + _LAST_MACHINE], floor[machine + _SETUP_ROW] = option.machine, option.row
    home = tables.operations[shop.first_operation + tables.option_operations[gene]].home
    floor[machine + _LOAD] += time
    floor[machine + _SETUPS] += setup
    floor[_ALL_MOVED] += (home >= 0) & (home != option.machine)
    return times


@helper
def _paused(
    breaks: Array, attached: int, arrival: int, ready: int, setup: int, time: int
) -> tuple[int, int, int]:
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
def _in_gap(breaks: Array, times: tuple[int, int, int]) -> tuple[int, int, int]:
    """Move a setup and its processing on, until they overlap no break."""
    setup_start, start, end = times
    for index in range(breaks.size):
        if breaks[index].begin >= end:
            break
        delay = max(breaks[index].end - setup_start, 0)
        setup_start, start, end = setup_start + delay, start + delay, end + delay
    return setup_start, start, end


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
        job, completion = jobs[shop.first_job + index], int64(floor[_job_words(index)])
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

    of_jobs = makespan, tardiness, weighted, worst, late_jobs, flow_time
    measures = (*of_jobs, setup_time, workload, highest, past[_MOVED] + floor[_ALL_MOVED], energy)
    for place in range(_MEASURE_COUNT):
        if order.measures >> place & 1:
            cells[chromosome] = measures[place]
            cells = cells[order.chromosomes :]
