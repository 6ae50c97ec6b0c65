"""The semantics in the plainest Python, from the user-level description of a shop alone.

It steps through time unit by unit, so the shop's times must be whole.
"""

from collections import Counter
from functools import lru_cache
from itertools import permutations, product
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


def options(shop):
    return [
        (job, step, machine)
        for job in range(len(shop.jobs))
        for step, operation in enumerate(shop.jobs[job].operations)
        for machine in shop.machines
        if machine in operation.times
    ]


def decode(shop, chromosome):
    table = options(shop)
    return place(shop, shop.setups, [table[gene] for gene in chromosome])


def place(shop, setups, choices):
    job_ready = [job.release for job in shop.jobs]
    machine_ready, last_class, rows = shop.ready_times, {}, []
    job_machine, counts, transport = {}, Counter(), shop.transport
    for job, step, machine in choices:
        setup, own_class = 0, None
        if setups:
            own_class = setup_class(shop, setups, job, step)
            table = setups.machines.get(machine, setups.machines.get("*"))
            before = table.matrix[last_class[machine]] if machine in last_class else table.initial
            setup = int(before[own_class])
        time = shop.jobs[job].operations[step].times[machine]
        counts[machine] += 1
        if shop.learning:
            factor = round(counts[machine] ** shop.learning.rate * 2**32)
            time = (time * factor + 2**31) >> 32
            setup = (setup * factor + 2**31) >> 32 if shop.learning.setups else setup
        arrival = job_ready[job] + transport.get(job_machine.get(job), {}).get(machine, 0)
        times = times_of(shop, machine, arrival, machine_ready.get(machine, 0), setup, time)
        job_ready[job] = machine_ready[machine] = times[-1]
        job_machine[job], last_class[machine] = machine, own_class
        rows.append(Row(job, step, machine, *times, setup, time))
    return rows


def times_of(shop, machine, arrival, ready, setup, time):
    """The start of the setup, the start of processing, and the end."""
    if shop.setup_mode == "attached":
        ready = max(arrival, ready)
    start = max(arrival, ready + setup)
    if not shop.downtime:
        return start - setup, start, start + time

    stands = idle_units(shop, machine)
    if shop.break_mode == "avoid":
        # A block of no length may touch a break, but not lie within one.
        while any(map(stands, range(start - setup, start + time))) or (
            setup + time == 0 and stands(start - 1) and stands(start)
        ):
            start += 1
        return start - setup, start, start + time

    def after(moment, work):
        while work:
            work -= not stands(moment)
            moment += 1
        return moment

    start = max(arrival, after(ready, setup))
    while stands(start):
        start += 1
    setup_start = start
    while setup:
        setup_start -= 1
        setup -= not stands(setup_start)
    return setup_start, start, after(start, time)


@lru_cache
def idle_units(shop, machine):
    """Whether the machine does nothing from a time to the next. Shifts are daily, in hours."""
    lists = [own.get(name, []) for own in (shop.breaks, shop.breakdowns) for name in (machine, "*")]
    listed = {unit for spans in lists for span in spans for unit in range(*span)}
    shifts = shop.clock.shifts if shop.clock else {}
    hours = set()
    for shift in shifts.get(machine, shifts.get("*", ["00:00-24:00"])):
        first, stop = int(shift[:2]), int(shift[6:8])
        hours |= {hour % 24 for hour in range(first, stop + 24 * (stop <= first))}
    offset = shop.clock.origin.hour if shop.clock else 0
    return lambda unit: unit >= 0 and (unit in listed or (unit + offset) % 24 not in hours)


def setup_class(shop, setups, job, step):
    if setups.by == "job":
        return job
    if setups.by == "family":
        return list(setups.families).index(shop.jobs[job].operations[step].family)
    return sum(len(earlier.operations) for earlier in shop.jobs[:job]) + step


def costs(shop, rows):
    ends = {row.job: row.end for row in rows}
    dues = {job: shop.jobs[job].due for job in ends if shop.jobs[job].due is not None}
    return max(ends.values()), sum(max(ends[job] - due, 0) for job, due in dues.items())


def measures(shop, rows):
    jobs, ends = shop.jobs, {row.job: row.end for row in rows}
    late_by = {
        job: 0 if jobs[job].due is None else max(end - jobs[job].due, 0)
        for job, end in ends.items()
    }
    loads = [sum(row.time for row in rows if row.machine == machine) for machine in shop.machines]
    return {
        "makespan": max(ends.values()),
        "total_tardiness": sum(late_by.values()),
        "weighted_tardiness": sum(jobs[job].weight * late for job, late in late_by.items()),
        "max_tardiness": max(late_by.values()),
        "late_jobs": sum(late > 0 for late in late_by.values()),
        "total_flow_time": sum(end - jobs[job].release for job, end in ends.items()),
        "total_setup_time": sum(row.setup for row in rows),
        "total_workload": sum(loads),
        "max_workload": max(loads),
    } | ({"energy": energy(shop, rows)} if shop.has_power else {})


def energy(shop, rows):
    """Unit by unit, by what each machine is doing then."""
    total, makespan = 0, max(row.end for row in rows)
    for machine, power in shop.power.items():
        draws = [power.idle] * makespan
        for row in (row for row in rows if row.machine == machine):
            draws[row.setup_start : row.start] = [power.setup] * (row.start - row.setup_start)
            draws[row.start : row.end] = [power.work] * (row.end - row.start)
        stands = idle_units(shop, machine)
        total += sum(draw for unit, draw in enumerate(draws) if not stands(unit))
    return total


def start_order(shop, rows):
    waiting, ordered = list(rows), []
    while waiting:
        free = [
            row
            for index, row in enumerate(waiting)
            if not any(
                other.job == row.job or other.machine == row.machine for other in waiting[:index]
            )
        ]
        attached = shop.setup_mode == "attached"
        ordered.append(
            min(free, key=lambda row: (row.setup_start if attached else row.start, row.job))
        )
        waiting.remove(ordered[-1])
    return ordered


def all_schedules(shop):
    """The rows of every chromosome of a tiny shop."""
    jobs, setups = [job for job, one in enumerate(shop.jobs) for _ in one.operations], shop.setups
    for sequence in set(permutations(jobs)):
        order = [(job, sequence[:row].count(job)) for row, job in enumerate(sequence)]
        for machines in product(*(shop.jobs[job].operations[step].times for job, step in order)):
            choices = [(*step, machine) for step, machine in zip(order, machines, strict=True)]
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
