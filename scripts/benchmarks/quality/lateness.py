"""Shops with late jobs: against a search over job lists, release 1.1.0 and published values.

Each figure is the mean of three seeds. The release needs the `peers` extra.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

import gpu_fjsp as fjsp
from benchmarks import commits
from benchmarks.quality.criteria import published
from benchmarks.quality.journal import Journal, command_of
from benchmarks.quality.late_shops import like_the_papers, planners_shop, with_weighted_due_dates
from benchmarks.timing import print_header, print_row

SEEDS = range(3)
LARGE_SHOPS = (
    (30, 10, 10, 10),
    (100, 10, 10, 10),
    (100, 10, 10, 2),
    (300, 10, 20, 5),
    (500, 20, 20, 20),
)
"""Jobs, operations of a job, machines, and the most machines of an operation."""


def ours(shop: fjsp.Instance | str, **settings: Any) -> dict:
    return {"value": fjsp.solve(shop, **settings).objective}


def mean_of(journal: Journal, key: tuple[Any, ...], measure: Any) -> float:
    return fmean(journal.run((*key, seed), partial(measure, seed=seed))["value"] for seed in SEEDS)


def as_numbers(shop: fjsp.Instance) -> str:
    """The input of the search over job lists."""
    classes = shop.setup_tables.shape[2]
    numbers = [shop.operation_count, shop.job_count, shop.machine_count, classes]
    numbers.append(int(shop.setup_mode == "attached"))
    for operation, options in enumerate(np.split(shop.options, shop.first_option[1:-1])):
        numbers += [options["job"][0], shop.operation_class[operation], len(options)]
        numbers += np.column_stack([options["machine"], options["time"]]).ravel().tolist()
    tables = shop.setup_tables[shop.machine_table].ravel()
    return " ".join(map(str, [*numbers, *tables.tolist(), *shop.due.tolist()]))


def job_lists(program: Path, shop: fjsp.Instance, alpha: float, seconds: float, seed: int) -> dict:
    weights = round(4 * alpha) * shop.job_count, round(4 * (1 - alpha))
    command = [program, *map(str, (seconds, seed, *weights))]
    ended = subprocess.run(
        command, input=as_numbers(shop), capture_output=True, text=True, check=True
    )
    return {"value": int(ended.stdout.split()[0]) / (4 * shop.job_count)}


def large_shops(journal: Journal, data: Path, device: str, seconds: float = 10) -> None:
    """That search is `job-order-prototype/job_order.cpp`, beside the folder of published values."""
    print_header("Shop", "α", "Ours", "Over the job lists'")
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder, "job_order"), data / "../job-order-prototype/job_order.cpp"
        if not source.exists():
            print(f"Skipped: there is no {source}")
            return
        subprocess.run(
            ["c++", "-std=c++17", "-O3", "-march=native", source, "-o", program], check=True
        )
        for sizes, alpha in product(LARGE_SHOPS, (0.25, 0)):
            shop, key = like_the_papers(*sizes), (title := "×".join(map(str, sizes)), alpha)
            settings = {"alpha": alpha, "time_limit": seconds, "threads": 1, "device": device}
            own = mean_of(journal, (*key, "ours"), partial(ours, shop, **settings))
            rival = mean_of(
                journal, (*key, "lists"), partial(job_lists, program, shop, alpha, seconds)
            )
            print_row([title, alpha, own, f"{own / rival:.3f}"])


@contextmanager
def release() -> Iterator[Any]:
    with commits.solver_in(commits.checkout(commits.BASELINE)) as solver:
        yield lambda shop, **settings: {"value": solver(shop, **settings)["objective"]}


def classes(journal: Journal, data: Path, device: str, seconds: float = 3) -> None:
    alphas = 0, 0.25, 0.5, 0.75, 1
    print_header("Over the release's, at α", *map(str, alphas))
    with release() as released:
        for shop in (f"classes/class{number}-1" for number in range(1, 5)):
            ratios = []
            for alpha in alphas:
                settings = {"alpha": alpha, "time_limit": seconds, "threads": 1}
                own = mean_of(
                    journal, (shop, alpha, "ours"), partial(ours, shop, device=device, **settings)
                )
                old = mean_of(
                    journal, (shop, alpha, "release"), partial(released, shop, **settings)
                )
                ratios.append(f"{own / old:.3f}")
            print_row([shop, *ratios])


def planner(journal: Journal, data: Path, device: str, seconds: float = 10) -> None:
    settings = {"objective": "weighted_tardiness", "threads": 2}
    print_header("Ours", "Over the release's", "Over ours with ten times as long")
    with tempfile.TemporaryDirectory() as folder, release() as released:
        fjsp.write(planners_shop(), path := f"{folder}/shop.json")
        own, long = (
            mean_of(
                journal,
                ("planner", time),
                partial(ours, path, time_limit=time, device=device, **settings),
            )
            for time in (seconds, 10 * seconds)
        )
        old = mean_of(
            journal, ("planner", "release"), partial(released, path, time_limit=seconds, **settings)
        )
    print_row([own, f"{own / old:.3f}", f"{own / long:.3f}"])


def lawrence_runs(
    journal: Journal, rows: list[dict[str, str]], device: str, seconds: float = 30
) -> np.ndarray:
    """[row, seed]: the weighted tardiness."""

    def measure(row: dict[str, str], seed: int) -> dict:
        result = fjsp.solve(
            with_weighted_due_dates(row["name"], row["factor"]),
            objective="weighted_tardiness",
            time_limit=seconds,
            seed=seed,
            device=device,
            threads=2,
            watch=lambda best, *_: best <= int(row["lower_bound"] or 0),  # nothing is left to find
        )
        if result.objective < int(row["best_known"]):
            facts = {"instance": row["name"], "due_date_factor": float(row["factor"])}
            facts["weighted_tardiness"] = result.objective
            journal.keep(result, f"{row['name']}-weighted-tardiness", **facts)
        return {"value": result.objective}

    values = [
        journal.run((row["name"], row["factor"], seed), partial(measure, row, seed))["value"]
        for seed in SEEDS
        for row in rows
    ]
    return np.reshape(values, (len(SEEDS), -1)).T


def proven(journal: Journal, data: Path, device: str) -> None:
    rows = [row for row in published(data, "weighted-tardiness") if row["proven"] == "yes"]
    values = lawrence_runs(journal, rows, device)
    optima = np.array([[int(row["best_known"])] for row in rows])
    print_header("Runs", "At the optimum", "Over 2% above")
    print_row([values.size, (values == optima).sum(), (values > 1.02 * optima).sum()])
    print()
    print_header("Missed", "Factor", "Optimum", "Ours")
    for row, own, (optimum,) in zip(rows, values, optima, strict=True):
        if (own != optimum).any():
            print_row([row["name"], row["factor"], optimum, ", ".join(f"{one:g}" for one in own)])


def still_open(journal: Journal, data: Path, device: str) -> None:
    rows = published(data, "weighted-tardiness")
    rows = [row for row in rows if (row["factor"], row["proven"]) == ("1.3", "no")]
    values, columns = lawrence_runs(journal, rows, device), ("reference", "gpu", "best_known")
    best_known = np.array([[int(row["best_known"])] for row in rows])
    print_header("Runs", "Mean", *columns, "At or below the best known", "Below")
    means = (fmean(float(row[column]) for row in rows) for column in columns)
    print_row(
        [
            values.size,
            values.mean(),
            *means,
            (values <= best_known).sum(),
            (values < best_known).sum(),
        ]
    )


WORKS = {
    "large-shops": large_shops,
    "classes": classes,
    "planner": planner,
    "proven": proven,
    "open": still_open,
}
main = command_of(WORKS, __doc__)
