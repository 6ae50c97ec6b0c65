"""A benchmark's runs on disk, so that it resumes where it stopped."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import gpu_fjsp as fjsp
from benchmarks.timing import print_machine


class Journal:
    def __init__(self, folder: Path) -> None:
        self._records = folder / "records"
        self._records.mkdir(parents=True, exist_ok=True)
        self._path = folder / "runs.jsonl"
        self._path.touch()
        runs = map(json.loads, self._path.read_text().splitlines())
        self._runs = {tuple(run["key"]): run for run in runs}

    def run(self, key: tuple[Any, ...], measure: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        if key not in self._runs:
            self._runs[key] = {"key": key, **measure()}
            with self._path.open("a") as file:
                print(json.dumps(self._runs[key]), file=file)
        return self._runs[key]

    def keep(self, result: fjsp.Result, stem: str, **facts: Any) -> None:
        """A schedule that beats a published value."""
        path = self._records / f"{stem.replace('/', '-')}-{result.objective:g}.json"
        fjsp.write_schedule(result.schedule, path, facts)


def command_of(works: dict[str, Callable[[Journal, Path, str], None]], text: Any) -> click.Command:
    """For works that set our results against published values."""

    @click.command(help=text)
    @click.option("--device", default="cpu")
    @click.option("--out", type=Path, default="results/quality")
    @click.option("--data", type=Path, required=True, help="The folder of published values.")
    @click.argument("titles", metavar="WORKS", nargs=-1, type=click.Choice(list(works)))
    def main(device: str, out: Path, data: Path, titles: tuple[str, ...]) -> None:
        print_machine()
        for title in titles or works:
            print(f"\n{title}\n")
            works[title](Journal(out), data, device)

    return main
