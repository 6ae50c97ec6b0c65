"""The cost of a GA generation and of a local-search step, as ratios within one run."""

import dataclasses
import statistics
from collections.abc import Callable
from functools import partial

import click
from decode import INSTANCES
from timing import median_seconds, print_header, print_machine, print_row

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from gpu_fjsp.campaign.planner import CPU_BATCH_BYTES, run_bytes
from gpu_fjsp.devices.placement import Request
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.spec import RunOptions
from gpu_fjsp.solving.execute import execute
from gpu_fjsp.solving.fitting import fit

GENERATIONS = 150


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


def step_microseconds(jobs: int, device: str, rounds: int) -> float:
    """One tabu trajectory of 21,000 steps less the same of 1,000."""
    shop = fjsp.generate(jobs, 20, 20)
    start = fjsp.solve(shop, evaluations=2, device=device).schedule

    def search(steps: int) -> Callable:
        settings = {"params": {"tabu_steps": steps}, "generations": 1, "start": start}
        return partial(fjsp.solve, shop, "ts", device=device, threads=1, **settings)

    seconds = median_seconds({"long": search(21_000), "short": search(1000)}, rounds)
    return (seconds["long"] - seconds["short"]) / 20_000 * 1e6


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
        print_header("µs per step, 1,000 operations", "10,000 operations", "Ratio")
        small, large = (step_microseconds(jobs, device, rounds) for jobs in (50, 500))
        print_row([small, large, large / small])


if __name__ == "__main__":
    main()
