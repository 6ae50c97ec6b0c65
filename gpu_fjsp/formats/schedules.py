"""Schedules as JSON, CSV and .xlsx: ours out, anyone's in."""

import os
from collections import Counter
from collections.abc import Mapping
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from gpu_fjsp.errors import InputError, counted, excerpt, located, warn
from gpu_fjsp.formats.files import Source, require_writable, write_atomically
from gpu_fjsp.formats.json import json_text
from gpu_fjsp.formats.labels import Labels
from gpu_fjsp.formats.sheets import sheet_writer
from gpu_fjsp.formats.sheets.cells import Row, Sheet, is_date, read_sheets
from gpu_fjsp.formats.sheets.columns import column_kind
from gpu_fjsp.formats.sheets.table import Table
from gpu_fjsp.model.extensions.clock import parse_date, spell_date
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation, named

VERSION = 1
SUFFIXES = (".json", ".csv", ".xlsx")
POINT_SHEET = "point "
_TIMES = ("setup_start", "start", "end")

Line = dict[str, Any]


def schedule_document(schedule: Schedule, facts: Mapping[str, Any]) -> dict[str, Any]:
    return {"version": VERSION, **facts, "operations": schedule.records()}


def schedule_table(schedule: Schedule) -> list[list[Any]]:
    records = schedule.records()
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
    table = schedule_table(schedule)
    match path.suffix.lower():
        case ".json":
            write_atomically(path, json_text.dump(schedule_document(schedule, facts or {})) + "\n")
        case ".csv":
            write_atomically(path, sheet_writer.csv_bytes(table))
        case _:
            write_atomically(path, sheet_writer.xlsx_bytes({"schedule": table}))


def read_schedule(
    path: str | os.PathLike[str],
    instance: Instance,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    point: int | None = None,
) -> list[ScheduledOperation]:
    """The lines of a schedule file, in the instance's names. Whether they fit is for `check`.

    Args:
        path: A JSON, CSV or .xlsx file, from any solver.
        instance: The shop that it is for.
        decimal: "." or ",", where a table leaves its decimal mark open.
        encoding: Of a CSV file that is not in UTF-8, UTF-16 or Windows-1252.
        point: Of a front in JSON or .xlsx, the point to read, from 1; by default the first.
    """
    with located(path):
        is_json = Path(path).suffix.lower() == ".json"  # which is always Unicode
        source = Source(Path(path), None if is_json else encoding)
        if json_text.is_json(source):
            lines = _json_lines(source, point)
        else:
            lines = _table_lines(_sheets_of(source, decimal, instance, point))
        if not lines:
            raise InputError("holds no operations")
        _match_names(lines, "job", instance.job_names)
        _match_names(lines, "machine", instance.machines)
        _number_operations(lines)
    return [
        named(
            ScheduledOperation(
                line["job"],
                line["operation"],
                line["machine"],
                *(_plain(line.get(key)) for key in _TIMES),
            ),
            operation_name=str(line["operation_name"]) if line.get("operation_name") else None,
        )
        for line in lines
    ]


def _json_lines(source: Source, point: int | None) -> list[Line]:
    value = json_text.parse(source.text)
    if isinstance(value, dict):
        if isinstance(version := value.get("version"), int) and version > VERSION:
            raise InputError(f"format version {version} needs a newer gpu-fjsp")
        if point is not None:
            front = value.get("front")
            value = _point_of(front if isinstance(front, list) else [], point)
    if isinstance(value, dict):
        value = value.get("operations", value.get("schedule"))
    if not isinstance(value, list) or not all(isinstance(record, dict) for record in value):
        raise InputError('a schedule needs "operations": a list of job, operation, machine, start')
    lines = [{column_kind(key) or key: one for key, one in record.items()} for record in value]
    for index, line in enumerate(lines):
        for key in ("job", "operation", "machine", *_TIMES):
            given, allowed = line.get(key), (int, Decimal) if key in _TIMES else (int, str)
            if given is None and key in ("job", "machine", "start"):
                raise InputError(f"operations[{index}].{key}: is missing")
            if given is not None and (type(given) not in allowed or _is_huge(given)):
                raise InputError(f"operations[{index}].{key}: {excerpt(given)} does not fit here")
    return lines


