"""Whole runs on a GPU, against the same box's CPU, on bundled and generated shops."""

import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from unittest import mock

import click

import gpu_fjsp as fjsp
from benchmarks.timing import print_header, print_machine, print_row

SEARCHES = {
    "tabu": {"alpha": 1, "params": {"annealing_steps": 0}},
    "annealing": {"alpha": 0.25, "params": {"tabu_steps": 0}},
}
SMALL_RUN = {"population": 2, "tabu_steps": 20, "annealing_steps": 200}
H100_SEARCHES = 3168


def require_same_schedule(shop: fjsp.Instance, device: str) -> None:
    settings = {"alpha": 0.5, "params": SMALL_RUN, "generations": 2, "breed": "device"}
    on_cpu, on_gpu = (fjsp.solve(shop, device=one, **settings) for one in ("cpu", device))
    if on_cpu.schedule != on_gpu.schedule:
        raise SystemExit(f"the GPU and the CPU find different schedules for {shop.name}")
    print(f"{shop.name}: the GPU finds the CPU's schedule, of objective {on_gpu.objective:g}.\n")


def compare(shop: fjsp.Instance, search: str, device: str, seconds: float) -> list[object]:
    one_core, all_cores, gpu = (
        fjsp.solve(shop, time_limit=seconds, **SEARCHES[search], **where)
        for where in ({"device": "cpu", "threads": 1}, {"device": "cpu"}, {"device": device})
    )
    paces = [run.evaluations / run.seconds / 1e6 for run in (one_core, all_cores, gpu)]
    searches = gpu.parameters["population"] * gpu.parameters["islands"]
    objectives = all_cores.objective, gpu.objective
    return [shop.name, search, searches, *paces, paces[2] / paces[0], *objectives]


@contextmanager
def timing_copies(clock: Callable[[], float]) -> Iterator[list[float]]:
    """A copy waits for the GPU. So the time outside copies is the host's own."""
    from gpu_fjsp.devices.gpu import arrays

    waits: list[float] = []

    def timed(copy: Callable) -> Callable:
        def timed_copy(*arguments: object) -> None:
            started = clock()
            copy(*arguments)
            waits.append(clock() - started)

        return timed_copy

    with mock.patch.multiple(arrays, upload=timed(arrays.upload), download=timed(arrays.download)):
        yield waits


def host_microseconds(device: str, clock: Callable[[], float] = time.perf_counter) -> float:
    """For each child of 100 operations: the median of generations as wide as an H100."""
    population = 16
    params = {"population": population, "islands": H100_SEARCHES // population, "epochs": 1}
    settings = {"params": params | {"tabu_steps": 1}, "device": device, "breed": "device"}
    reached: dict[float, float] = {}  # the host's time, by the share of the generations done

    def watch(best: float, evaluations: int, spent: float) -> None:
        reached[spent] = clock() - sum(waits)

    with timing_copies(clock) as waits:
        fjsp.solve("classes/class3-1", generations=6, threads=1, watch=watch, **settings)
    _compiling, *generations = (end - start for start, end in pairwise(reached.values()))
    return 1e6 * statistics.median(generations) / H100_SEARCHES


@click.command(help=__doc__)
@click.option("--device", default="0")
@click.option("--seconds", default=6.0, help="Of each run.")
@click.option("--check-only", is_flag=True, help="Compare the schedules, and time nothing.")
def main(device: str, seconds: float, check_only: bool) -> None:
    shops = [fjsp.read("classes/class3-1"), fjsp.read("classes/class4-1")]
    for shop in shops:
        require_same_schedule(shop, device)
    if check_only:
        return
    print_machine()
    paces = "One core, million/s", "All cores", "GPU", "GPU in cores"
    print_header("Instance", "Search", "At once", *paces, "Objective, all cores", "GPU")
    for shop in shops:
        for search in SEARCHES:
            print_row(compare(shop, search, device, seconds))
    print(f"\nThe host's time for each child: {host_microseconds(device):.1f} µs")
