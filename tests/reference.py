"""The semantics in the plainest Python, from the user-level description of a shop alone.

It steps through time unit by unit, so the shop's times must be whole.
"""

from collections import Counter
from functools import lru_cache
from itertools import filterfalse, product
from typing import NamedTuple


class Row(NamedTuple):
    job: int
    step: int
    machine: str
    setup_start: int
    start: int
    end: int
    setup: int
    time: int
    worker: str | None = None
    """That of its option, whether it is held or not."""


def staff(shop, operation, machine):
    """The time of each worker who may do it there."""
    time = operation.times[machine]
    if isinstance(time, dict):
        return {worker: time[worker] for worker in shop.workers if worker in time}
    skilled = [worker for worker, machines in skills(shop).items() if machine in machines]
    return dict.fromkeys(skilled or [None], time)


@lru_cache(maxsize=4)
def skills(shop):
    return shop.skills


def options(shop):
    """Each is a job, a step, a machine, and in a shop with workers one of those or None."""
    return [
        (job, step, machine, worker)[: 4 if shop.workers else 3]
        for job in range(len(shop.jobs))
        for step, operation in enumerate(shop.jobs[job].operations)
        for machine in shop.machines
        if machine in operation.times
        for worker in staff(shop, operation, machine)
    ]


def in_job_before(job, step):
    after, names = job.operations[step].after, [one.name for one in job.operations]
    if after is None:
        return [step - 1] * (step > 0)
    return [names.index(one) if isinstance(one, str) else one - 1 for one in after]


def predecessors(shop, job, step):
    """As pairs of a job and a step."""
    if own := in_job_before(shop.jobs[job], step):
        return [(job, before) for before in own]
    found = []
    for other in map(shop.job_names.index, shop.jobs[job].after):
        steps = range(len(shop.jobs[other].operations))
        followed = {before for one in steps for before in in_job_before(shop.jobs[other], one)}
        found += [(other, one) for one in steps if one not in followed]
    return found


def left_at(shop, row):
    return row.end + shop.jobs[row.job].operations[row.step].wait


def stays_on(shop, row):
    return row.worker is not None and row.machine not in shop.attendance


def holds_worker(shop, row):
    return stays_on(shop, row) or (row.worker is not None and row.setup > 0)


def decode(shop, chromosome):
    table = options(shop)
    return place(shop, shop.setups, [table[gene] for gene in chromosome])


def place(shop, setups, choices):
    machine_ready, worker_ready, last_class, rows = shop.ready_times, {}, {}, {}
    counts, transport = Counter(), shop.transport
    for job, step, machine, worker in ((*choice, None)[:4] for choice in choices):
        setup, own_class = 0, None
        if setups:
            own_class = setup_class(shop, setups, job, step)
            table = setups.machines.get(machine, setups.machines.get("*"))
            before = table.matrix[last_class[machine]] if machine in last_class else table.initial
            setup = int(before[own_class])
        time = staff(shop, shop.jobs[job].operations[step], machine)[worker]
        counts[machine] += 1
        if shop.learning:
            factor = round(counts[machine] ** shop.learning.rate * 2**32)
            time = (time * factor + 2**31) >> 32
            setup = (setup * factor + 2**31) >> 32 if shop.learning.setups else setup
        arrival = shop.jobs[job].release
        for earlier in map(rows.__getitem__, predecessors(shop, job, step)):
            travel = transport.get(earlier.machine, {}).get(machine, 0)
            arrival = max(arrival, left_at(shop, earlier) + travel)

        row = Row(job, step, machine, 0, 0, 0, setup, time, worker)
        held = worker if worker and holds_worker(shop, row) else None
        ready = max(machine_ready.get(machine, 0), worker_ready.get(held, 0))
        times = times_of(shop, machine, arrival, ready, setup, time, held)
        row = rows[job, step] = Row(job, step, machine, *times, setup, time, worker)
        machine_ready[machine], last_class[machine] = row.end, own_class
        if held:
            worker_ready[held] = row.end if stays_on(shop, row) else row.start
    return list(rows.values())


def times_of(shop, machine, arrival, ready, setup, time, worker=None):
    """The start of the setup, the start of processing, and the end."""
    if shop.setup_mode == "attached":
        ready = max(arrival, ready)
    start = max(arrival, ready + setup)
    if not shop.downtime:
        return start - setup, start, start + time

    cannot_set_up, stands = idle_in_setup_and_processing(shop, machine, worker)
    if shop.break_mode == "avoid":
        # A block of no length may touch a break, but not lie within one.
        while (
            any(map(cannot_set_up, range(start - setup, start)))
            or any(map(stands, range(start, start + time)))
            or (setup + time == 0 and stands(start - 1) and stands(start))
        ):
            start += 1
        return start - setup, start, start + time

    def after(moment, work, is_idle):
        while work:
            work -= not is_idle(moment)
            moment += 1
        return moment

    start = max(arrival, after(ready, setup, cannot_set_up))
    while stands(start):
        start += 1
    setup_start = start
    while setup:
        setup_start -= 1
        setup -= not cannot_set_up(setup_start)
    return setup_start, start, after(start, time, stands)


def idle_in_setup_and_processing(shop, machine, worker):
    alone = idle_units(shop, machine)
    if worker is None:
        return alone, alone

    def together(unit):
        return alone(unit) or idle_units(shop, worker)(unit)

    return together, alone if machine in shop.attendance else together


