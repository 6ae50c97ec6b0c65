"""Fronts, against published values and two NSGA-IIs."""

import csv
from collections import defaultdict
from functools import partial
from pathlib import Path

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


WORKS = {
    "complete-fronts": complete_fronts,
    "hypervolume": hypervolumes,
}
main = command_of(WORKS, __doc__)
