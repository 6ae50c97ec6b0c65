"""What each extension, and each further measure, costs in time; and how quick a replanning is."""

import time
from functools import partial

import click

import gpu_fjsp as fjsp
from benchmarks.timing import median_seconds, print_header, print_machine, print_row
from gpu_fjsp.datasets import generator

SEARCHES = {
    "annealing": {"tabu_steps": 0, "annealing_steps": 50_000},
    "tabu": {"tabu_steps": 2_000, "annealing_steps": 0},
}
WORKERS, SETTERS, WAITING_SHARE = 8, 3, 0.2


def variants(shop: fjsp.Instance) -> dict[str, fjsp.Instance]:
    with_breaks = generator.add_breaks(shop, "breaks", 3)
    return {
        "plain": shop,
        "learning": shop.replace(learning=fjsp.Learning(-0.2)),
        "learning, with setups": shop.replace(learning=fjsp.Learning(-0.2, setups=True)),
        "transport": generator.add_transport(shop),
        "breaks, pause": with_breaks,
        "breaks, avoid": with_breaks.replace(break_mode="avoid"),
        "workers": generator.add_workers(shop, WORKERS),
        "setters": generator.add_workers(shop, SETTERS, attendance="setup"),
        "assemblies": generator.add_assemblies(shop),
        "waits": generator.add_waits(shop, WAITING_SHARE),
    }


def decoding(shop: fjsp.Instance, device: str, **measures: object) -> partial:
    evaluator = fjsp.Evaluator(shop, device, threads=1, **measures)
    return partial(evaluator.evaluate, fjsp.random_population(shop, 20_000), validate=False)


def searching(shop: fjsp.Instance, device: str, search: str, **goal: object) -> partial:
    params = SEARCHES[search] | {"population": 4, "epochs": 1}
    return partial(fjsp.solve, shop, params=params, generations=2, device=device, threads=1, **goal)


def replanning_seconds(device: str) -> float:
    shop = fjsp.generate(50, 20, 20)
    plan = fjsp.solve(shop, time_limit=1, device=device)
    now = plan.makespan // 10
    broken = shop.replace(breakdowns={"M1": [[now, 2 * now]]})
    fjsp.replan(broken, plan.schedule, now, generations=1, device=device)  # compiles
    started = time.perf_counter()
    fjsp.replan(broken, plan.schedule, now, time_limit=1, device=device)
    return time.perf_counter() - started


@click.command(help=__doc__)
@click.option("--device", default="cpu")
@click.option("--rounds", default=9)
def main(device: str, rounds: int) -> None:
    shops = variants(plain := fjsp.read("classes/class4-1"))
    measures = ["makespan", "weighted_tardiness", "max_workload"]
    columns = [
        {name: decoding(shop, device) for name, shop in shops.items()}
        | {"all measures": decoding(plain, device, measures=measures)},
        *(
            {name: searching(shop, device, search) for name, shop in shops.items()}
            | {"all measures": searching(plain, device, search, objective=measures)}
            for search in SEARCHES
        ),
    ]
    seconds = [median_seconds(column, rounds) for column in columns]
    print_machine()
    print_header("Time over the plain shop's", "Decoding", *SEARCHES)
    for name in list(seconds[0])[1:]:
        print_row([name, *(column[name] / column["plain"] for column in seconds)])
    print(f"\nreplan of 1,000 operations under a limit of 1 s: {replanning_seconds(device):.2f} s")
