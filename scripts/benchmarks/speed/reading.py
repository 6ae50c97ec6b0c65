"""The time and the memory that it takes to read a planner's export, at two sizes, and the time
over that of another commit. The default one needs beautifulsoup4 and lazy-loader."""

import tempfile
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import click

import gpu_fjsp as fjsp
from benchmarks import ROOT
from benchmarks.commits import BASELINE, checkout, reader_in
from benchmarks.timing import median_seconds, print_header, print_machine, print_row
from gpu_fjsp.formats.sheets.writing.tables import csv_bytes, xlsx_bytes

ROWS = 10_000, 100_000
STEPS, MACHINES = 10, 30
ORIGIN = "2027-01-01"


def export(rows: int) -> list[list[object]]:
    table: list[list[object]] = [["Order", "Op", "Work center", "Time (min)", "Due date", "Status"]]
    for row in range(rows):
        job, step = divmod(row, STEPS)
        due = f"{1 + job % 28:02}.{1 + job % 12:02}.2027"
        table.append(
            [f"WO{job}", 10 * step + 10, f"Mill {row * 7 % MACHINES}", 1 + row % 97, due, "open"]
        )
    return table


def peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    with warnings.catch_warnings(action="ignore", category=fjsp.InputWarning):
        fjsp.read(path, origin=ORIGIN)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 2**20


@click.command(help=__doc__)
@click.option("--rounds", default=3)
@click.option("--baseline", default=BASELINE, help="A commit.")
def main(rounds: int, baseline: str) -> None:
    print_machine()
    growth = f"Over {ROWS[0]:,}"
    print_header("Format", f"Seconds, {ROWS[1]:,} rows", f"Over {baseline}", growth, "MB", growth)
    writers = {
        "csv": csv_bytes,
        "xlsx": lambda table: xlsx_bytes({"a": table}),
    }
    with (
        tempfile.TemporaryDirectory() as folder,
        reader_in(ROOT) as ours,
        reader_in(checkout(baseline)) as theirs,
    ):
        for suffix, write in writers.items():
            paths = [Path(folder, f"{rows}.{suffix}") for rows in ROWS]
            for path, rows in zip(paths, ROWS, strict=True):
                path.write_bytes(write(export(rows)))
            rivals = {
                "small": partial(ours, str(paths[0]), origin=ORIGIN),
                "large": partial(ours, str(paths[1]), origin=ORIGIN),
                "before": partial(theirs, str(paths[1]), origin=ORIGIN),
            }
            small, large, before = median_seconds(rivals, rounds).values()
            less, more = map(peak_megabytes, paths)
            print_row([suffix, large, large / before, large / small, more, more / less])
