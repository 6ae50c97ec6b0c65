"""Another commit of gpu-fjsp as a baseline: a process of its own, which takes turns with ours."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from benchmarks import ROOT

BASELINE = "e78ba60"
"""Version 1.1.0, whose searches numba compiles. The `peers` extra has what else it needs."""

_SERVER = """
import functools, json, sys, time
import gpu_fjsp as fjsp
from gpu_fjsp.runs.searches import Searches

def timed(*arguments, advance=Searches._advance):
    started = time.thread_time()
    advance(*arguments)
    slices.append(time.thread_time() - started)

Searches._advance, read = timed, functools.cache(fjsp.read)
for line in sys.stdin:
    settings, slices = json.loads(line), []
    result = fjsp.solve(read(settings.pop("instance")), **settings)
    print(json.dumps(result.facts() | {"seconds_searching": sum(slices)}), flush=True)
"""

_READER = """
import json, sys, warnings
import gpu_fjsp as fjsp

warnings.simplefilter("ignore", fjsp.InputWarning)
for line in sys.stdin:
    settings = json.loads(line)
    shop = fjsp.read(settings.pop("instance"), **settings)
    print(json.dumps({"operations": shop.operation_count}), flush=True)
"""


class Solver:
    """Calls `solve` in a process that keeps its compiled code, and times its local searches."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process

    def __call__(self, instance: str, **settings: Any) -> dict[str, Any]:
        print(json.dumps({"instance": instance, **settings}), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())


def checkout(commit: str) -> Path:
    """A folder from which the commit can be imported. It stays, and so does its compiled code."""
    folder = ROOT / ".cache/commits" / commit
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        for data in ("instances", "kernels"):
            Path(folder, data).rename(Path(folder, "gpu_fjsp", data))
    return folder


@contextmanager
def solver_in(folder: Path, program: str = _SERVER) -> Iterator[Solver]:
    environment = os.environ | {"PYTHONPATH": str(folder)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-P", "-c", program], env=environment, **pipes
    ) as process:
        yield Solver(process)


def reader_in(folder: Path) -> AbstractContextManager[Solver]:
    """It calls `read` in place of `solve`."""
    return solver_in(folder, _READER)
