"""Bounds, optima and fronts under the default budget, against brute force, on tiny shops that crowd
the edges of the model."""

import sys
from concurrent.futures import ProcessPoolExecutor

import click

from benchmarks.timing import print_header, print_row
from tests.crowded import wrong_claims


@click.command(help=__doc__)
@click.option("--shops", default=2000)
@click.option("--first", default=0, help="The seed of the first.")
def main(shops: int, first: int) -> None:
    with ProcessPoolExecutor() as workers:
        each = workers.map(wrong_claims, range(first, first + shops), chunksize=20)
        faults = [fault for own in each for fault in own]
    print_header("Shops", "Wrong claims")
    print_row([shops, len(faults)])
    for shop, claim in faults:
        print(f"{shop}: {claim}")
    sys.exit(bool(faults))
