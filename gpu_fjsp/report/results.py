"""The runs of one or several campaigns, gathered by setting and instance."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.campaign.proved import is_impossible, least_value, proved_bound
from gpu_fjsp.campaign.series import Setting
from gpu_fjsp.campaign.store.reader import (
    Entry,
    Reader,
    StoredInstance,
    distinct_names,
    open_reader,
    own_trace,
)
from gpu_fjsp.model.schedule import Point, Schedule

CHECKPOINTS = 10 ** (np.arange(97) / 8)
"""The evaluation counts at which convergence is sampled."""

_COLUMNS = (
    "objective",
    "seconds",
    "batch_seconds",
    "batch_runs",
    "evaluations",
    "convergence",
    "details",
    "hardware",
    "backend",
)


class StoredRun(NamedTuple):
    objective: float
    seconds: float | None
    batch_runs: int | None
    evaluations: int | None
    """An imported run has none, and perhaps no seconds."""
    curve: NDArray[np.float64]
    """The best value at each checkpoint; NaN before the first population."""
    trace: NDArray[np.float64]
    """[improvement, (seconds, value)], in the run's own seconds. It may be empty."""
    folder: Path
    entry: Entry
    seed: int
    details: dict[str, Any]
    front: NDArray[np.float64]
    """[point, measure]; empty unless a front was asked for."""

    @property
    def is_checked(self) -> bool:
        return self.entry.setting.is_checked

    @property
    def best(self) -> float | None:
        """An imported row may sum up several runs, and lack their best or their mean."""
        return self.details.get("best", self.objective)

    @property
    def mean(self) -> float | None:
        return self.details.get("mean", self.objective)

    @property
    def is_summary(self) -> bool:
        return "mean" in self.details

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
    impossible: set[tuple[Setting, str]] = field(default_factory=set)
    """Where an imported value is left out, because it lies below a proved bound."""
    commands: list[dict[str, Any]] = field(default_factory=list)
    devices: set[tuple[str, str]] = field(default_factory=set)


def load(folders: Iterable[Path]) -> Results:
    """A run that is in several folders counts once, as the first has it."""
    results = Results()
    for folder in dict.fromkeys(folders):
        with open_reader(folder) as reader:
            for entry in (entries := reader.entries()):
                _add(results, folder, reader, entry, _bound_on_import(reader, entry, entries))
            results.commands += reader.commands()

    for (setting, digest), seeds in list(results.missing.items()):
        for seed in results.runs[setting][digest].keys() & seeds.keys():
            del seeds[seed]
        if not seeds:
            del results.missing[setting, digest]
    names = distinct_names(results.instances.values())
    results.instances = {one.digest: one._replace(name=name) for one, name in names.items()}
    return results


def _bound_on_import(reader: Reader, entry: Entry, entries: list[Entry]) -> float | None:
    """A proof may be newer than the values that it refutes."""
    if entry.setting.is_checked:
        return None
    alike = [one for one in entries if one.instance.digest == entry.instance.digest]
    return proved_bound(reader.instance(entry), entry.setting.goal, reader, alike)


def _add(results: Results, folder: Path, reader: Reader, entry: Entry, bound: float | None) -> None:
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
        if bound is not None and is_impossible(least_value(stored["objective"], details), bound):
            results.impossible.add((entry.setting, digest))
            continue
        trace = own_trace(
            entry, details.pop("trace", []), stored["seconds"], stored["batch_seconds"]
        )
        points = reader.front_measures(entry, seed) if pareto else []
        runs[seed] = StoredRun(
            objective=stored["objective"],
            seconds=stored["seconds"],
            batch_runs=stored["batch_runs"],
            evaluations=stored["evaluations"],
            curve=sampled(json.loads(stored["convergence"]), CHECKPOINTS),
            trace=np.array(trace, float).reshape(-1, 2),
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


def best_and_mean(runs: Collection[StoredRun]) -> tuple[float | None, float | None]:
    bests = (run.best for run in runs if run.best is not None)
    return min(bests, default=None), mean_of(run.mean for run in runs)


def mean_of(values: Iterable[float | None]) -> float | None:
    """None unless there are some, and all are known."""
    listed: list[Any] = list(values)
    return fmean(listed) if listed and None not in listed else None
