"""The two local searches on one thread, against an earlier commit's: their pace, and their results
in equal time. The two sides take turns, seed by seed."""

from statistics import fmean, geometric_mean, median

import click
from release import ROOT, Solver, checkout, solver_in
from timing import print_header, print_machine, print_row

TABU_SHOPS = (
    "sdst-hudata/la11",
    "classes/class4-1",
    "brandimarte/mk10",
    "dauzere/dpp07a",
    "dauzere/dpp18a",
    "barnes/seti5xx",
    "behnke/behnke58",
)
ANNEALING_SHOPS = [f"classes/class{kind}-{number}" for kind in (3, 4) for number in range(1, 6)]
WORKS = {"tabu": (TABU_SHOPS, 1), "annealing": (ANNEALING_SHOPS, 0.25)}


def compare(ours: Solver, theirs: Solver, name: str, seeds: int, **settings: object) -> list[float]:
    """Both paces and their ratio; both mean objectives and their ratio."""
    settings |= {"threads": 1, "device": "cpu"}
    pairs = [
        [solve(name, seed=seed, **settings) for solve in (ours, theirs)] for seed in range(seeds)
    ]
    paces = [[run["evaluations"] / run["seconds"] / 1e6 for run in pair] for pair in pairs]
    objectives = [fmean(run["objective"] for run in side) for side in zip(*pairs, strict=True)]
    return [
        *map(median, zip(*paces, strict=True)),
        median(new / old for new, old in paces),
        *objectives,
        objectives[0] / objectives[1],
    ]


@click.command(help=__doc__)
@click.option("--against", default="3f9a1fc", help="The commit; by default that of version 1.0.0.")
@click.option("--seconds", default=2.0)
@click.option("--seeds", default=5)
@click.argument("works", nargs=-1, type=click.Choice(list(WORKS)))
def main(against: str, seconds: float, seeds: int, works: tuple[str, ...]) -> None:
    print_machine()
    with checkout(against) as earlier, solver_in(earlier) as theirs, solver_in(ROOT) as ours:
        for work in works or WORKS:
            names, alpha = WORKS[work]
            print_header(work, "Million/s", "Before", "Ratio", "Objective", "Before", "Ratio")
            rows = []
            for name in names:
                rows.append(compare(ours, theirs, name, seeds, alpha=alpha, time_limit=seconds))
                print_row([name, *rows[-1][:-1], f"{rows[-1][-1]:.4f}"])
            means = [geometric_mean(column) for column in zip(*rows, strict=True)]
            print_row(["Geometric mean", *means[:-1], f"{means[-1]:.4f}"])


if __name__ == "__main__":
    main()
