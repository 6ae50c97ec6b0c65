"""A shop as an .xlsx workbook or as CSV files."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from pathlib import Path
from typing import Any

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.sheets.building.setups import START_ROW, class_labels
from gpu_fjsp.formats.sheets.cells import companions
from gpu_fjsp.formats.sheets.vocabulary.statuses import UNREPORTED
from gpu_fjsp.formats.sheets.vocabulary.ties import LIST_MARKS
from gpu_fjsp.formats.sheets.writing.tables import csv_bytes, xlsx_bytes
from gpu_fjsp.model.extensions.clock import spell_date
from gpu_fjsp.model.extensions.power import STATES
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import Job

_LIST_MARK = "; "
_PROGRESS_TITLES = (
    "status",
    *(f"actual {title}" for title in ("machine", "worker", "setup start", "start", "end")),
    "remaining",
)


def _tables(shop: Instance) -> dict[str, list[list[Any]]]:
    instance = shop.listed
    tables: dict[str, list[list[Any]]] = {
        "operations": _operations_table(shop.parts["jobs"]),
        "jobs": _jobs_table(instance),
        "machines": _machines_table(instance),
        "setups": [["machine", "from \\ to"]],
        "settings": _settings_table(instance),
    }
    if setups := instance.setups:
        classes = list(setups.families) or class_labels(instance.jobs, setups.by)
        start = "" if START_ROW in map(folded, classes) else START_ROW
        tables["setups"][0] += classes
        for machine, table in setups.machines.items():
            rows = zip([start, *classes], [table.initial, *table.matrix], strict=True)
            tables["setups"] += ([machine, source, *times.tolist()] for source, times in rows)
    return tables | {part: rows for part, rows in _extension_tables(instance).items() if rows[1:]}


def _operations_table(jobs: Sequence[Job]) -> list[list[Any]]:
    has_reports = any(step.progress for job in jobs for step in job.operations)
    silent = [UNREPORTED if has_reports else None] + [None] * (len(_PROGRESS_TITLES) - 1)
    rows = [
        [
            *(job.name, number, machine, time, step.family),
            None if step.name == str(number) else step.name,
            *(
                worker,
                after,
                step.wait or None,
                *(astuple(step.progress) if step.progress else silent),
            ),
        ]
        for job in jobs
        for number, (step, after) in enumerate(
            zip(job.operations, _after_cells(job), strict=True), 1
        )
        for machine, own in step.times.items()
        for worker, time in (own.items() if isinstance(own, Mapping) else [(None, own)])
    ]
    optional = ["family", "operation name", "worker", "after", "wait", *_PROGRESS_TITLES]
    return _table(["job", "operation", "machine", "time"], optional, rows)


def _after_cells(job: Job) -> list[str | None]:
    """A chain needs none. Any other job fills them all, so that no blank is in doubt."""
    steps = job.operations
    if all(step.after is None for step in steps):
        return [None] * len(steps)
    places = {step.name: place for place, step in enumerate(steps, 1)}
    cells: list[str | None] = []
    for before, step in enumerate(steps):
        own = [before] * bool(before) if step.after is None else step.after
        numbers = (places[one] if isinstance(one, str) else one for one in own)
        cells.append(_LIST_MARK.join(map(str, numbers)) or "-")
    return cells


def _jobs_table(instance: Instance) -> list[list[Any]]:
    has_weights, are_plain = instance.has_weights, _are_plain(instance.job_names)
    rows = [
        [job.name, job.due, job.release, job.weight if has_weights else None, after]
        for job in instance.jobs
        for after in _list_cells(job.after, are_plain)
    ]
    return _table(["job", "due", "release"], ["weight", "after"], rows)


def _machines_table(instance: Instance) -> list[list[Any]]:
    ready, attendance = instance.time(instance.machine_ready).tolist(), instance.attendance
    rows = [
        [machine, time, attendance.get(machine)]
        for machine, time in zip(instance.machines, ready, strict=True)
    ]
    return _table(["machine", "ready"], ["attendance"], rows)


def _workers_table(instance: Instance) -> list[list[Any]]:
    skills, are_plain = instance.skills, _are_plain(instance.machines)
    rows = [
        [worker, cell]
        for worker in instance.workers
        for cell in _list_cells(skills.get(worker, ()), are_plain)
    ]
    return [["worker", "skills"], *rows]


def _are_plain(names: Sequence[str]) -> bool:
    return not any(map(LIST_MARKS.search, names))


def _list_cells(names: Sequence[str], are_plain: bool) -> list[str | None]:
    """One; or one for a row each, where a name could be taken for a list."""
    return [_LIST_MARK.join(names) or None] if are_plain or not names else [*names]


def _table(titles: list[str], optional: list[str], rows: list[list[Any]]) -> list[list[Any]]:
    """Without those of the `optional` columns that are empty."""
    further = range(len(titles), len(titles) + len(optional))
    kept = [
        *range(len(titles)),
        *(at for at in further if any(row[at] is not None for row in rows)),
    ]
    return [[row[column] for column in kept] for row in [[*titles, *optional], *rows]]


def write_xlsx(instance: Instance, path: Path) -> dict[Path, bytes]:
    return {path: xlsx_bytes(_tables(instance))}


def write_csv(instance: Instance, path: Path) -> dict[Path, bytes]:
    """Even an empty part is written, so that none of an earlier shop is left beside it."""
    extensions = _extension_tables(instance).items()
    left_over = {
        part: rows for part, rows in extensions if companions.companion(path, part).exists()
    }
    files = {
        path if part == "operations" else companions.companion(path, part): csv_bytes(table)
        for part, table in (left_over | _tables(instance)).items()
    }
    for stranger in companions.companions(path).keys() - files.keys():
        raise InputError(
            f"{excerpt(stranger.name)} would be read as part of it; choose another name"
        )
    return files


def _extension_tables(instance: Instance) -> dict[str, list[list[Any]]]:
    """Each has a header, and perhaps no more."""

    def listed(lists: Any) -> list[list[Any]]:
        return [[machine, *span] for machine, spans in lists.items() for span in spans]

    def calendar(titles: list[str], rows: list[list[Any]]) -> list[list[Any]]:
        workers = set(instance.workers)
        own = [
            [None, *rest, name] if name in workers else [name, *rest, None] for name, *rest in rows
        ]
        return _table(["machine", *titles], ["worker"], own)

    shifts = instance.clock.shifts if instance.clock else {}
    return {
        "transport": [
            ["from", "to", "time"],
            *listed({a: row.items() for a, row in instance.transport.items()}),
        ],
        "breaks": calendar(["start", "end"], listed(instance.breaks)),
        "breakdowns": calendar(["start", "end"], listed(instance.breakdowns)),
        "overtime": calendar(["start", "end"], listed(instance.overtime)),
        "power": [
            ["machine", *STATES],
            *([name, *astuple(own)] for name, own in instance.power.items()),
        ],
        "shifts": calendar(["shift"], [[name, one] for name, own in shifts.items() for one in own]),
        "workers": _workers_table(instance),
    }


def _settings_table(instance: Instance) -> list[list[Any]]:
    rows: list[list[Any]] = [["setting", "value"], ["name", instance.name]]
    if instance.setup_by:
        rows += [["setup mode", instance.setup_mode], ["setups by", instance.setup_by]]
    if instance.downtime or instance.break_mode != "pause":
        rows.append(["break mode", instance.break_mode])
    if instance.waits[instance.options["operation"][instance.options["time"] == 0]].any():
        rows.append(["time 0 with a wait", "work"])
    if learning := instance.learning:
        rows.append(["learning rate", learning.rate])
        rows.append(["learning setups", "yes" if learning.setups else "no"])
        rows.append(["learning decimals", learning.decimals])
    if clock := instance.clock:
        rows += [["origin", spell_date(clock.origin)], ["unit", clock.unit]]
        rows.append(["due dates", "end of day"])
    return rows
