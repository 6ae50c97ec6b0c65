"""Race settings of an algorithm on TRAINING shops, and test the winner on OTHERS.

Each is a folder, a glob or a set. In each round every setting left runs once more on each training
shop, and the worse half is dropped. The winner then meets the defaults on shops that it never saw.
"""

from collections.abc import Callable
from functools import partial
from statistics import fmean
from typing import Any

import click
import numpy as np
from scipy.stats import wilcoxon

from benchmarks.timing import print_header, print_machine, print_row
from gpu_fjsp import InputError, Instance, solve
from gpu_fjsp.algorithms import registry
from gpu_fjsp.cli import console, options
from gpu_fjsp.datasets.names import read_all
from gpu_fjsp.formats.format import ReadOptions

Settings = dict[str, dict[str, Any]]
"""Parameters by label."""
Solve = Callable[..., Any]

DEFAULTS: Settings = {"defaults": {}}
TEST_SEEDS = range(1000, 1003)


def deviations(settings: Settings, shops: list[Instance], seed: int, run: Solve) -> np.ndarray:
    """[shop, setting]: percent from the mean of the settings. They take turns on each shop."""
    values = np.array(
        [
            [run(shop, params=one, seed=seed).objective for one in settings.values()]
            for shop in shops
        ]
    )
    means = values.mean(axis=1, keepdims=True)
    return 100 * (values - means) / np.where(means, means, 1)


def race(settings: Settings, shops: list[Instance], run: Solve) -> Settings:
    print_header("Round", "Setting", "Percent above the mean of the settings, so far")
    history: dict[str, list[float]] = {label: [] for label in settings}
    for seed in range((len(settings) - 1).bit_length()):
        means = deviations(settings, shops, seed, run).mean(axis=0)
        for label, mean in zip(settings, means, strict=True):
            history[label].append(mean)
        ranked = sorted(settings, key=lambda label: fmean(history[label]))
        for label in ranked:
            print_row([seed + 1, label, fmean(history[label])])
        settings = {label: settings[label] for label in ranked[: -(-len(ranked) // 2)]}
    return settings


def report(winner: Settings, shops: list[Instance], run: Solve) -> None:
    print("\nOn the other shops\n")
    if winner == DEFAULTS:
        print("No setting beat the defaults, so there is nothing to test.")
        return
    both = np.mean([deviations(winner | DEFAULTS, shops, seed, run) for seed in TEST_SEEDS], axis=0)
    gaps = both[:, 0] - both[:, 1]
    p_value = f"{wilcoxon(gaps).pvalue if gaps.any() else 1:.2g}"
    print_header("Winner", "Percent above the defaults", "Shops won", "Lost", "Wilcoxon's p")
    print_row([*winner, gaps.mean(), (gaps < 0).sum(), (gaps > 0).sum(), p_value])
    print("\nA large p means that these shops do not tell the winner from the defaults.")


@click.command(help=__doc__)
@click.argument("training")
@click.argument("others")
@click.option("--algorithm", default=registry.DEFAULT, show_default=True)
@options.alpha
@options.objective
@options.search
def main(training: str, others: str, algorithm: str, params: dict[str, str], **rest: Any) -> None:
    try:
        sets = [read_all([shops], ReadOptions()) for shops in (training, others)]
        if shared := set(sets[0]) & set(sets[1]):
            raise InputError(f"{shared.pop().name} is in both sets of shops")
        if not params:
            raise InputError("give the values to race, as in --param focus=0.3,0.9")
        swept = {one.label: one.changed_parameters for one in registry.choose([algorithm], params)}
        run = partial(solve, algorithm=algorithm, **rest)
        print_machine()
        with console.messages_on_stderr():
            report(race(DEFAULTS | swept, sets[0], run), sets[1], run)
    except InputError as error:
        raise click.UsageError(str(error)) from None


if __name__ == "__main__":
    main()
