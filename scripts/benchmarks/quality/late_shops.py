"""Shops in which jobs are late."""

import dataclasses

import numpy as np

import gpu_fjsp as fjsp
from gpu_fjsp.datasets import generator

DAY, SHIFTS_END = 24 * 60, 16 * 60
"""Two shifts of eight hours, in minutes."""
DAYS = 60
FAMILIES = 15


def like_the_papers(jobs: int, operations: int, machines: int, eligible: int) -> fjsp.Instance:
    shop = generator.random_shop(jobs, operations, machines, most_eligible=eligible)
    return generator.add_due_dates(generator.add_setups(shop))


def with_weighted_due_dates(name: str, factor: str) -> fjsp.Instance:
    """After Singer and Pinedo (1998). The factor has one decimal."""
    shop, tenths = fjsp.read(name), int(factor.replace(".", ""))
    fifth = shop.job_count // 5
    weights = [4] * fifth + [2] * (shop.job_count - 2 * fifth) + [1] * fifth
    totals = (sum(min(step.times.values()) for step in job.operations) for job in shop.jobs)
    jobs = [
        dataclasses.replace(job, due=tenths * total // 10, weight=weight)
        for job, total, weight in zip(shop.jobs, totals, weights, strict=True)
    ]
    return shop.replace(jobs=jobs)


def planners_shop() -> fjsp.Instance:
    """3,000 operations with families, shifts, transport and weights. A job is of one family."""
    shop = generator.random_shop(300, 10, 20, most_eligible=4)
    random = np.random.default_rng(0)
    families = [f"F{number}" for number in range(1, FAMILIES + 1)]

    def of_a_family(job: fjsp.Job) -> fjsp.Job:
        family = families[random.integers(FAMILIES)]
        steps = [dataclasses.replace(step, family=family) for step in job.operations]
        return dataclasses.replace(job, operations=steps)

    def table() -> fjsp.SetupTable:
        matrix = random.integers(*generator.SETUP_TIMES, (FAMILIES, FAMILIES), endpoint=True)
        np.fill_diagonal(matrix, 0)
        return fjsp.SetupTable(matrix)

    tables = {machine: table() for machine in shop.machines}
    shop = shop.replace(
        jobs=list(map(of_a_family, shop.jobs)),
        setups=fjsp.Setups(tables, by="family", families=families),
        breaks={"*": [(day * DAY + SHIFTS_END, (day + 1) * DAY) for day in range(DAYS)]},
    )
    shop = generator.add_due_dates(shop)
    return generator.add_weights(generator.add_transport(shop))
