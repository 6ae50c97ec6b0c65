"""Whether what a store holds agrees with its schedules, and with itself."""

import io
import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gpu_fjsp.campaign.proved import is_impossible, least_value, proved_bound
from gpu_fjsp.campaign.store import export, schema
from gpu_fjsp.campaign.store.reader import Entry, Reader, StoredInstance
from gpu_fjsp.campaign.verifying.findings import (
    CLAIMED_BOUND,
    COSTS,
    DAMAGE,
    StoredRun,
    Verification,
    runs_of,
)
from gpu_fjsp.datasets import catalog
from gpu_fjsp.errors import counted
from gpu_fjsp.formats.sheets.writing.tables import write_csv
from gpu_fjsp.model.checking.checker import judge
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.solving.judging import fresh_estimate
from gpu_fjsp.solving.result import NOISE_FIELDS


def check_store(reader: Reader, found: Verification) -> None:
    by_instance = defaultdict(list)
    for entry in (entries := reader.entries()):
        by_instance[entry.instance].append(entry)
    for stored, own in by_instance.items():
        if (instance := reader.instance(own[0])).digest != stored.digest:
            found.differences.append(f"{stored.name}: the stored shop is not the one that was run")
            continue
        found.notes += _notes_on_shop(stored, instance)
        for entry in own:
            bound = proved_bound(instance, entry.setting.goal, reader, own)
            found.differences += _faults_of_setting(entry)
            for run in runs_of(reader, entry):
                found.differences += [f"{run}: {one}" for one in _faults(reader, run, bound, found)]
    if bare := sum(reader.run_count(one) for one in entries if not one.setting.is_checked):
        found.notes.append(f"no schedule came with {counted(bare, 'imported value')}")
    if missing := sum(len(reader.unfinished(one)) for one in entries):
        found.notes.append(f"the store lacks {counted(missing, 'run')} that it was asked for")


def check_runs_csv(reader: Reader, path: Path, found: Verification) -> None:
    """After a command was killed it may lack rows, which is no difference."""
    if found.differences or not export.rows_in(path):
        return
    write_csv(
        text := io.StringIO(newline=""), (list(row.values()) for row in export.run_rows(reader))
    )
    stored = {*text.getvalue().splitlines(), ",".join(export.COLUMNS)}
    if strangers := set(path.read_text(encoding="utf-8").splitlines()) - stored:
        found.differences.append(
            f"runs.csv has {counted(len(strangers), 'row')} that the store has not"
        )


def _notes_on_shop(stored: StoredInstance, instance: Instance) -> Iterator[str]:
    """A user may have had reason for both."""
    if (public := catalog.entries().get(stored.name)) and public.digest != instance.makespan_digest:
        yield f"{stored.name} is not the shop that the catalog has under that name"
    if stored.best_known not in (None, known := catalog.best_known(instance)):
        own = f"{stored.name} has the best known value {stored.best_known}"
        yield f"{own}, and the catalog {known or 'none'}"


def _faults_of_setting(entry: Entry) -> Iterator[str]:
    """Reports show what was asked for. That must be what was run."""
    setting = entry.setting
    # What was run lacks a parameter that had no effect.
    pairs = [(setting.parameters, entry.parameters, json.loads(setting.parameters))]
    pairs += [(setting.budget, entry.budget, {})] * (not setting.term("limit_per"))
    for asked, resolved, may_lack in pairs:
        used = may_lack | json.loads(resolved)
        if any(used.get(name) != value for name, value in json.loads(asked).items()):
            yield f"{setting.algorithm} on {entry.instance.name}: {asked}, but ran with {resolved}"


def _faults(reader: Reader, run: StoredRun, proved: float, found: Verification) -> Iterator[str]:
    try:
        yield from _faults_of_claims(reader, run, proved)
        if run.entry.setting.is_checked:
            yield from _faults_of_schedules(reader, run, found)
    except DAMAGE as error:
        yield f"what is stored is damaged ({error})"


def _faults_of_claims(reader: Reader, run: StoredRun, proved: float) -> Iterator[str]:
    objective, details = run.row["objective"], json.loads(run.row["details"])
    if is_impossible(value := least_value(objective, details), proved):
        yield f"{value:g} is below {proved:g}, which counts as a proved bound"
    claimed, cap = run.row[CLAIMED_BOUND], reader.bound_cap(run.entry)
    if cap is not None and claimed > cap:
        version = run.entry.setting.version
        yield f"the lower bound {claimed:g} of version {version} is withdrawn; {cap:g} is proved"
    curves = {"convergence": json.loads(run.row["convergence"]), "trace": details.get("trace", [])}
    # Under noise they are in the search's own scenarios, and the result is not.
    for name, curve in () if run.entry.setting.goal.uncertainty else curves.items():
        if (least := min((value for _, value in curve), default=objective)) != objective:
            yield f"its {name} reaches {least}, but its result is {objective}"


def _faults_of_schedules(reader: Reader, run: StoredRun, found: Verification) -> Iterator[str]:
    instance = reader.instance(run.entry)
    objective = Objective.of(instance, run.entry.setting.goal)
    costs = json.loads(run.row["measures"]), {name: run.row[name] for name in COSTS}
    claims: list[Any] = [
        ("its schedule", schema.unpack_schedule(instance, run.row["schedule"]), costs)
    ]
    for number, point in enumerate(reader.front(run.entry, run.seed), 1):
        claims.append((f"point {number}", point.schedule, [point.measures]))
    for title, schedule, values in claims:
        verdict = judge(instance, schedule, objective)
        found.checked += 1
        if verdict.violations:
            yield f"{title} is infeasible: {verdict.violations[0]}"
            continue
        actual = {name: getattr(verdict, name) for name in COSTS} | verdict.measures
        if objective.goal.uncertainty:
            estimate = fresh_estimate(instance, objective, schedule.chromosome, run.seed)
            actual |= {"nominal_objective": actual["objective"], "objective": estimate.value}
            actual["standard_error"] = estimate.standard_error
            details = json.loads(run.row["details"])
            values = [*values, {name: details.get(name) for name in NOISE_FIELDS}]
        yield from dict.fromkeys(
            f"{title} has {name} {actual.get(name)}, but the store says {value}"
            for claimed in values
            for name, value in claimed.items()
            if actual.get(name) != value
        )