def _is_huge(value: object) -> bool:
    return isinstance(value, int | Decimal) and not -(10**15) < value < 10**15


def _point_of(front: list[Any], point: int) -> Any:
    if not 1 <= point <= len(front):
        raise InputError(
            f"there is no point {point}: it holds a front of {counted(len(front), 'point')}"
        )
    return front[point - 1]


def _sheets_of(
    source: Source, decimal: str | None, instance: Instance, point: int | None
) -> list[Sheet]:
    sheets = read_sheets(source, decimal)
    for sheet in sheets:
        sheet.clock = instance.clock
    if point is None:
        return sheets
    return [_point_of([sheet for sheet in sheets if sheet.title.startswith(POINT_SHEET)], point)]


def _table_lines(sheets: list[Sheet]) -> list[Line]:
    for sheet in sheets:
        for table in Table.candidates(sheet):
            if table.has("job", "machine") and (table.has("start") or table.has("start_date")):
                names = [kind for kind in ("job", "operation", "machine") if table.has(kind)]
                return [
                    {kind: table.required(row, kind) for kind in names}
                    | {"operation_name": table.text(row, "operation_name")}
                    | {kind: _time_in(table, row, kind) for kind in _TIMES}
                    for row in table.rows()
                ]
    raise InputError("no schedule was found: it needs the columns job, operation, machine, start")


def _time_in(table: Table, row: Row, kind: str) -> Any:
    """A time may be there as a number, as a date, or as both, which must then agree."""
    sheet, time, column = table.sheet, table.time(row, kind), table.columns.get(f"{kind}_date")
    if sheet.clock and column is not None and is_date(row.cell(column)):
        if time is None:
            return sheet.moment(row, column)
        date = sheet.clock.date(float(time))
        with located(sheet.where(row, column)):
            is_other = abs(parse_date(row.cell(column)) - date) >= timedelta(minutes=1)
        if is_other:
            cause = f"the time {time} beside it is {spell_date(date)}; correct or clear one of them"
            sheet.fail(row, column, cause)
    if time is None and kind == "start":
        return sheet.time(row, table.columns.get(kind, column) or 0)  # which names the fault
    return time


def _match_names(lines: list[Line], kind: str, names: tuple[str, ...]) -> None:
    labels, written = Labels(names), {str(line[kind]) for line in lines}
    meaning = {text: labels.find(text) or text for text in written}
    positions = {str(index): name for index, name in enumerate(names)}
    if "0" in written and "0" not in labels.index and written <= positions.keys():
        warn(f"the schedule has a {kind} 0, so its {kind}s are read as positions counted from 0")
        meaning = positions
    for line in lines:
        line[kind] = meaning[str(line[kind])]


def _number_operations(lines: list[Line]) -> None:
    """From 1. Without numbers, a job's operations are taken in the order in which they start."""
    if all(line.get("operation") is None for line in lines):
        seen: Counter[str] = Counter()
        for line in sorted(lines, key=lambda line: (line["start"], line.get("end") or 0)):
            seen[line["job"]] += 1
            line["operation"] = seen[line["job"]]
    for line in lines:
        text = str(line.get("operation"))
        if not (text.isascii() and text.isdigit() and len(text) < 10):
            job = excerpt(line["job"])
            raise InputError(
                f"job {job}: operations go by number within their job, not {excerpt(text)}"
            )
        line["operation"] = int(text)
    if {line["job"] for line in lines if line["operation"] == 0} == {line["job"] for line in lines}:
        for line in lines:
            line["operation"] += 1


def _plain(time: Any) -> Any:
    return float(time) if isinstance(time, Decimal) else time
