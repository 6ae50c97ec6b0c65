"""A shop as an .xlsx workbook or as CSV files."""

from dataclasses import astuple
from pathlib import Path
from typing import Any

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.sheets.building.setups import START_ROW, class_labels
from gpu_fjsp.formats.sheets.cells import companions
from gpu_fjsp.formats.sheets.writing.tables import csv_bytes, xlsx_bytes
from gpu_fjsp.model.extensions.clock import spell_date
from gpu_fjsp.model.extensions.power import STATES
from gpu_fjsp.model.instance import Instance


def _tables(instance: Instance) -> dict[str, list[list[Any]]]:
    family = ["family"] * bool(instance.families)
    name = ["operation name"] * bool(instance.operation_names)
    weight = ["weight"] * instance.has_weights
    operations = [
        [job.name, number, machine, time, *[step.family] * len(family), *[step.name] * len(name)]
        for job in instance.jobs
        for number, step in enumerate(job.operations, 1)
        for machine, time in step.times.items()
    ]
    ready = instance.time(instance.machine_ready).tolist()
    tables: dict[str, list[list[Any]]] = {
        "operations": [["job", "operation", "machine", "time", *family, *name], *operations],
        "jobs": [
            ["job", "due", "release", *weight],
            *(
                [job.name, job.due, job.release, *[job.weight] * len(weight)]
                for job in instance.jobs
            ),
        ],
        "machines": [["machine", "ready"], *map(list, zip(instance.machines, ready, strict=True))],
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

    shifts = instance.clock.shifts if instance.clock else {}
    return {
        "transport": [
            ["from", "to", "time"],
            *listed({a: row.items() for a, row in instance.transport.items()}),
        ],
        "breaks": [["machine", "start", "end"], *listed(instance.breaks)],
        "breakdowns": [["machine", "start", "end"], *listed(instance.breakdowns)],
        "power": [
            ["machine", *STATES],
            *([name, *astuple(own)] for name, own in instance.power.items()),
        ],
        "shifts": [
            ["machine", "shift"],
            *([name, one] for name, own in shifts.items() for one in own),
        ],
    }


def _settings_table(instance: Instance) -> list[list[Any]]:
    rows: list[list[Any]] = [["setting", "value"], ["name", instance.name]]
    if instance.setup_by:
        rows += [["setup mode", instance.setup_mode], ["setups by", instance.setup_by]]
    if instance.downtime or instance.break_mode != "pause":
        rows.append(["break mode", instance.break_mode])
    if learning := instance.learning:
        rows.append(["learning rate", learning.rate])
        rows.append(["learning setups", "yes" if learning.setups else "no"])
        rows.append(["learning decimals", learning.decimals])
    if clock := instance.clock:
        rows += [["origin", spell_date(clock.origin)], ["unit", clock.unit]]
    return rows
