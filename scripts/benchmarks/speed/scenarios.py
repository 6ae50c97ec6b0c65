"""How many times as fast as a plain decode a scenario is, on one thread."""

from functools import partial

import click
import numpy as np

import gpu_fjsp as fjsp
from benchmarks.timing import median_seconds, print_header, print_machine, print_row

SCENARIOS = 256
CHROMOSOMES = 2000
PLAIN_COPIES = 20
"""Of the population, so that a plain evaluation lasts about as long."""


@click.command(help=__doc__)
@click.option("--rounds", default=21)
def main(rounds: int) -> None:
    print_machine()
    titles = "Each scenario", "Their mean", "Their worst tenth", "Each, against `validate=False`"
    print_header("Shop", "A plain decode, ns", *titles)
    with_setups = fjsp.read("classes/class4-1")
    shops = {"150 operations": with_setups, "without setups": with_setups.replace(setups=None)}
    for name, shop in shops.items():
        evaluate = fjsp.Evaluator(shop, "cpu", threads=1).evaluate
        genes = fjsp.random_population(shop, CHROMOSOMES * PLAIN_COPIES)
        factors = fjsp.scenarios(shop, SCENARIOS, "lognormal:0.2")
        in_scenarios = partial(evaluate, genes[:CHROMOSOMES], scenarios=factors)
        nominal = evaluate(genes[:CHROMOSOMES], scenarios=np.ones_like(factors), mean=True)
        if not np.array_equal(nominal.makespan, evaluate(genes[:CHROMOSOMES]).makespan):
            raise SystemExit("factors of 1 give other makespans")
        rivals = {
            "plain": partial(evaluate, genes),
            "unchecked": partial(evaluate, genes, validate=False),
            "each": in_scenarios,
            "mean": partial(in_scenarios, mean=True),
            "tail": partial(in_scenarios, risk=0.9),
        }
        plain, unchecked, *others = median_seconds(rivals, rounds).values()
        decode = plain / len(genes)
        ratios = [decode * CHROMOSOMES * SCENARIOS / seconds for seconds in others]
        print_row([name, round(decode * 1e9), *ratios, ratios[0] * unchecked / plain])
