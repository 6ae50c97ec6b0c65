"""The time and the memory that it takes to read a planner's export, at two sizes."""

import tempfile
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import click

import gpu_fjsp as fjsp
from benchmarks.timing import median_seconds, print_header, print_machine, print_row
from gpu_fjsp.formats.sheets.writing.tables import csv_bytes, xlsx_bytes

ROWS = 10_000, 100_000
STEPS, MACHINES = 10, 30


def export(rows: int) -> list[list[object]]:
    table: list[list[object]] = [["Order", "Op", "Work center", "Time (min)", "Due date", "Status"]]
    for row in range(rows):
        job, step = divmod(row, STEPS)
        due = f"{1 + job % 28:02}.{1 + job % 12:02}.2027"
        table.append(
            [f"WO{job}", 10 * step + 10, f"Mill {row * 7 % MACHINES}", 1 + row % 97, due, "open"]
        )
    return table


def read(path: Path) -> fjsp.Instance:
    with warnings.catch_warnings(action="error", category=fjsp.InputWarning):
        return fjsp.read(path, origin="2027-01-01")


def peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    read(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 2**20


@click.command(help=__doc__)
@click.option("--rounds", default=3)
def main(rounds: int) -> None:
    print_machine()
    print_header(
        "Format", f"Seconds, {ROWS[1]:,} rows", f"Over {ROWS[0]:,}", "MB", f"Over {ROWS[0]:,}"
    )
    writers = {
        "csv": csv_bytes,
        "xlsx": lambda table: xlsx_bytes({"a": table}),
    }
    with tempfile.TemporaryDirectory() as folder:
        for suffix, write in writers.items():
            paths = [Path(folder, f"{rows}.{suffix}") for rows in ROWS]
            for path, rows in zip(paths, ROWS, strict=True):
                path.write_bytes(write(export(rows)))
            small, large = median_seconds(
                {path.name: partial(read, path) for path in paths}, rounds
            ).values()
            less, more = map(peak_megabytes, paths)
            print_row([suffix, large, large / small, more, more / less])
