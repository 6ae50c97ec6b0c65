"""A benchmark's runs on disk, so that it resumes where it stopped."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gpu_fjsp as fjsp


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
