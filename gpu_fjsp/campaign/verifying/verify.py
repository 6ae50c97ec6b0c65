"""Checking a stored campaign again, and repeating a sample of its runs."""

import dataclasses
import json
import os
import random
import warnings
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from gpu_fjsp.algorithms import registry
from gpu_fjsp.campaign.bench import Progress
from gpu_fjsp.campaign.proved import is_impossible, proved_bound
from gpu_fjsp.campaign.series import Series, Setting
from gpu_fjsp.campaign.store import schema
from gpu_fjsp.campaign.store.reader import Entry, Reader, open_reader
from gpu_fjsp.devices.environment import all_packages
from gpu_fjsp.devices.placement import Request
from gpu_fjsp.errors import InputError, InputWarning, counted, excerpt
from gpu_fjsp.model.checking.checker import judge
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.online import execute_any
from gpu_fjsp.runs.settings import AlgorithmSettings
from gpu_fjsp.runs.spec import Asked, RunSpec
from gpu_fjsp.runs.target import Target
from gpu_fjsp.version import VERSION

_COSTS = ("objective", "makespan", "mean_tardiness", "total_tardiness")
_COLUMNS = (*_COSTS, "evaluations", "measures", "details", "schedule", "runs.lower_bound")


@dataclass
class Verification:
    """What `verify` found.

    Attributes:
        checked: The stored schedules that it checked, those of fronts too.
        repeated: The runs that it made again.
        differences: A sentence for each. With none, the campaign holds.
        notes: What it could not check or repeat, and the libraries that have changed.
    """

    checked: int = 0
    repeated: int = 0
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _Stored(NamedTuple):
    entry: Entry
    seed: int
    row: dict[str, Any]

    def __str__(self) -> str:
        setting = self.entry.setting
        return f"{self.entry.instance.name}, {setting.algorithm}, {setting.goal}, seed {self.seed}"


