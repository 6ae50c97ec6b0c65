"""The semantics in the plainest Python, from the user-level description of a shop alone."""

from itertools import permutations, product
from typing import NamedTuple


class Row(NamedTuple):
    job: int
    step: int
    machine: str
    setup_start: int
    start: int
    end: int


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
    for job, step, machine in choices:
        setup, own_class = 0, None
        if setups:
            own_class = setup_class(shop, setups, job, step)
            table = setups.machines.get(machine, setups.machines.get("*"))
            before = table.matrix[last_class[machine]] if machine in last_class else table.initial
            setup = int(before[own_class])
        if setups and setups.mode == "attached":
            start = max(job_ready[job], machine_ready.get(machine, 0)) + setup
        else:
            start = max(job_ready[job], machine_ready.get(machine, 0) + setup)
        end = start + shop.jobs[job].operations[step].times[machine]
        job_ready[job] = machine_ready[machine] = end
        last_class[machine] = own_class
        rows.append(Row(job, step, machine, start - setup, start, end))
    return rows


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


def all_costs(shop):
    """Every (makespan, total tardiness) that a chromosome of a tiny shop can have."""
    steps = [
        (job, step) for job, one in enumerate(shop.jobs) for step in range(len(one.operations))
    ]
    found, setups = set(), shop.setups
    for jobs in set(permutations(job for job, _ in steps)):
        order = [(job, jobs[:row].count(job)) for row, job in enumerate(jobs)]
        for machines in product(*(shop.jobs[job].operations[step].times for job, step in order)):
            choices = [(*step, machine) for step, machine in zip(order, machines, strict=True)]
            found.add(costs(shop, place(shop, setups, choices)))
    return found
