"""Learning against published values; transport and breaks against CP-SAT."""

from functools import partial
from itertools import product
from pathlib import Path

import gpu_fjsp as fjsp
from benchmarks.quality.criteria import RIVALS_TIME, published
from benchmarks.quality.journal import Journal, command_of
from benchmarks.timing import print_header, print_row
from gpu_fjsp.datasets import generator

RATE = -0.2
SIZES = (5, 4, 3), (6, 4, 4), (7, 5, 6), (8, 5, 8), (15, 10, 10)
"""Jobs, operations for each job, and machines."""
BREAKS = 3
"""For each machine."""


def learning(journal: Journal, data: Path, device: str, seconds: float = 10) -> None:
    def measure(name: str) -> dict:
        shop = fjsp.read(name if "/" in name else data / "learning" / name, learning=RATE)
        result = fjsp.solve(shop, time_limit=seconds, device=device, threads=2)
        if result.makespan < result.best_known:
            journal.keep(
                result, f"{name}-learning", instance=name, learning=RATE, makespan=result.makespan
            )
        return {
            "value": result.makespan,
            "best_known": result.best_known,
            "gap": result.gap_percent,
        }

    print_header("Instance", "Ours", "Best known", "Gap %")
    for row in published(data, "learning"):
        if float(row["rate"]) == RATE and (name := row["name"]).startswith(("brandimarte", "MK")):
            run = journal.run((name, "learning", seconds), partial(measure, name))
            print_row([name, run["value"], run["best_known"], run["gap"]])


def with_transport_and_breaks(size: tuple[int, int, int], mode: str, seed: int) -> fjsp.Instance:
    shop = generator.add_transport(generator.random_shop(*size, seed=seed), seed=seed)
    return generator.add_breaks(shop, "breaks", BREAKS, seed=seed).replace(break_mode=mode)


def transport_and_breaks(journal: Journal, data: Path, device: str, seconds: float = 10) -> None:
    from benchmarks.quality.peer_with_breaks import solve_with_cp_sat

    def theirs(shop: fjsp.Instance) -> dict:
        value, is_proven = solve_with_cp_sat(shop, RIVALS_TIME * seconds, workers=8)
        return {"value": value, "is_proven": is_proven}

    def ours(shop: fjsp.Instance, optimum: float) -> dict:
        settings = {"device": device, "threads": 2, "watch": lambda best, *_: best <= optimum}
        return {"value": fjsp.solve(shop, time_limit=seconds, **settings).makespan}

    print_header("Shop", "Break mode", "Ours", "CP-SAT", "Proven")
    for size, (seed, mode) in product(SIZES, enumerate(["pause", "avoid"] * 2)):
        shop = with_transport_and_breaks(size, mode, seed)
        peer = journal.run((shop.name, mode, "cp-sat", seconds), partial(theirs, shop))
        optimum = peer["value"] if peer["is_proven"] else 0
        own = journal.run((shop.name, mode, "memetic", seconds), partial(ours, shop, optimum))
        print_row([shop.name, mode, own["value"], peer["value"], "yes" * peer["is_proven"]])


WORKS = {"learning": learning, "transport-breaks": transport_and_breaks}
main = command_of(WORKS, __doc__)
