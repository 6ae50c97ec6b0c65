"""A shop as an .xlsx workbook or as CSV files. Each table is recognised by its header."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, located, warn
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, ReadOptions
from gpu_fjsp.formats.json import json_text
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.sheets import companions, sheet_writer
from gpu_fjsp.formats.sheets.cells import Sheet, find_delimiter, first_rows, read_sheets
from gpu_fjsp.formats.sheets.columns import column_kind
from gpu_fjsp.formats.sheets.extensions import PARTS, ExtensionTables, extension_tables, part_of
from gpu_fjsp.formats.sheets.operations import ShopTables
from gpu_fjsp.formats.sheets.settings import clock_of, learning_of, read_settings, settings_table
from gpu_fjsp.formats.sheets.setups import SETUP_WORD, START_ROW, SetupTables, class_labels
from gpu_fjsp.formats.sheets.table import Table
from gpu_fjsp.formats.text.tokens import looks_like_numbers
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import SETUP_MODES, Job


def is_csv(source: Source) -> bool:
    if source.is_zip or json_text.is_json(source):
        return False
    rows = first_rows(source.text, find_delimiter(source.text))
    titled = any(len(row) > 1 and "job" in map(column_kind, row) for row in rows)
    named = source.path.suffix.lower() in (".csv", ".tsv")
    return titled or (named and not looks_like_numbers(source))


def read(source: Source, options: ReadOptions) -> Instance:
    tables: dict[str, list[Any]] = defaultdict(list)
    sheets = list(_sheets(source, options))
    for sheet in sheets:
        kind, table = _recognise(sheet)
        tables[kind].append(table)
    if len(operations := tables["long"] + tables["wide"]) != 1:
        places = " and ".join(table.sheet.place or source.path.name for table in operations)
        raise InputError(
            f"{places} both hold operations; a setup matrix needs `setup` in its title"
            if operations
            else "no table of operations was found: it needs the columns job, operation, machine "
            "and time, or job, operation and one for each machine"
        )
    for sheet in tables["unknown"]:
        warn(f"{source.path}: {sheet.place} has no table that we know, and is not read")

    settings = read_settings(tables["settings"])
    clock = clock_of(settings)
    for sheet in sheets:
        sheet.clock = clock
    shop = ShopTables(options.cannot_run)
    written = SetupTables(shop.machine_labels)
    for kind, read_table in (
        ("machines", shop.read_machines),
        ("jobs", shop.read_jobs),
        ("long", shop.read_long),
        ("wide", shop.read_wide),
        ("list", written.read_list),
        ("matrices", written.read_matrices),
    ):
        for table in tables[kind]:
            read_table(table)

    extensions = ExtensionTables(shop.machine_labels, clock)
    for part in PARTS:
        for sheet in tables[part]:
            extensions.read(part, sheet)

    jobs = shop.jobs()
    setups = written.setups(
        jobs, settings.get("setup mode", SETUP_MODES[0]), settings.get("setups by")
    )
    if shop.families.index and not (setups and setups.families):
        warn(f"{source.path}: the families are not read, because no setups are by family")
        jobs = list(map(_without_families, jobs))
    return Instance(
        shop.machines,
        jobs,
        setups,
        shop.ready,
        settings.get("name") or companions.shop_name(source.path),
        round_to=options.round_to,
        learning=learning_of(settings),
        break_mode=settings.get("break mode", "pause"),
        **extensions.arguments,
    )


def _sheets(source: Source, options: ReadOptions) -> Iterator[Sheet]:
    for sheet in read_sheets(source, options.decimal):
        yield sheet if source.is_zip else dataclasses.replace(sheet, title="")
    for path, title in {} if source.is_zip else companions.companions(source.path).items():
        with located(path.name):
            sheets = read_sheets(Source(path, options.encoding), options.decimal)
        yield from (dataclasses.replace(sheet, title=title, place=path.name) for sheet in sheets)


def _recognise(sheet: Sheet) -> tuple[str, Table | Sheet]:
    if part := part_of(sheet):
        return part, sheet
    of_setups = SETUP_WORD.search(sheet.title)
    for table in Table.candidates(sheet):
        if table.has("from", "to") and (table.has("time") or table.has("setup")):
            return "list", table
        if table.has("job", "machine", "time"):
            return "long", table
        if table.has("corner") or (table.has("from") and table.others):
            return "matrices", sheet
        if table.has("setting", "value"):
            return "settings", table
        if of_setups and not table.has("operation"):
            continue
        if table.has("job", "operation"):
            return "wide", table
        if table.has("job"):
            dated = any(map(table.has, ("due", "release", "weight", "family")))
            is_list = not table.others or (
                dated and sheet.place and "oper" not in sheet.title.lower()
            )
            return "jobs" if is_list or column_kind(sheet.title) == "job" else "wide", table
        if table.has("machine"):
            return "machines", table
    return "matrices" if of_setups else "unknown", sheet


def _without_families(job: Job) -> Job:
    operations = [dataclasses.replace(one, family=None) for one in job.operations]
    return dataclasses.replace(job, operations=operations)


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


XLSX = Format("xlsx", lambda source: source.is_zip, read, ".xlsx", write_xlsx)
CSV = Format("csv", is_csv, read, ".csv", write_csv)
