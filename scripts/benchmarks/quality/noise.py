"""Searching under noise against searching the nominal shop, in equal time and fresh scenarios."""

import click
import numpy as np

import gpu_fjsp as fjsp
from benchmarks.timing import print_header, print_machine, print_row
from gpu_fjsp.datasets.names import read_all
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.report.significance import spell_p, wilcoxon_p

NOISE = "lognormal:0.3"
ALPHA = 0.5
JUDGING_SCENARIOS = 4096
JUDGING_SEED = 10**6
"""No run has it."""


def means(shop: fjsp.Instance, seed: int, seconds: float) -> np.ndarray:
    """Of the nominal search's schedule and of the other's."""
    settings = {"alpha": ALPHA, "time_limit": seconds, "seed": seed, "device": "cpu"}
    plans = [fjsp.solve(shop, noise=noise, **settings).schedule for noise in (None, NOISE)]
    factors = fjsp.scenarios(shop, JUDGING_SCENARIOS, NOISE, JUDGING_SEED + seed)
    costs = fjsp.Evaluator(shop, "cpu").evaluate(
        [plan.chromosome for plan in plans], scenarios=factors, mean=True
    )
    return ALPHA * costs.makespan + (1 - ALPHA) * costs.total_tardiness / shop.job_count


@click.command(help=__doc__)
@click.option("--seconds", default=2.0, help="Of each run.")
@click.option("--seeds", default=5)
def main(seconds: float, seeds: int) -> None:
    print_machine()
    means(fjsp.read("classes/class1-1"), 0, seconds)  # compiles
    print_header(
        "Class", "Nominal search", "With `--noise`", "Gain, %", "Pairs won", "Wilcoxon's p"
    )
    for number in range(1, 5):
        shops = read_all([f"classes/class{number}-*"], ReadOptions())
        pairs = np.array([means(shop, seed, seconds) for shop in shops for seed in range(seeds)])
        gains = 100 * (1 - pairs[:, 1] / pairs[:, 0])
        won = f"{(gains > 0).sum()} of {len(gains)}"
        print_row([number, *pairs.mean(axis=0), gains.mean(), won, spell_p(wilcoxon_p(gains))])
