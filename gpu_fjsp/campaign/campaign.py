"""A campaign's folder, as users read it from Python."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gpu_fjsp.campaign.store import export
from gpu_fjsp.campaign.store.reader import Entry, Reader, open_reader, own_trace
from gpu_fjsp.model.schedule import Point, Schedule

Row = Mapping[str, Any]


@dataclass
class Campaign:
    """A folder of runs, and what the call of `bench` that returned it did.

    Attributes:
        folder: Where the store and `runs.csv` are.
        completed: The runs that it made.
        skipped: The runs that were in the store already.
        failures: For each failed run, its instance, algorithm, alpha, goal, seed and cause.
        summary: The best, the mean and the gaps of each instance, algorithm and alpha.
    """

    folder: Path
    completed: int = 0
    skipped: int = 0
    failures: list[dict[str, Any]] = field(default_factory=list)
    summary: list[dict[str, Any]] = field(default_factory=list, repr=False)

    def runs(self) -> list[dict[str, Any]]:
        """Every run in the folder, as `runs.csv` has it."""
        with open_reader(self.folder) as reader:
            return list(export.run_rows(reader))

    def schedule(self, run: Row) -> Schedule:
        """A run's schedule.

        Args:
            run: One of `runs()`.
        """
        with self._opened(run) as (reader, entry):
            return reader.schedule(entry, run["seed"])

    def front(self, run: Row) -> list[Point]:
        """A run's Pareto front; empty if it sought none.

        Args:
            run: One of `runs()`.
        """
        with self._opened(run) as (reader, entry):
            return reader.front(entry, run["seed"])

    def trace(self, run: Row) -> list[tuple[float, float]]:
        """A run's (seconds, objective), as in `Result`. Runs of 1.0.0 have none.

        Args:
            run: One of `runs()`.
        """
        trace = self._document(run, "details").get("trace", [])
        with self._opened(run) as (_, entry):
            return own_trace(entry, trace, run["seconds"], run["batch_seconds"])

    def convergence(self, run: Row) -> list[tuple[int, float]]:
        """A run's (evaluations, objective), as in `Result`.

        Args:
            run: One of `runs()`.
        """
        return list(map(tuple, self._document(run, "convergence")))

    def commands(self) -> list[dict[str, Any]]:
        """What added runs, oldest first: its `command`, when it `started`, the machine, and the
        `versions` of the libraries. With a user's algorithm it has its `sources` by module, and
        all installed `packages`."""
        with open_reader(self.folder) as reader:
            return reader.commands()

    def _document(self, run: Row, column: str) -> Any:
        with self._opened(run) as (reader, entry):
            return json.loads(dict(reader.runs(entry, [column]))[run["seed"]])

    @contextmanager
    def _opened(self, run: Row) -> Iterator[tuple[Reader, Entry]]:
        with open_reader(self.folder) as reader:
            yield reader, next(entry for entry in reader.entries() if entry.id == run["entry"])


def open_campaign(folder: str | os.PathLike[str]) -> Campaign:
    """A campaign that `bench` wrote. Reading never changes it.

    Args:
        folder: Its folder.
    """
    with open_reader(Path(folder)):
        return Campaign(Path(folder))
