"""The runs of one or several campaigns, gathered by setting and instance."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.campaign.series import Setting
from gpu_fjsp.campaign.store.reader import (
    Entry,
    Reader,
    StoredInstance,
    distinct_names,
    open_reader,
)
from gpu_fjsp.model.schedule import Point, Schedule

CHECKPOINTS = 10 ** (np.arange(97) / 8)
"""The evaluation counts at which convergence is sampled."""

_COLUMNS = (
    "objective",
    "seconds",
    "batch_seconds",
    "evaluations",
    "convergence",
    "details",
    "hardware",
    "backend",
)


class StoredRun(NamedTuple):
    objective: float
    seconds: float | None
    evaluations: int | None
    """An imported run has none, and perhaps no seconds."""
    curve: NDArray[np.float64]
    """The best value at each checkpoint; NaN before the first population."""
    trace: NDArray[np.float64]
    """[improvement, (seconds, value)], in the run's share of its batch's time. It may be empty."""
    folder: Path
    entry: Entry
    seed: int
    details: dict[str, Any]
    front: NDArray[np.float64]
    """[point, measure]; empty unless a front was asked for."""

    @property
    def is_checked(self) -> bool:
        return self.entry.setting.is_checked

    def seconds_to(self, value: float) -> float:
        """Infinite if it never got there."""
        return float(self.trace[self.trace[:, 1] <= value, 0].min(initial=np.inf))

    def points(self) -> list[Point]:
        with open_reader(self.folder) as reader:
            return reader.front(self.entry, self.seed)

    def schedule(self) -> Schedule:
        with open_reader(self.folder) as reader:
            return reader.schedule(self.entry, self.seed)


@dataclass
class Results:
    """An instance is its content, here its digest: under two names it still counts once."""

    instances: dict[str, StoredInstance] = field(default_factory=dict)
    runs: dict[Setting, dict[str, dict[int, StoredRun]]] = field(default_factory=dict)
    """[setting][digest][seed]"""
    missing: dict[tuple[Setting, str], dict[int, str | None]] = field(default_factory=dict)
    """Seeds that were asked for and are not there, with the cause if they failed."""
    commands: list[dict[str, Any]] = field(default_factory=list)
    devices: set[tuple[str, str]] = field(default_factory=set)


def load(folders: Iterable[Path]) -> Results:
    """A run that is in several folders counts once, as the first has it."""
    results = Results()
    for folder in dict.fromkeys(folders):
        with open_reader(folder) as reader:
            for entry in reader.entries():
                _add(results, folder, reader, entry)
            results.commands += reader.commands()

    for (setting, digest), seeds in list(results.missing.items()):
        for seed in results.runs[setting][digest].keys() & seeds.keys():
            del seeds[seed]
        if not seeds:
            del results.missing[setting, digest]
    names = distinct_names(results.instances.values())
    results.instances = {one.digest: one._replace(name=name) for one, name in names.items()}
    return results


def _add(results: Results, folder: Path, reader: Reader, entry: Entry) -> None:
    digest = entry.instance.digest
    if results.instances.setdefault(digest, entry.instance).best_known is None:
        known = results.instances[digest]._replace(best_known=entry.instance.best_known)
        results.instances[digest] = known
    runs = results.runs.setdefault(entry.setting, defaultdict(dict))[digest]
    # Missing ones first: a run that arrives between the queries is then in both, not in neither.
    results.missing.setdefault((entry.setting, digest), {}).update(reader.unfinished(entry))
    pareto = entry.setting.goal.pareto
    for seed, *values in reader.runs(entry, _COLUMNS):
        if seed in runs:
            continue
        stored = dict(zip(_COLUMNS, values, strict=True))
        details = json.loads(stored["details"])
        trace = np.array(details.pop("trace", []), float).reshape(-1, 2)
        if stored["batch_seconds"]:
            trace[:, 0] *= stored["seconds"] / stored["batch_seconds"]
        points = reader.front_measures(entry, seed) if pareto else []
        runs[seed] = StoredRun(
            objective=stored["objective"],
            seconds=stored["seconds"],
            evaluations=stored["evaluations"],
            curve=sampled(json.loads(stored["convergence"]), CHECKPOINTS),
            trace=trace,
            folder=folder,
            entry=entry,
            seed=seed,
            details=details,
            front=np.array([[point[name] for name in pareto] for point in points], float),
        )
        if stored["hardware"]:
            results.devices.add((stored["hardware"], stored["backend"]))


def sampled(improvements: ArrayLike, moments: NDArray[np.float64]) -> NDArray[np.float64]:
    """The best value at each of the moments; NaN before the first improvement."""
    own_moments, values = np.reshape(improvements, (-1, 2)).T
    return np.append(np.nan, values)[np.searchsorted(own_moments, moments, side="right")]


def mean_of(values: Iterable[float | None]) -> float | None:
    """None unless there are some, and all are known."""
    listed: list[Any] = list(values)
    return fmean(listed) if listed and None not in listed else None