@lru_cache
def idle_units(shop, name):
    """Whether a machine or a worker does nothing from a time to the next. Shifts are daily, in
    hours."""
    names = (name, "*") if name in shop.machines else (name,)
    lists = [own.get(one, []) for own in (shop.breaks, shop.breakdowns) for one in names]
    listed = {unit for spans in lists for span in spans for unit in range(*span)}
    shifts = shop.clock.shifts if shop.clock else {}
    hours = set()
    for shift in shifts.get(name, shifts.get(names[-1], ["00:00-24:00"])):
        first, stop = int(shift[:2]), int(shift[6:8])
        hours |= {hour % 24 for hour in range(first, stop + 24 * (stop <= first))}
    offset = shop.clock.origin.hour if shop.clock else 0
    extra = {unit for one in names for span in shop.overtime.get(one, []) for unit in range(*span)}

    def is_off_shift(unit):
        return (unit + offset) % 24 not in hours and unit not in extra

    return lambda unit: unit >= 0 and (unit in listed or is_off_shift(unit))


def setup_class(shop, setups, job, step):
    if setups.by == "job":
        return job
    if setups.by == "family":
        return list(setups.families).index(shop.jobs[job].operations[step].family)
    return sum(len(earlier.operations) for earlier in shop.jobs[:job]) + step


def completions(shop, rows):
    return dict(sorted((row.job, left_at(shop, row)) for row in rows))


def costs(shop, rows):
    ends = completions(shop, rows)
    dues = {job: shop.jobs[job].due for job in ends if shop.jobs[job].due is not None}
    return max(ends.values()), sum(max(ends[job] - due, 0) for job, due in dues.items())


def measures(shop, rows):
    jobs, ends = shop.jobs, completions(shop, rows)
    late_by = {
        job: 0 if jobs[job].due is None else max(end - jobs[job].due, 0)
        for job, end in ends.items()
    }
    loads = [sum(row.time for row in rows if row.machine == machine) for machine in shop.machines]
    found = {
        "makespan": max(ends.values()),
        "total_tardiness": sum(late_by.values()),
        "weighted_tardiness": sum(jobs[job].weight * late for job, late in late_by.items()),
        "max_tardiness": max(late_by.values()),
        "late_jobs": sum(late > 0 for late in late_by.values()),
        "total_flow_time": sum(end - jobs[job].release for job, end in ends.items()),
        "total_setup_time": sum(row.setup for row in rows),
        "total_workload": sum(loads),
        "max_workload": max(loads),
    }
    if shop.has_power:
        found["energy"] = energy(shop, rows)
    if shop.workers:
        found["max_worker_load"] = max(
            sum(row.setup + row.time * stays_on(shop, row) for row in rows if row.worker == worker)
            for worker in shop.workers
        )
    return found


def energy(shop, rows):
    """Unit by unit, by what each machine is doing then."""
    total, makespan = 0, max(completions(shop, rows).values())
    for machine, power in shop.power.items():
        draws = [power.idle] * makespan
        for row in (row for row in rows if row.machine == machine):
            cannot_set_up, stands = idle_in_setup_and_processing(shop, machine, row.worker)
            for unit in filterfalse(cannot_set_up, range(row.setup_start, row.start)):
                draws[unit] = power.setup
            for unit in filterfalse(stands, range(row.start, row.end)):
                draws[unit] = power.work
        stands = idle_units(shop, machine)
        total += sum(draw for unit, draw in enumerate(draws) if not stands(unit))
    return total


def waits_for(shop, earlier, row):
    shares_worker = row.worker == earlier.worker and all(
        holds_worker(shop, one) for one in (row, earlier)
    )
    is_before = (earlier.job, earlier.step) in predecessors(shop, row.job, row.step)
    return is_before or shares_worker or earlier.machine == row.machine


def start_order(shop, rows):
    waiting, ordered = list(rows), []
    while waiting:
        free = [
            row
            for index, row in enumerate(waiting)
            if not any(waits_for(shop, other, row) for other in waiting[:index])
        ]
        attached = shop.setup_mode == "attached"
        ordered.append(
            min(
                free,
                key=lambda row: (row.setup_start if attached else row.start, row.job, row.step),
            )
        )
        waiting.remove(ordered[-1])
    return ordered


def all_orders(shop, done=()):
    """Each way to list the pairs of a job and a step that the precedences allow."""
    steps = [
        (job, step) for job, one in enumerate(shop.jobs) for step in range(len(one.operations))
    ]
    if len(done) == len(steps):
        yield done
    for step in steps:
        if step not in done and set(predecessors(shop, *step)) <= set(done):
            yield from all_orders(shop, (*done, step))


def all_schedules(shop):
    """The rows of every chromosome of a tiny shop."""
    table, setups = options(shop), shop.setups
    for order in all_orders(shop):
        for choices in product(*([one for one in table if one[:2] == step] for step in order)):
            yield place(shop, setups, choices)


def all_costs(shop):
    """Every (makespan, total tardiness) that a tiny shop can have."""
    return {costs(shop, rows) for rows in all_schedules(shop)}


def front(points):
    """Those that no other dominates, sorted."""
    distinct = set(points)
    return sorted(
        one for one in distinct if sum(all(map(int.__le__, other, one)) for other in distinct) == 1
    )
