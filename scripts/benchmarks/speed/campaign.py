"""A campaign over the 442 classic instances: how busy the cores are, its memory, how it scales, and
how long the commands take to start. It needs the `dev` extra."""

import csv
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click
import psutil

import gpu_fjsp as fjsp
from benchmarks.timing import median_seconds, print_header, print_machine, print_row
from gpu_fjsp.algorithms import registry
from gpu_fjsp.campaign.series import Series
from gpu_fjsp.campaign.store.export import write_runs_csv
from gpu_fjsp.campaign.store.reader import Reader
from gpu_fjsp.campaign.store.schema import PackedResult, run_row
from gpu_fjsp.campaign.store.writer import open_writer
from gpu_fjsp.datasets.catalog import public_sets
from gpu_fjsp.devices.hardware import usable_cores
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.spec import RunOptions
from gpu_fjsp.solving.fitting import fit

GPUFJSP = [sys.executable, "-m", "gpu_fjsp"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


class Usage(NamedTuple):
    seconds: float
    busy_percent: float
    megabytes: float
    """The peak of the resident memory of all its processes together."""


def watch(*arguments: object) -> Usage:
    started, peak, cpu = time.perf_counter(), 0, {}
    process = psutil.Popen([*GPUFJSP, *map(str, arguments)], **QUIET)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children()]
            peak = max(peak, sum(one.memory_info().rss for one in family))
            cpu |= {one.pid: sum(one.cpu_times()[:2]) for one in family}
        time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"gpufjsp {arguments[0]} failed with status {process.returncode}")
    seconds = time.perf_counter() - started
    return Usage(seconds, 100 * sum(cpu.values()) / seconds / usable_cores(), peak / 2**20)


def bench_all(out: Path, *arguments: object) -> Usage:
    later = ("large-jsp", "naderi", "workers", "graphs")
    classic = (name for name in public_sets() if name not in later)
    return watch("bench", *classic, "--algorithm", "ga", "--out", out, *arguments)


def campaign(title: str, out: Path, *arguments: object) -> None:
    usage = bench_all(out, *arguments)
    with (out / "runs.csv").open() as file:
        seconds = [float(row["seconds"]) for row in csv.DictReader(file)]
    outside = 100 * (1 - sum(seconds) / usage.seconds / usable_cores())
    figures = [usage.seconds, 1000 * usage.seconds / len(seconds), usage.busy_percent, outside]
    print_row([title, len(seconds), *figures, round(usage.megabytes)])


def million_runs(out: Path) -> None:
    """The writer alone: one real run's row, stored under a million seeds."""
    (ga,), seeds = registry.choose(["ga"], {}), range(1_000_000)
    spec = fit(fjsp.read("sdst-hudata/la11"), RunOptions(ga, Goal.of(), Budget()))
    series = Series.of(spec, hardware="")
    row = run_row(fjsp.solve(spec.instance, "ga", device="cpu"))
    with open_writer(out) as writer:
        started = time.perf_counter()
        writer.register([series], seeds)
        for first in seeds[::1000]:
            writer.add([PackedResult(series.key, seed, row) for seed in range(first, first + 1000)])
        writer.flush()
        written = time.perf_counter()
        if writer.missing(series, seeds):
            raise SystemExit("the store lost runs")
        found = time.perf_counter()
        write_runs_csv(Reader(writer.connection), out)
    print_header(
        "Storing a million runs, s", "Finding what is missing, s", "runs.csv, s", "Store, MB"
    )
    size = (out / "results.sqlite").stat().st_size // 2**20
    print_row([written - started, found - written, time.perf_counter() - found, size])


@click.command(help=__doc__)
@click.option("--device", default="cpu")
@click.argument("parts", nargs=-1, type=click.Choice(["start", "full", "scaling", "writer"]))
def main(device: str, parts: tuple[str, ...]) -> None:
    print_machine()
    with tempfile.TemporaryDirectory() as temporary:
        folder, where = Path(temporary), ("--device", device)
        bench_all(folder / "compiling", "--seeds", 1, *where)
        if "start" in parts or not parts:
            commands = {"python -c pass": [sys.executable, "-c", "pass"]}
            commands |= {text: [*GPUFJSP, *text.split()] for text in ("--help", "solve example")}
            calls = {
                name: partial(subprocess.run, one, check=True, **QUIET)
                for name, one in commands.items()
            }
            print_header(*(f"`{name}`, s" for name in calls))
            print_row(list(median_seconds(calls, rounds=7).values()))

        print_header(
            "Budget",
            "Runs",
            "Seconds",
            "ms per run",
            "Cores busy %",
            "Outside the algorithm %",
            "MB",
        )
        if "full" in parts or not parts:
            campaign("default", folder / "full", "--seeds", 10, *where)
        if "scaling" in parts or not parts:
            short = ("--evaluations", 100, *where)
            campaign("100 evaluations", folder / "few", "--seeds", 12, *short)
            campaign("100 evaluations", many := folder / "many", "--seeds", 120, *short)
            resume = bench_all(many, "--seeds", 120, *short)
            print_header("Resuming the last, s", "Its report, s", "Its store, MB")
            size = (many / "results.sqlite").stat().st_size / 2**20
            print_row([resume.seconds, watch("report", many).seconds, size])
        if "writer" in parts or not parts:
            million_runs(folder / "million")
