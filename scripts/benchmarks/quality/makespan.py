"""The makespan of `memetic` at its defaults: one `solve` at a time, on two threads.

Each run is appended to OUT/runs.jsonl, so the benchmark resumes where it stopped. Schedules that
beat a published value go to OUT/records. CP-SAT needs the `peers` extra.
"""

import resource
import time
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import click

import gpu_fjsp as fjsp
from benchmarks.quality.journal import Journal
from benchmarks.timing import print_header, print_machine, print_row
from gpu_fjsp.datasets import catalog

PEERS = ("cp-sat-8",)
"""With eight workers, which did better on two cores than two."""


class Work(NamedTuple):
    instances: list[str]
    seconds: float
    seeds: int = 1
    alpha: float = 1
    rivals: tuple[str, ...] = ()


def numbered(prefix: str, *numbers: int) -> list[str]:
    return [f"{prefix}{number:02}" for number in numbers]


def members(name: str, *parts: str) -> list[str]:
    """Those of a set whose names hold all the parts."""
    entries = (entry for entry in catalog.entries().values() if entry.set == name)
    return [entry.full_name for entry in entries if all(part in entry.name for part in parts)]


def with_peer(prefix: str, members: str) -> Work:
    return Work([prefix + one for one in members.split()], 10, rivals=PEERS)


CLASSES = [f"classes/class{kind}-{number}" for kind in range(1, 5) for number in range(1, 6)]
WORKS = {
    "hudata-proved": Work(numbered("sdst-hudata/la", *range(1, 6), *range(16, 21)), 5, seeds=2),
    "brandimarte": Work(numbered("brandimarte/mk", *range(1, 16)), 10),
    "fattahi-sdst": Work(numbered("fattahi-sdst/setup", *range(1, 19)), 2),
    "barnes": Work(members("barnes"), 10, rivals=PEERS),
    "dauzere": with_peer("dauzere/dpp", "07a 13a 18a"),
    "behnke": with_peer("behnke/behnke", "16 37 58"),
    "dauzere-all": Work(members("dauzere"), 10, seeds=3),
    "behnke-100": Work(
        numbered("behnke/behnke", *range(16, 21), *range(36, 41), *range(56, 61)), 10, seeds=3
    ),
    "hurink": with_peer("hurink-", "edata/la24 rdata/la27 vdata/la29 vdata/abz8"),
    "naderi": Work(members("naderi")[::12], 10),
    "taillard": Work(members("large-jsp", "ta7") + members("large-jsp", "ta8"), 10),
    "square": Work(["large-jsp/tai_100_100_1", "large-jsp/tai_100_100_2"], 60, seeds=3),
    "largest": Work(["large-jsp/tai_1000_100_1"], 20),
    "short": Work(members("large-jsp", "dct-short", "-10000-"), 30),
    "long-1000": Work(members("large-jsp", "dct-long-1000-"), 30),
    "long-100": Work(["large-jsp/dct-long-100-10000-1"], 30),
    "generated": Work(["500x20x20"], 20),
    **{f"alpha-{alpha}": Work(CLASSES, 2, 1, alpha) for alpha in (0, 0.25, 0.5, 0.75)},
    "hudata-open": Work(numbered("sdst-hudata/la", *range(6, 16)), 5, seeds=3),
}


def load(name: str) -> fjsp.Instance:
    return fjsp.generate(*map(int, name.split("x"))) if name[0].isdigit() else fjsp.read(name)


def measure(work: Work, name: str, solver: str, seed: int, device: str, journal: Journal) -> dict:
    shop, started = load(name), time.perf_counter()
    if solver.startswith("cp-sat"):
        from benchmarks.quality.peer import solve_with_cp_sat

        value = solve_with_cp_sat(shop, work.seconds, workers=int(solver.rpartition("-")[2]))
    else:
        settings = {"alpha": work.alpha, "seed": seed, "device": device, "threads": 2}
        result = fjsp.solve(shop, solver, time_limit=work.seconds, **settings)
        value = result.objective
        if result.best_known and value < result.best_known:
            journal.keep(result, name, instance=name, makespan=result.makespan)
    return {
        "value": value,
        "best_known": catalog.best_known(shop) if work.alpha == 1 else None,
        "wall_seconds": time.perf_counter() - started,
        "peak_megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def runs_of(work: Work, device: str, journal: Journal) -> list[dict]:
    return [
        journal.run(
            (name, work.alpha, solver, seed),
            partial(measure, work, name, solver, seed, device, journal),
        )
        for solver in ("memetic", *work.rivals)
        for seed in range(work.seeds if solver == "memetic" else 1)
        for name in work.instances
    ]


def print_summary(title: str, work: Work, runs: list[dict]) -> None:
    for solver in ("memetic", *work.rivals):
        own = [run for run in runs if run["key"][2] == solver]
        solved = [run for run in own if run["value"] is not None]
        gaps = [
            catalog.gap_percent(run["value"], run["best_known"])
            for run in solved
            if run["best_known"]
        ]
        row = [title, solver, f"{len(solved)} of {len(own)}"]
        row.append(fmean(run["value"] for run in solved) if solved else "")
        row += [fmean(gaps), sum(gap <= 0 for gap in gaps)] if gaps else ["", ""]
        print_row([*row, max(run["wall_seconds"] for run in own)])


@click.command(help=__doc__)
@click.option("--device", default="cpu")
@click.option("--out", type=Path, default="results/quality")
@click.argument("works", nargs=-1, type=click.Choice(list(WORKS)))
def main(device: str, out: Path, works: tuple[str, ...]) -> None:
    journal = Journal(out)
    with_setups = fjsp.read("classes/class1-1")
    for shop in (with_setups, with_setups.replace(setups=None)):  # no wall time includes compiling
        fjsp.solve(shop, alpha=0.5, generations=2, device=device)
    print_machine()
    print_header("Work", "Solver", "Solved", "Mean", "Mean gap %", "At or below it", "Longest, s")
    for title in works or WORKS:
        print_summary(title, WORKS[title], runs_of(WORKS[title], device, journal))