def verify(
    folder: str | os.PathLike[str],
    algorithms: registry.AlgorithmLike | Iterable[registry.AlgorithmLike] = (),
    *,
    sample: int = 10,
    device: str | int = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Check every stored schedule again, and repeat some counted runs. It changes nothing.

    Args:
        folder: The campaign's folder.
        algorithms: Your own functions, so that their runs can be repeated. Code that a store holds
            is never run.
        sample: How many runs to repeat. The settings take turns.
        device: As in `solve`.
        threads: As in `solve`.
        progress: Called as `progress(done, total)` while the runs are repeated.
    """
    if not isinstance(sample, Integral) or sample < 0:
        raise InputError(f"the sample must be a whole number from 0, not {excerpt(sample)}")
    own = [algorithms] if isinstance(algorithms, str) or callable(algorithms) else algorithms
    candidates = [registry.choose_one(one, {}) for one in (*registry.ALGORITHMS, *own)]
    request, found = Request(device, None, threads, "auto"), Verification()
    with open_reader(Path(folder)) as reader:
        _check_all(reader, found)
        repeatable = _repeatable(reader, candidates, found)
        chosen = _in_turns(reader, repeatable)[:sample]
        for entry, seed in chosen:
            run = next(one for one in _runs_of(reader, entry) if one.seed == seed)
            faults = _repeat(reader, run, repeatable[entry], request)
            found.differences += [f"{run}: {fault}" for fault in faults]
            found.repeated += 1
            if progress:
                progress(found.repeated, len(chosen))
        found.notes += _changed_libraries(reader)
    return found


def _runs_of(reader: Reader, entry: Entry) -> Iterator[_Stored]:
    for seed, *values in reader.runs(entry, _COLUMNS):
        yield _Stored(entry, seed, dict(zip(_COLUMNS, values, strict=True)))


def _check_all(reader: Reader, found: Verification) -> None:
    by_instance = defaultdict(list)
    for entry in reader.entries():
        by_instance[entry.instance].append(entry)
    bare = 0
    for stored, entries in by_instance.items():
        if (instance := reader.instance(entries[0])).digest != stored.digest:
            found.differences.append(f"{stored.name}: the stored shop is not the one that was run")
            continue
        for entry in entries:
            bound = proved_bound(instance, entry.setting.goal, reader, entries)
            for run in _runs_of(reader, entry):
                faults = list(_faults_of_bounds(reader, run, bound))
                if run.entry.setting.is_checked:
                    faults += _faults_of_schedules(reader, instance, run, found)
                else:
                    bare += 1
                found.differences += [f"{run}: {fault}" for fault in faults]
    if bare:
        found.notes.append(f"no schedule came with {counted(bare, 'imported value')}")


def _faults_of_bounds(reader: Reader, run: _Stored, proved: float) -> Iterator[str]:
    value = json.loads(run.row["details"]).get("best") or run.row["objective"]
    if is_impossible(value, proved):
        yield f"{value:g} is below {proved:g}, which counts as a proved bound"
    claimed, cap = run.row["runs.lower_bound"], reader.bound_cap(run.entry)
    if cap is not None and claimed > cap:
        version = run.entry.setting.version
        yield f"the lower bound {claimed:g} of version {version} is withdrawn; {cap:g} is proved"


def _faults_of_schedules(
    reader: Reader, instance: Instance, run: _Stored, found: Verification
) -> list[str]:
    objective, faults = Objective.of(instance, run.entry.setting.goal), []
    try:
        own = schema.unpack_schedule(instance, run.row["schedule"])
        front = reader.front(run.entry, run.seed) if objective.pareto else []
        costs = json.loads(run.row["measures"]), {name: run.row[name] for name in _COSTS}
        claims: list[Any] = [("its schedule", own, costs)]
        claims += [(f"point {n}", one.schedule, (one.measures,)) for n, one in enumerate(front, 1)]
        for title, schedule, values in claims:
            verdict = judge(instance, schedule, objective)
            found.checked += 1
            if verdict.violations:
                faults.append(f"{title} is infeasible: {verdict.violations[0]}")
                continue
            actual = verdict.measures | vars(verdict) | {"late_jobs": len(verdict.late_jobs)}
            faults += dict.fromkeys(
                f"{title} has {name} {actual.get(name)}, but the store says {value}"
                for claimed in values
                for name, value in claimed.items()
                if actual.get(name) != value
            )
    except (zlib.error, ValueError, IndexError, TypeError) as error:
        faults.append(f"what is stored is damaged ({error})")
    return faults


def _repeatable(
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
            asked = Asked(algorithm, setting.goal, budget, setting.is_online, target, limit_per)
            spec = RunSpec.of(instance, asked, best_known=entry.best_known)
            if Series.of(spec, "", setting.revision).key == reader.key(entry):
                return spec
    return None


def _in_turns(reader: Reader, entries: Iterable[Entry]) -> list[tuple[Entry, int]]:
    """Each setting's runs in a fixed random order, and the settings in turns."""
    by_setting: dict[Setting, list[tuple[Entry, int]]] = defaultdict(list)
    for entry in entries:
        by_setting[entry.setting] += [(entry, run[0]) for run in reader.runs(entry, ["objective"])]
    for runs in by_setting.values():
        random.Random(0).shuffle(runs)
    return [run for turn in zip_longest(*by_setting.values()) for run in turn if run]


def _repeat(reader: Reader, run: _Stored, spec: RunSpec, request: Request) -> Iterator[str]:
    placement = request.open_one(spec.algorithm.footprint.threads)
    (result,) = execute_any([dataclasses.replace(spec, seed=run.seed)], placement)
    front = reader.front_measures(run.entry, run.seed)
    changes = [
        f"{name} {getattr(result, name)}, not {run.row[name]}"
        for name in ("objective", "evaluations")
        if getattr(result, name) != run.row[name]
    ]
    changes += ["another front"] * ([point.measures for point in result.front] != front)
    with suppress(zlib.error):  # that has been reported
        packed = map(zlib.decompress, (schema.pack_schedule(result.schedule), run.row["schedule"]))
        changes += ["another schedule"] * (len(set(packed)) > 1)
    if changes:
        is_edited = spec.algorithm.revision != run.entry.setting.revision
        yield f"made again, it gives {' and '.join(changes)}" + "; its code differs" * is_edited


def _changed_libraries(reader: Reader) -> list[str]:
    present = {name.lower(): version for name, version in all_packages().items()}
    recorded = {pair for one in reader.commands() for pair in one["versions"].items()}
    return [
        f"some runs had {name} {version}, and this machine has {present[name]}"
        for name, version in sorted(recorded)
        if name != "gpu-fjsp" and present.get(name, version) != version
    ]
