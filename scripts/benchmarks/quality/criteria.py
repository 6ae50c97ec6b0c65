"""Fronts and weighted tardiness, against published values and two NSGA-IIs."""

import csv
import dataclasses
from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import fmean

import moocore
import numpy as np

import gpu_fjsp as fjsp
from benchmarks.quality.journal import Journal, command_of
from benchmarks.quality.rival_fronts import RIVALS
from benchmarks.timing import print_header, print_row

WORKLOADS = ["makespan", "total_workload", "max_workload"]
RIVALS_TIME = 10
"""As a multiple of ours."""
REFERENCE = 1.1
"""The hypervolume's reference point, where each measure runs from 0 to 1 over all fronts."""


def published(data: Path, folder: str) -> list[dict[str, str]]:
    with (data / folder / "values.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def our_front(name: str, seconds: float, seed: int, device: str) -> dict:
    result = fjsp.solve(
        name, pareto=WORKLOADS, time_limit=seconds, seed=seed, device=device, threads=2
    )
    return {"front": [[point.measures[one] for one in WORKLOADS] for point in result.front]}


def complete_fronts(
    journal: Journal, data: Path, device: str, seconds: float = 5, seeds: int = 5
) -> None:
    fronts = defaultdict(set)
    for row in published(data, "pareto"):
        if row["front_complete"] == "yes":
            fronts[row["name"]].add(tuple(int(row[name]) for name in WORKLOADS))
    print_header("Instance", "Points", f"Seeds of {seeds} that find all", "Points missed in all")
    for name, front in fronts.items():
        runs = (
            journal.run(
                (name, "front", seconds, seed), partial(our_front, name, seconds, seed, device)
            )
            for seed in range(seeds)
        )
        missed = [len(front - set(map(tuple, run["front"]))) for run in runs]
        print_row([name, len(front), missed.count(0), sum(missed)])


def rival_front(journal: Journal, name: str, rival: str, seconds: float) -> list[list[float]]:
    def measure() -> dict:
        return {"front": RIVALS[rival](fjsp.read(name), WORKLOADS, seconds)}

    return journal.run((name, rival, seconds), measure)["front"]


def hypervolumes(journal: Journal, data: Path, device: str, seconds: float = 20) -> None:
    print_header("Instance", "memetic", *RIVALS, "Points", *RIVALS)
    for name in (f"brandimarte/mk{number:02}" for number in range(1, 11)):
        ours = journal.run(
            (name, "front", seconds, 0), partial(our_front, name, seconds, 0, device)
        )
        theirs = (rival_front(journal, name, rival, RIVALS_TIME * seconds) for rival in RIVALS)
        fronts = [np.array(front, float) for front in (ours["front"], *theirs)]
        least, span = np.vstack(fronts).min(axis=0), np.ptp(np.vstack(fronts), axis=0).clip(min=1)
        volumes = [moocore.hypervolume((one - least) / span, ref=REFERENCE) for one in fronts]
        print_row([name, *(f"{volume:.4f}" for volume in volumes), *map(len, fronts)])


def with_weighted_due_dates(name: str) -> fjsp.Instance:
    """After Singer and Pinedo (1998), with the factor 1.3."""
    shop = fjsp.read(name)
    fifth = shop.job_count // 5
    weights = [4] * fifth + [2] * (shop.job_count - 2 * fifth) + [1] * fifth
    totals = (sum(min(step.times.values()) for step in job.operations) for job in shop.jobs)
    jobs = [
        dataclasses.replace(job, due=13 * total // 10, weight=weight)
        for job, total, weight in zip(shop.jobs, totals, weights, strict=True)
    ]
    return shop.replace(jobs=jobs)


def weighted_tardiness(journal: Journal, data: Path, device: str, seconds: float = 30) -> None:
    def measure(row: dict[str, str]) -> dict:
        shop = with_weighted_due_dates(row["name"])
        result = fjsp.solve(
            shop,
            objective="weighted_tardiness",
            time_limit=seconds,
            device=device,
            threads=2,
            watch=lambda best, *_: best <= int(row["lower_bound"] or 0),  # nothing is left to find
        )
        if result.objective < int(row["best_known"]):
            facts = {
                "instance": row["name"],
                "due_date_factor": 1.3,
                "weighted_tardiness": result.objective,
            }
            journal.keep(result, f"{row['name']}-weighted-tardiness", **facts)
        return {"value": result.objective}

    rows = [row for row in published(data, "weighted-tardiness") if row["factor"] == "1.3"]
    for row in rows:
        row |= journal.run((row["name"], "weighted_tardiness", seconds), partial(measure, row))
    columns = "value", "reference", "gpu", "best_known"
    print_header(
        "Optimum proven", "Instances", "Mean", *columns[1:], "At or below the best known", "Below"
    )
    for proven in ("yes", "no"):
        own = [row for row in rows if row["proven"] == proven]
        means = (fmean(float(row[column]) for row in own) for column in columns)
        excess = np.array([row["value"] - int(row["best_known"]) for row in own])
        print_row([proven, len(own), *means, (excess <= 0).sum(), (excess < 0).sum()])


WORKS = {
    "complete-fronts": complete_fronts,
    "hypervolume": hypervolumes,
    "weighted-tardiness": weighted_tardiness,
}
main = command_of(WORKS, __doc__)
