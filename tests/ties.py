"""Workers, graphs and waits at random, for any shop."""

import random
from dataclasses import replace

import numpy as np

TIES = ("workers", "graph", "waits")


def tied(shop, seed, ties=None):
    """With those ties, or with a random mix of at least one."""
    draw = random.Random(f"ties {seed}")
    ties = ties or draw.sample(TIES, draw.choice([1, 2, 3, 3]))
    for tie, add in zip(TIES, (with_workers, with_graph, with_waits), strict=True):
        shop = add(shop, draw) if tie in ties else shop
    return shop


def with_operations(shop, change, **parts):
    """change(operation) gives the new fields of each."""
    jobs = [
        replace(job, operations=[replace(one, **change(one)) for one in job.operations])
        for job in shop.jobs
    ]
    return shop.replace(jobs=jobs, **parts)


def with_waits(shop, draw):
    return with_operations(shop, lambda one: {"wait": draw.choice([0, 0, 1, 4, 23])})


def with_graph(shop, draw):
    """Arcs run against the listed order too, of operations and of jobs."""

    def earlier(order, place):
        return [one for one in order[: order.index(place)] if draw.random() < 0.5]

    jobs, job_order = [], draw.sample(shop.job_names, shop.job_count)
    for job in shop.jobs:
        order = list(range(1, len(job.operations) + 1))
        if draw.random() < 0.3:
            draw.shuffle(order)
        steps = [replace(one, after=earlier(order, at)) for at, one in enumerate(job.operations, 1)]
        steps = steps if draw.random() < 0.7 else job.operations
        jobs.append(replace(job, operations=steps, after=earlier(job_order, job.name)))
    return shop.replace(jobs=jobs)


def with_workers(shop, draw):
    """Some have a time of their own, and some have breaks or shifts where the machines do."""
    workers = ["x", "y", "z"][: draw.choice([1, 2, 2, 3])]

    def some(names):
        return draw.sample(names, draw.randint(1, min(len(names), 2)))

    def staffed(time):
        if draw.random() < 0.7:
            return time
        return {worker: draw.choice([time, time, time + 1, 0]) for worker in some(workers)}

    parts = {
        "workers": workers,
        "skills": {worker: some(shop.machines) for worker in some(workers)},
        "attendance": {
            name: draw.choice(["setup", "operation"]) for name in ("*", shop.machines[0])
        },
    }
    if shop.breaks or shop.breakdowns:
        moments = np.cumsum(draw.choices([1, 2, 9, 30], k=4)) - 1
        parts["breaks"] = shop.breaks | {draw.choice(workers): moments.reshape(-1, 2).tolist()}
    if shop.clock:
        shifts = {
            draw.choice(workers): draw.choice([["03:00-10:00"], ["05:00-07:00", "13:00-23:00"]])
        }
        parts["clock"] = replace(shop.clock, shifts=shop.clock.shifts | shifts)
        parts["overtime"] = shop.overtime | {name: [[2, 27]] for name in shifts if shop.overtime}
    return with_operations(
        shop,
        lambda one: {"times": {name: staffed(time) for name, time in one.times.items()}},
        **parts,
    )
