"""Schedules as JSON, CSV and .xlsx: ours out, anyone's in."""

import os
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from gpu_fjsp.errors import InputError, counted, excerpt, located
from gpu_fjsp.formats.files import Source, require_writable, write_atomically
from gpu_fjsp.formats.json import json_text, plan_json
from gpu_fjsp.formats.plan_names import Line, match_names, match_operations
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Sheet
from gpu_fjsp.formats.sheets.cells.sources import read_sheets
from gpu_fjsp.formats.sheets.plan_marks import marked_records, marks_of
from gpu_fjsp.formats.sheets.plan_table import TIMES, PlanTable
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.vocabulary.ties import names_workers
from gpu_fjsp.formats.sheets.vocabulary.titles import usual_role
from gpu_fjsp.formats.sheets.writing.plan import plan_sheets
from gpu_fjsp.formats.sheets.writing.tables import csv_bytes, xlsx_bytes
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation, marked, named

VERSION = 1
SUFFIXES = (".json", ".csv", ".xlsx")
POINT_SHEET = "point "


def schedule_document(schedule: Schedule, fields: Mapping[str, Any]) -> dict[str, Any]:
    return {"version": VERSION, **fields, **plan_json.to_document(schedule)}


def schedule_table(schedule: Schedule) -> list[list[Any]]:
    records = marked_records(schedule)
    return [list(records[0]), *(list(record.values()) for record in records)]


def write_schedule(
    schedule: Schedule, path: str | os.PathLike[str], facts: Mapping[str, Any] | None = None
) -> None:
    """Write a schedule.

    Args:
        schedule: From `solve` or `decode`.
        path: Its suffix names the format: .json, .csv or .xlsx.
        facts: More fields for the top of a JSON file, such as `result.facts()`.
    """
    path = Path(path)
    require_writable(path, SUFFIXES)
    match path.suffix.lower():
        case ".json":
            write_atomically(path, json_text.dump(schedule_document(schedule, facts or {})) + "\n")
        case ".csv":
            write_atomically(path, csv_bytes(schedule_table(schedule)))
        case _:
            write_atomically(path, xlsx_bytes(plan_sheets(schedule)))


def read_schedule(
    path: str | os.PathLike[str],
    instance: Instance,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    point: int | None = None,
    date_order: str | None = None,
) -> list[ScheduledOperation]:
    """The lines of a schedule file, in the instance's names. Whether they fit is for `check`.

    Args:
        path: A JSON, CSV or .xlsx file, from any solver.
        instance: The shop that it is for.
        decimal: "." or ",", where a table leaves its decimal mark open.
        encoding: Of a CSV file that is not in UTF-8, UTF-16 or Windows-1252.
        point: Of a front in JSON or .xlsx, the point to read, from 1; by default the first.
        date_order: "dmy" or "mdy", where a table's dates leave it open.
    """
    instance = instance.listed
    with located(path):
        is_json = Path(path).suffix.lower() == ".json"  # which is always Unicode
        source = Source(Path(path), None if is_json else encoding)
        if json_text.is_json(source):
            lines = _json_lines(source, point)
        else:
            lines = _table_lines(read_sheets(source, decimal), point, instance, date_order)
        if not lines:
            raise InputError("holds no operations")
        match_names(lines, "job", instance.job_names)
        match_names(lines, "machine", instance.machines)
        staffed = [line for line in lines if line.get("worker") not in (None, "")]
        match_names(staffed if instance.workers else [], "worker", instance.workers)
        match_operations(lines, instance)
        marks = marks_of(lines, instance)
    return [marked(_line(line, instance), own) for line, own in zip(lines, marks, strict=True)]


def _line(line: Line, instance: Instance) -> ScheduledOperation:
    times = (_plain(line.get(key)) for key in TIMES)
    return named(
        ScheduledOperation(line["job"], line["operation"], line["machine"], *times),
        operation_name=str(line["operation_name"]) if line.get("operation_name") else None,
        worker=(line.get("worker") or None) if instance.workers else None,
    )


def _json_lines(source: Source, point: int | None) -> list[Line]:
    value = json_text.parse(source.text)
    if isinstance(value, dict):
        if isinstance(version := value.get("version"), int) and version > VERSION:
            raise InputError(f"format version {version} needs a newer gpu-fjsp")
        if point is not None:
            front = value.get("front")
            value = _point_of(front if isinstance(front, list) else [], point)
    if isinstance(value, dict):
        value = plan_json.records_in(value)
    if not isinstance(value, list) or not all(isinstance(record, dict) for record in value):
        raise InputError('a schedule needs "operations": a list of job, operation, machine, start')
    lines = list(map(_by_roles, value))
    for index, line in enumerate(lines):
        for key in ("job", "operation", "machine", *TIMES):
            given, allowed = line.get(key), (int, Decimal) if key in TIMES else (int, str)
            if given is None and key in ("job", "machine", "start"):
                raise InputError(f"operations[{index}].{key}: is missing")
            if given is not None and (type(given) not in allowed or _is_huge(given)):
                raise InputError(f"operations[{index}].{key}: {excerpt(given)} does not fit here")
    return lines


def _by_roles(record: dict[str, Any]) -> Line:
    line = {usual_role(key) or key: one for key, one in record.items()}
    if Role.WORKER not in line:
        line[Role.WORKER] = next((record[key] for key in record if names_workers(key)), None)
    return line


def _is_huge(value: object) -> bool:
    return isinstance(value, int | Decimal) and not -(10**15) < value < 10**15


def _point_of(front: list[Any], point: int) -> Any:
    if not 1 <= point <= len(front):
        raise InputError(
            f"there is no point {point}: it holds a front of {counted(len(front), 'point')}"
        )
    return front[point - 1]


def _table_lines(
    sheets: list[Sheet], point: int | None, instance: Instance, date_order: str | None
) -> list[Line]:
    if point is not None:
        sheets = [_point_of([one for one in sheets if one.title.startswith(POINT_SHEET)], point)]
    for table in (table for sheet in sheets for table in Draft.candidates(sheet)):
        if table.has(Role.JOB, Role.MACHINE) and (
            table.has(Role.START) or table.has(Role.START_DATE)
        ):
            if table.sheet.delimiter == "," and "stamp" in table.header.cells:
                table.sheet.decimal = "."  # our own, whatever mark the shop's file has
            return PlanTable(table, instance, date_order).lines()
    raise InputError("no schedule was found: it needs the columns job, operation, machine, start")


def _plain(time: Any) -> Any:
    return float(time) if isinstance(time, Decimal) else time
