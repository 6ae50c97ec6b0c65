"""What a warp does in a local search, counted on the emulator.

These are counts of PTX instructions and memory sectors, not times. The one time is the host's own.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import click

from benchmarks import ROOT
from benchmarks.commits import checkout
from benchmarks.timing import print_header, print_row

SEARCHES = {"tabu": (1, 100, 0), "annealing": (0.25, 0, 1600)}
"""α, and the steps of each search."""
POPULATION = 32


def count() -> dict[str, list[float]]:
    import gpu_fjsp as fjsp
    from tests import emulator

    found = {}
    for name, (alpha, tabu, annealing) in SEARCHES.items():
        params = {"population": POPULATION, "tabu_steps": tabu, "annealing_steps": annealing}
        settings = {"alpha": alpha, "params": params | {"epochs": 1}, "generations": 1}
        expected = fjsp.solve("classes/class4-1", device="cpu", **settings)
        fjsp.Evaluator(expected.schedule.instance, 0)  # the self-test is not to be counted
        with emulator.counting(lockstep=True) as counts:
            result = fjsp.solve("classes/class4-1", device=0, **settings)
        if result.schedule != expected.schedule:
            raise SystemExit("the emulator and the CPU find different schedules")
        active = 100 * counts["active_lanes"] / counts["instructions"] / 32
        found[name] = [
            active,
            *(counts[one] / result.evaluations for one in ("instructions", "sectors")),
        ]
    return found


def host_time() -> float:
    from benchmarks.gpu.runs import host_microseconds
    from tests import emulator

    def clock() -> float:
        return time.perf_counter() - emulator.counters()["nanoseconds_emulating"] / 1e9

    return host_microseconds("0", clock)


def on_emulator(package: Path, part: str) -> Any:
    """In a process that has our emulator, and the gpu_fjsp in that folder."""
    from tests import emulator

    environment = os.environ | emulator.environment(ROOT / ".cache/emulator")
    environment["GPUFJSP_CACHE"] = str(ROOT / ".cache")
    script = f"import sys; sys.path[:0] = {[str(package), str(ROOT / 'scripts')]!r}\n"
    script += f"import json; from benchmarks.gpu import warps; print(json.dumps(warps.{part}()))"
    return json.loads(
        subprocess.check_output([sys.executable, "-P", "-c", script], env=environment)
    )


@click.command(help=__doc__)
@click.option("--against", metavar="COMMIT", help="Count that commit's kernels too.")
def main(against: str | None) -> None:
    packages = {"": ROOT} | ({f", at {against}": checkout(against)} if against else {})
    titles = "Active lanes, %", "Instructions for each evaluation", "Sectors for each evaluation"
    print_header("Search", *titles)
    for label, package in packages.items():
        for name, counts in on_emulator(package, "count").items():
            print_row([name + label, *counts])
    print(f"\nThe host's time for each child: {on_emulator(ROOT, 'host_time'):.1f} µs")
