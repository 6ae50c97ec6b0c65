"""What it costs to evaluate other encodings, and to fill gaps, over a plain evaluation."""

from functools import partial

import click
import numpy as np

import gpu_fjsp as fjsp
from benchmarks.speed.decoding import GENES, INSTANCES
from benchmarks.timing import median_seconds, print_header, print_machine, print_row


@click.command(help=__doc__)
@click.option("--rounds", default=7)
def main(rounds: int) -> None:
    print_machine()
    titles = "Two vectors, int32", "Two vectors, int64", "Random keys", "Gap filling"
    print_header("Instance", *titles, "NumPy's argsort of the keys alone")
    for name in INSTANCES:
        shop = fjsp.read(name)
        rows = shop.operation_count
        genes = fjsp.random_population(shop, GENES // 5 // rows)
        pairs = [fjsp.to_vectors(shop, chromosome) for chromosome in genes]
        vectors = [np.array(part) for part in zip(*pairs, strict=True)]
        keys = np.random.default_rng(0).random((len(genes), 2 * rows))
        evaluate = fjsp.Evaluator(shop, "cpu", threads=1).evaluate
        if not np.array_equal(evaluate(vectors, encoding="vectors").population, genes):
            raise SystemExit(f"the vectors give other chromosomes on {name}")
        rivals = {
            "plain": partial(evaluate, genes),
            "int32": partial(evaluate, vectors, encoding="vectors"),
            "int64": partial(
                evaluate, [one.astype(np.int64) for one in vectors], encoding="vectors"
            ),
            "keys": partial(evaluate, keys, encoding="keys"),
            "gaps": partial(evaluate, genes, fill_gaps=True),
            "argsort": partial(np.argsort, keys[:, :rows]),
        }
        plain, *others = median_seconds(rivals, rounds).values()
        print_row([name, *(seconds / plain for seconds in others)])
