"""A shop as an .xlsx workbook or as CSV files."""

from pathlib import Path
from typing import Any

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.sheets import companions, sheet_writer
from gpu_fjsp.formats.sheets.extensions import extension_tables
from gpu_fjsp.formats.sheets.settings import settings_table
from gpu_fjsp.formats.sheets.setups import START_ROW, class_labels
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
        "settings": settings_table(instance),
    }
    if setups := instance.setups:
        classes = list(setups.families) or class_labels(instance.jobs, setups.by)
        start = "" if START_ROW in map(folded, classes) else START_ROW
        tables["setups"][0] += classes
        for machine, table in setups.machines.items():
            rows = zip([start, *classes], [table.initial, *table.matrix], strict=True)
            tables["setups"] += ([machine, source, *times.tolist()] for source, times in rows)
    return tables | {part: rows for part, rows in extension_tables(instance).items() if rows[1:]}


def write_xlsx(instance: Instance, path: Path) -> dict[Path, bytes]:
    return {path: sheet_writer.xlsx_bytes(_tables(instance))}


def write_csv(instance: Instance, path: Path) -> dict[Path, bytes]:
    """Even an empty part is written, so that none of an earlier shop is left beside it."""
    extensions = extension_tables(instance).items()
    left_over = {
        part: rows for part, rows in extensions if companions.companion(path, part).exists()
    }
    files = {
        path if part == "operations" else companions.companion(path, part): sheet_writer.csv_bytes(
            table
        )
        for part, table in (left_over | _tables(instance)).items()
    }
    for stranger in companions.companions(path).keys() - files.keys():
        raise InputError(
            f"{excerpt(stranger.name)} would be read as part of it; choose another name"
        )
    return files
