"""Workers and precedence graphs against published values; setters, assemblies and waits against
`cpsat`."""

from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

import gpu_fjsp as fjsp
from benchmarks.quality.criteria import RIVALS_TIME, published
from benchmarks.quality.journal import Journal, command_of
from benchmarks.timing import print_header, print_row

SECONDS = 10
COMPETITION_EVALUATIONS = 5_000_000
SIZES = (10, 10, 6), (15, 10, 10), (20, 10, 10), (30, 10, 12), (25, 20, 15)
"""Jobs, operations for each job, and machines."""
SEEDS = range(4)
MACHINES_PER_SETTER = 3
WAITING_SHARE = 0.2


def solved(journal: Journal, file: Path, device: str, **budget: Any) -> dict:
    name = f"{file.parent.name}/{file.stem}"

    def measure() -> dict:
        result = fjsp.solve(file, device=device, threads=2, **budget)
        if name.startswith("workers") and result.makespan < result.best_known:
            journal.keep(result, name, instance=name, makespan=result.makespan)
        return {"value": result.makespan, "gap": result.gap_percent, "seconds": result.seconds}

    return journal.run((name, *budget), measure)


def workers(journal: Journal, data: Path, device: str, **budget: Any) -> None:
    print_header("Instance", "Ours", "Best known", "Gap %", "Seconds")
    gaps = []
    for row in published(data, "workers"):
        run = solved(journal, data / "workers" / f"{row['name']}.fjs", device, **budget)
        gaps.append(run["gap"])
        print_row([row["name"], run["value"], row["best_known"], run["gap"], run["seconds"]])
    below, at = sum(gap < 0 for gap in gaps), gaps.count(0)
    print(f"\nMean gap {fmean(gaps):.2f}%, worst {max(gaps):.2f}%; {below} below and {at} at it")


def graphs(journal: Journal, data: Path, device: str) -> None:
    """A run ends when it reaches a value that is claimed to be optimal."""
    print_header("Instance", "Ours", "Best seen", "Claimed optimal", "Seconds")
    for row in published(data, "graphs"):
        optimum = int(row["best_seen"]) * (row["claimed_optimal"] == "yes")
        budget = {"time_limit": SECONDS, "watch": lambda best, *_, least=optimum: best <= least}
        run = solved(journal, data / "graphs" / f"{row['name']}.txt", device, **budget)
        print_row(
            [row["name"], run["value"], row["best_seen"], row["claimed_optimal"], run["seconds"]]
        )


def with_setters(size: tuple[int, int, int], seed: int) -> fjsp.Instance:
    setters = {"workers": size[2] // MACHINES_PER_SETTER, "attendance": "setup"}
    mode = "anticipatory" if seed % 2 else "attached"
    return fjsp.generate(
        *size, seed=seed, setup_mode=mode, assemblies=True, waits=WAITING_SHARE, **setters
    )


def setters(journal: Journal, data: Path, device: str) -> None:
    def measure(shop: fjsp.Instance, algorithm: str, seconds: float, device: str) -> dict:
        result = fjsp.solve(shop, algorithm, time_limit=seconds, device=device, threads=2)
        return {"value": result.makespan}

    print_header("Shop", "Ours", "cpsat", "Gap %")
    sides = ("memetic", SECONDS, device), ("cpsat", RIVALS_TIME * SECONDS, "cpu")
    for size, seed in product(SIZES, SEEDS):
        shop = with_setters(size, seed)
        ours, theirs = (
            journal.run((shop.name, "setters", *side), partial(measure, shop, *side))["value"]
            for side in sides
        )
        print_row([shop.name, ours, theirs, 100 * (ours / theirs - 1)])


WORKS = {
    "workers": partial(workers, time_limit=SECONDS),
    "competition": partial(workers, evaluations=COMPETITION_EVALUATIONS),
    "graphs": graphs,
    "setters": setters,
}
main = command_of(WORKS, __doc__)
