"""What a warp does in a local search, counted on the emulator, against an earlier commit's kernels.

These are counts of PTX instructions and memory sectors, not times. The one time is the host's own.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import click
from release import BASELINE, ROOT, checkout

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
    from gpu import host_microseconds

    from tests import emulator

    def clock() -> float:
        return time.perf_counter() - emulator.counters()["nanoseconds_emulating"] / 1e9

    return host_microseconds("0", clock)


def on_emulator(package: Path, part: str) -> object:
    """In a process that has our emulator, and the gpu_fjsp in that folder."""
    sys.path.append(str(ROOT))
    from tests import emulator

    environment = os.environ | emulator.environment(ROOT / ".cache/emulator")
    environment["GPUFJSP_CACHE"] = str(ROOT / ".cache")
    script = f"import sys; sys.path[:0] = {[str(package), str(Path(__file__).parent)]!r}\n"
    script += f"import json, warps; print(json.dumps(warps.{part}()))"
    return json.loads(
        subprocess.check_output([sys.executable, "-P", "-c", script], env=environment)
    )


@click.command(help=__doc__)
@click.option("--against", default=BASELINE, help="The commit; by default that of version 1.1.0.")
def main(against: str) -> None:
    from timing import print_header, print_row

    ours, theirs = (on_emulator(package, "count") for package in (ROOT, checkout(against)))
    titles = "Active lanes, %", "Instructions for each evaluation", "Sectors for each evaluation"
    print_header("Search", *(part for title in titles for part in (title, "Baseline")))
    for name in SEARCHES:
        print_row(
            [
                name,
                *(value for pair in zip(ours[name], theirs[name], strict=True) for value in pair),
            ]
        )
    print(f"\nThe host's time for each child: {on_emulator(ROOT, 'host_time'):.1f} µs")


if __name__ == "__main__":
    main()
