"""The cost of a GA generation and of a local-search step, as ratios within one run."""

import dataclasses
import statistics
from collections.abc import Callable
from functools import partial

import click

import gpu_fjsp as fjsp
from benchmarks.speed.decoding import INSTANCES, build_baseline, c_decoder
from benchmarks.timing import median_seconds, print_header, print_machine, print_row
from gpu_fjsp.algorithms import registry
from gpu_fjsp.campaign.planner import CPU_BATCH_BYTES, run_bytes
from gpu_fjsp.devices.placement import Request
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.spec import RunOptions
from gpu_fjsp.solving.execute import execute
from gpu_fjsp.solving.fitting import fit

GENERATIONS = 150
TRAJECTORIES = {"tabu_steps": 20_000, "annealing_steps": 400_000}
DECODES = 5000


def generation_cost(name: str, device: str, rounds: int) -> list[float]:
    """A campaign's batch for 151 generations less the same for one, against its decoding."""
    shop, (ga,) = fjsp.read(name), registry.choose(["ga"], {})
    placement = Request(device, threads=1).place_one(width=0)

    def batch(generations: int) -> Callable:
        spec = fit(shop, RunOptions(ga, Goal.of(), Budget(generations=generations)))
        runs = [
            dataclasses.replace(spec, seed=seed)
            for seed in range(CPU_BATCH_BYTES // run_bytes(spec))
        ]
        return partial(execute, runs, placement)

    long = batch(GENERATIONS + 1)
    results = long()  # checks every schedule
    if any(result.generations != GENERATIONS + 1 for result in results):
        raise SystemExit(f"a run on {name} stopped early")
    children = fjsp.random_population(shop, len(results) * ga.footprint.width)
    evaluator = fjsp.Evaluator(shop, device, threads=1)

    def decode() -> None:
        for _ in range(GENERATIONS):
            evaluator.evaluate(children, validate=False)

    seconds = median_seconds({"long": long, "short": batch(1), "decode": decode}, rounds)
    breeding, rows = seconds["long"] - seconds["short"], GENERATIONS * children.size
    return [breeding / rows * 1e9, seconds["decode"] / rows * 1e9, breeding / seconds["decode"]]


def thread_gain(name: str, rounds: int) -> float:
    def iterations(threads: int) -> int:
        return fjsp.solve(name, time_limit=5, device="cpu", threads=threads).evaluations

    return statistics.median(iterations(2) / iterations(1) for _ in range(rounds))


def step_seconds(shop: fjsp.Instance, search: str, device: str, rounds: int) -> list[float]:
    """Of a step, as a long trajectory less a short one; and of a decode in scalar C."""
    start = fjsp.solve(shop, evaluations=2, device=device).schedule
    genes, steps = fjsp.random_population(shop, DECODES), TRAJECTORIES[search]

    def trajectory(count: int) -> Callable:
        params = dict.fromkeys(TRAJECTORIES, 0) | {search: count}
        settings = {"params": params, "generations": 1, "start": start}
        return partial(fjsp.solve, shop, "ts", device=device, threads=1, **settings)

    rivals = {"long": trajectory(steps + 1000), "short": trajectory(1000)}
    seconds = median_seconds(rivals | {"C": c_decoder(build_baseline(), shop, genes)}, rounds)
    return [(seconds["long"] - seconds["short"]) / steps, seconds["C"] / DECODES]


@click.command(help=__doc__)
@click.option("--device", default="cpu")
@click.option("--rounds", default=5)
@click.argument("parts", nargs=-1, type=click.Choice(["ga", "threads", "steps"]))
def main(device: str, rounds: int, parts: tuple[str, ...]) -> None:
    print_machine()
    if "ga" in parts or not parts:
        print_header("Instance", "Generation, ns per row", "Decoding, ns per row", "Ratio")
        for name in INSTANCES:
            print_row([name, *generation_cost(name, device, rounds)])
    if "threads" in parts or not parts:
        print_header("Instance", "memetic iterations, two threads / one")
        for name in INSTANCES:
            print_row([name, thread_gain(name, rounds)])
    if "steps" in parts or not parts:
        print_header("Instance", "Search", "µs per step", "Over a decode in scalar C")
        for shop in (
            *map(fjsp.read, INSTANCES),
            *(fjsp.generate(jobs, 20, 20) for jobs in (50, 500)),
        ):
            for search in TRAJECTORIES:
                step, decode = step_seconds(shop, search, device, rounds)
                print_row([shop.name, search.removesuffix("_steps"), 1e6 * step, step / decode])
