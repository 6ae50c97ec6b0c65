"""The runs of one or several campaigns, gathered by setting and instance."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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


class StoredRun(NamedTuple):
    objective: float
    seconds: float
    evaluations: int
    curve: NDArray[np.float64]
    """The best value at each checkpoint; NaN before the first population."""
    folder: Path
    entry: Entry
    seed: int
    details: dict[str, Any]
    front: NDArray[np.float64]
    """[point, measure]; empty unless a front was asked for."""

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
    results.instances.setdefault(digest, entry.instance)
    runs = results.runs.setdefault(entry.setting, defaultdict(dict))[digest]
    # Missing ones first: a run that arrives between the queries is then in both, not in neither.
    results.missing.setdefault((entry.setting, digest), {}).update(reader.unfinished(entry))
    columns = (
        "convergence",
        "details",
        "hardware",
        "backend",
        "objective",
        "seconds",
        "evaluations",
    )
    pareto = entry.setting.goal.pareto
    for seed, convergence, details, hardware, backend, *facts in reader.runs(entry, columns):
        if seed not in runs:
            points = reader.front_measures(entry, seed) if pareto else []
            front = np.array([[point[name] for name in pareto] for point in points], float)
            objective, seconds, evaluations = facts
            curve = _sampled(convergence)
            runs[seed] = StoredRun(
                objective,
                seconds,
                evaluations,
                curve,
                folder,
                entry,
                seed,
                json.loads(details),
                front,
            )
            results.devices.add((hardware, backend))


def _sampled(convergence: str) -> NDArray[np.float64]:
    evaluations, values = zip(*json.loads(convergence), strict=True)
    return np.array([np.nan, *values])[np.searchsorted(evaluations, CHECKPOINTS, side="right")]
