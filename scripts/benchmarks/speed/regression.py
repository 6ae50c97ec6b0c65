"""Each local search on one thread, against an earlier commit's: evaluations a second on the very
same path, for each kind of shop. The two sides take short turns on one core, because a
shared machine's speed drifts within seconds."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import click

import gpu_fjsp as fjsp
from benchmarks import ROOT
from benchmarks.commits import BASELINE, Solver, checkout, solver_in
from benchmarks.speed.parts import variants
from benchmarks.timing import print_header, print_machine, print_row
from gpu_fjsp.datasets import generator

PUBLIC_SHOPS = (
    "sdst-hudata/la11",
    "brandimarte/mk10",
    "dauzere/dpp07a",
    "dauzere/dpp18a",
    "barnes/seti5xx",
    "behnke/behnke58",
)
FURTHER_MEASURES = {"makespan": 2, "weighted_tardiness": 1, "max_workload": 1}


class Search(NamedTuple):
    algorithm: str
    steps: str
    others: dict[str, int]
    visits: int
    """Its steps times the shop's operations: some hundredths of a second."""
    alpha: float
    """Where the shop has due dates."""


SEARCHES = {
    "tabu": Search("ts", "tabu_steps", {"annealing_steps": 0}, 2 * 10**6, 1),
    "annealing": Search("ts", "annealing_steps", {"tabu_steps": 0}, 40 * 10**6, 0.25),
    "descent": Search("vns", "descent_steps", {}, 10 * 10**6, 0.5),
}


def shops() -> Iterator[tuple[str, fjsp.Instance]]:
    for name in (*PUBLIC_SHOPS, "classes/class1-1", "classes/class3-1"):
        yield name, fjsp.read(name)
    plain = fjsp.read("classes/class4-1")
    for name, shop in variants(plain).items():
        if not shop.has_ties:  # the baseline refuses those
            yield f"class4-1, {name}", shop
    yield "class4-1, further measures", generator.add_weights(plain)
    yield "class4-1, no setups", plain.replace(setups=None)
    for jobs, operations, machines in ((30, 15, 15), (150, 20, 20), (500, 20, 20)):
        yield f"{jobs * operations:,} operations", fjsp.generate(jobs, operations, machines)
    yield "job shop of 2,000", generator.random_shop(50, 40, 40, most_eligible=1)


def compare(sides: list[Solver], file: Path, search: Search, rounds: int) -> list[Any]:
    """Both paces, their ratio, and whether the results agree."""
    shop = fjsp.read(file)
    goal = {"alpha": search.alpha if shop.has_due_dates else 1}
    if shop.has_weights:
        goal = {"objective": FURTHER_MEASURES}
    start = fjsp.solve(shop, evaluations=2, device="cpu", **goal).schedule.chromosome.tolist()
    settings = {"generations": 1, "start": start, "threads": 1, "device": "cpu", **goal}

    params = {search.steps: search.visits // len(start), **search.others}
    _, *turns = (  # the first loads the code
        [solve(str(file), algorithm=search.algorithm, params=params, **settings) for solve in sides]
        for _ in range(1 + rounds)
    )
    paces = [[run["evaluations"] / run["seconds_searching"] for run in turn] for turn in turns]
    objectives = {run["objective"] for turn in turns for run in turn}
    millions = [f"{median(side) / 1e6:.3g}" for side in zip(*paces, strict=True)]
    return [*millions, "yes" if len(objectives) == 1 else "no", median(a / b for a, b in paces)]


@click.command(help=__doc__)
@click.option("--against", default=BASELINE, help="The commit; by default that of version 1.1.0.")
@click.option("--rounds", default=15)
@click.option("--only", default="", help="The shops with this in their names.")
@click.argument("searches", nargs=-1, type=click.Choice(list(SEARCHES)))
def main(against: str, rounds: int, only: str, searches: tuple[str, ...]) -> None:
    print_machine()
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    with (
        solver_in(checkout(against)) as theirs,
        solver_in(ROOT) as ours,
        tempfile.TemporaryDirectory() as folder,
    ):
        files = {}
        for name, shop in shops():
            if only in name:
                files[name] = Path(folder, f"{len(files)}.json")
                fjsp.write(shop, files[name])
        for search in searches or SEARCHES:
            print_header(search, "Million/s", "Baseline", "Same result", "Ratio")
            rows = []
            for name, file in files.items():
                rows.append(compare([ours, theirs], file, SEARCHES[search], rounds))
                print_row([name, *rows[-1]])
            print_row(["Geometric mean", "", "", "", geometric_mean(row[-1] for row in rows)])
