"""Making stored runs again."""

import dataclasses
import json
import random
import warnings
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import zip_longest
from typing import Any

from gpu_fjsp.algorithms import registry
from gpu_fjsp.campaign.series import Series, Setting
from gpu_fjsp.campaign.store import schema
from gpu_fjsp.campaign.store.reader import Entry, Reader
from gpu_fjsp.campaign.verifying.findings import (
    COUNTS,
    DAMAGE,
    StoredRun,
    Verification,
)
from gpu_fjsp.devices.placement import Request
from gpu_fjsp.errors import InputError, InputWarning, counted
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.settings import AlgorithmSettings
from gpu_fjsp.runs.spec import RunOptions, RunSpec
from gpu_fjsp.runs.target import Target
from gpu_fjsp.solving.execute import execute
from gpu_fjsp.solving.fitting import fit
from gpu_fjsp.version import VERSION


def repeatable_runs(
    reader: Reader, candidates: list[AlgorithmSettings], found: Verification
) -> dict[Entry, RunSpec]:
    specs, obstacles = {}, Counter[str]()
    for entry in (one for one in reader.entries() if not one.setting.term("imported")):
        setting, obstacle = entry.setting, None
        if setting.version != VERSION:
            obstacle = f"only gpu-fjsp {setting.version} makes them"
        elif setting.hardware:
            obstacle = "they had a time limit"
        elif spec := _spec_of(reader, entry, candidates):
            specs[entry] = spec
            name = (setting.term("sweep") or {}).get("of", setting.algorithm)
            if name in registry.RESERVED and name != spec.algorithm.name:
                found.differences.append(
                    f"{entry.instance.name}: the runs of {name} are {spec.algorithm.name}'s"
                )
        elif not setting.revision:
            found.differences.append(
                f"{entry.instance.name}, {setting.algorithm}: no algorithm has this setting"
            )
        else:
            obstacle = f"name the function of {setting.algorithm} with --algorithm MODULE:FUNCTION"
        if obstacle:
            obstacles[obstacle] += reader.run_count(entry)
    found.notes += [
        f"cannot repeat {counted(n, 'run')}: {why}" for why, n in obstacles.items() if n
    ]
    return specs


def _spec_of(reader: Reader, entry: Entry, candidates: list[AlgorithmSettings]) -> RunSpec | None:
    """A setting has only its label, so this finds the algorithm that gives the series' key."""
    setting, instance = entry.setting, reader.instance(entry)
    resolved: Any = setting if setting.is_online else entry
    target = setting.term("target") and Target.of(setting.term("target"))
    limit_per = setting.term("limit_per") if setting.is_online else None
    budget = Budget(**json.loads(resolved.budget))
    for candidate in candidates:
        with suppress(InputError), warnings.catch_warnings(action="ignore", category=InputWarning):
            algorithm = candidate.configured(json.loads(resolved.parameters))
            options = RunOptions(
                algorithm, setting.goal, budget, setting.is_online, target, limit_per
            )
            spec = fit(instance, options, best_known=entry.best_known)
            if Series.of(spec, "", setting.revision).key == reader.key(entry):
                return spec
    return None


def in_turns(reader: Reader, entries: Iterable[Entry]) -> list[tuple[Entry, int]]:
    """Each setting's runs in a fixed random order, and the settings in turns."""
    by_setting: dict[Setting, list[tuple[Entry, int]]] = defaultdict(list)
    for entry in entries:
        by_setting[entry.setting] += [(entry, run[0]) for run in reader.runs(entry, ["objective"])]
    for runs in by_setting.values():
        random.Random(0).shuffle(runs)
    return [run for turn in zip_longest(*by_setting.values()) for run in turn if run]


def repeat(reader: Reader, run: StoredRun, spec: RunSpec, request: Request) -> Iterator[str]:
    placement = request.open_one(spec.algorithm.footprint.threads)
    (result,) = execute([dataclasses.replace(spec, seed=run.seed)], placement)
    again = schema.run_row(result)
    changes = [
        f"{name} {again[name]}, not {run.row[name]}"
        for name in ("objective", *COUNTS)
        if again[name] != run.row[name]
    ]
    changes += ["another convergence"] * (again["convergence"] != run.row["convergence"])
    with suppress(*DAMAGE):  # that has been reported
        front = reader.front_measures(run.entry, run.seed)
        changes += ["another front"] * ([point.measures for point in result.front] != front)
        schedules = {zlib.decompress(row["schedule"]) for row in (again, run.row)}
        changes += ["another schedule"] * (len(schedules) > 1)
    if changes:
        is_edited = spec.algorithm.revision != run.entry.setting.revision
        yield f"made again, it gives {' and '.join(changes)}" + "; its code differs" * is_edited
