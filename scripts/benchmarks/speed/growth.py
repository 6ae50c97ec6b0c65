"""Whether work grows with the past: an online run with ten times the arrivals at the same load, and
imports into a campaign that grows."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import click
import numpy as np

import gpu_fjsp as fjsp
from benchmarks.timing import print_header, print_machine, print_row

ARRIVALS = 50, 500
OPERATIONS, MACHINES = 3, 5
MEAN_STAY = 100
"""Of an operation on a machine, with its setup."""
LOAD = 0.8
IMPORTS, ROWS = 5, 20_000


def seconds_of(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def arriving(jobs: int) -> fjsp.Instance:
    shop = fjsp.generate(jobs, OPERATIONS, MACHINES)
    gaps = np.random.default_rng(0).exponential(OPERATIONS * MEAN_STAY / MACHINES / LOAD, jobs)
    pairs = zip(shop.jobs, gaps.cumsum().astype(int).tolist(), strict=True)
    return shop.replace(jobs=[replace(job, release=at, due=job.due + at) for job, at in pairs])


def import_seconds() -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        fjsp.bench("example", "spt", seeds=1, threads=1, out=folder)
        table = Path(folder, "values.csv")
        table.write_text("instance,value\n" + "example,25\n" * ROWS, encoding="utf-8")
        add = partial(fjsp.import_results, folder, table)
        return [seconds_of(partial(add, f"import {number}")) for number in range(IMPORTS)]


@click.command(help=__doc__)
@click.option("--rounds", default=3)
def main(rounds: int) -> None:
    runs = [partial(fjsp.solve, arriving(jobs), "spt", online=True, threads=1) for jobs in ARRIVALS]
    runs[0]()
    works = {
        "Online `spt`: 50 arrivals, and 500": lambda: list(map(seconds_of, runs)),
        "Imports of 20,000 rows: the first, and the fifth": import_seconds,
    }
    print_machine()
    print_header("Work", "Seconds", "Seconds", "Ratio")
    for title, work in works.items():
        pairs = [(own[0], own[-1]) for own in (work() for _ in range(rounds))]
        medians = map(median, zip(*pairs, strict=True))
        print_row([title, *medians, median(last / first for first, last in pairs)])
