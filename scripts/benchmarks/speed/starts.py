"""The seconds to a first result with nothing compiled, against an earlier commit's. It needs the
cuda12 extra, and no GPU."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import click

import gpu_fjsp as fjsp
from benchmarks import ROOT
from benchmarks.commits import BASELINE, checkout
from benchmarks.timing import print_header, print_machine, print_row

SEARCHED = "classes/class1-1"
"""The example is so small that all its schedules are costed instead."""
_COMPILE_FOR_GPU = """
import time
import gpu_fjsp as fjsp
from gpu_fjsp.routines.compilation import clock

def compiling():
    return time.perf_counter() - clock()

def solve(steps):
    params = {"population": 2, "tabu_steps": steps, "annealing_steps": steps}
    fjsp.solve("classes/class1-1", alpha=0.5, params=params, generations=1, device=0)

solve(0)
before = compiling()
solve(1)
print(compiling() - before)
"""


class Start:
    """One commit, with an empty cache, in an empty folder."""

    def __init__(self, package: Path, folder: Path) -> None:
        self._package, self._folder = package, folder
        self._environment = os.environ | {
            "PYTHONPATH": str(package),
            "GPUFJSP_CACHE": str(folder),
            "CUPY_CACHE_DIR": str(folder),
            "CUDA_CACHE_DISABLE": "1",
            "GPUFJSP_CXXFLAGS": f"-DSTART={time.time_ns()}",  # new flags make a new build
        }

    def _output(self, *arguments: str, **environment: str) -> bytes:
        command, environment = [sys.executable, "-P", *arguments], self._environment | environment
        options = {"cwd": self._folder, "env": environment, "stderr": subprocess.DEVNULL}
        return subprocess.check_output(command, **options)

    def _seconds(self, *arguments: str) -> float:
        started = time.perf_counter()
        self._output(*arguments)
        return time.perf_counter() - started

    def build(self) -> float:
        """What installing compiles."""
        has_build = (self._package / "gpu_fjsp/routines/toolchain.py").exists()
        return self._seconds("-m", "gpu_fjsp.routines.toolchain") if has_build else 0

    def command(self, *arguments: str) -> float:
        return self._seconds("-m", "gpu_fjsp", *arguments)

    def compile_for_gpu(self) -> float:
        """The time spent compiling. The emulator stands in for the driver."""
        from tests import emulator

        environment = emulator.environment(ROOT / ".cache/emulator")
        paths = [str(self._package), environment["PYTHONPATH"]]
        environment |= {"PYTHONPATH": os.pathsep.join(paths), "CUPY_CACHE_DIR": str(self._folder)}
        environment[emulator.TIMED_COMPILES] = "1"
        return float(self._output("-c", _COMPILE_FOR_GPU, **environment))


def seconds_of(package: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        other = Path(first, "other.json")
        fjsp.write(fjsp.read(SEARCHED).replace(learning=fjsp.Learning(-0.2)), other)
        solving, benching = Start(package, Path(first)), Start(package, Path(second))
        solving.build()
        return {
            "`solve example`": solving.command("solve", "example"),
            "Then a shop that is searched": solving.command("solve", SEARCHED),
            "Then a new kind of shop": solving.command("solve", str(other)),
            "The searched one again": solving.command("solve", SEARCHED),
            "Building, and `bench`": benching.build() + benching.command("bench"),
            "Tabu search and annealing for a GPU": solving.compile_for_gpu(),
        }


@click.command(help=__doc__)
@click.option("--against", default=BASELINE, help="The commit; by default that of version 1.1.0.")
@click.option("--rounds", default=3)
def main(against: str, rounds: int) -> None:
    for package in (ROOT, checkout(against)):  # the emulator translates each kernel only once
        with tempfile.TemporaryDirectory() as folder:
            Start(package, Path(folder)).compile_for_gpu()
    pairs = [(seconds_of(ROOT), seconds_of(checkout(against))) for _ in range(rounds)]
    print_machine()
    print_header("First start", "Seconds", "Baseline", "Ratio")
    for name in pairs[0][0]:
        seconds = [(ours[name], theirs[name]) for ours, theirs in pairs]
        medians = map(median, zip(*seconds, strict=True))
        print_row([name, *medians, median(ours / theirs for ours, theirs in seconds)])
