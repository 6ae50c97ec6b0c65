"""How a table of operations is laid out. A column is a machine only on evidence."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.formats.labels import Labels, folded, squeezed
from gpu_fjsp.formats.numbers import read_with
from gpu_fjsp.formats.sheets.cells import Row, Sheet, is_marked_empty
from gpu_fjsp.formats.sheets.reading import Reading
from gpu_fjsp.formats.sheets.table import Table
from gpu_fjsp.formats.sheets.titles import is_attribute, is_like_a_machine, speaks_of_work
from gpu_fjsp.formats.sheets.units import seconds_in

Values = list[float | None]
"""A column's numbers, with None where the machine cannot run the row."""

_OPERATION_CODES = (
    re.compile(r"[A-Za-z]*([0-9]+)[ _.,/-]*[Oo][Pp]?[ _-]?([0-9]+)"),
    re.compile(r"[A-Za-z]*[ _(]?([0-9]+)[ _.,/-]+([0-9]+)\)?"),
    re.compile(r"[A-Za-z]+([0-9]{2})([0-9]{2})"),
    re.compile(r"[Oo]_?([0-9]+)([0-9])"),
)
_ROUTES = re.compile(r"machine|rout(e|ing)", re.IGNORECASE)
_TIMES = re.compile(r"time|duration", re.IGNORECASE)
_SAMPLED_ROWS = 2000
_UNLIKE_SIZES = 20
"""One operation's times on two machines do not always differ by such a factor."""
_AS_LONG = "for a long table, name its columns with --column machine=TITLE and --column time=TITLE"


def layout_of(table: Table, reading: Reading, options: ReadOptions) -> str:
    """For any but a long table, it also finds the machines."""
    has_time = table.has("time") or table.has("piece_time")
    names_machines = table.columns.get("machine") in table.given and not has_time
    if options.layout == "long" or (
        options.layout is None
        and table.has("machine")
        and not (names_machines and _is_numeric(table))
    ):
        _require_long(table, has_time)
        return "long"

    confirmed = {column for column in table.others if table.rivals.get(column) == "machine"}
    if table.columns.get("machine") in table.given:
        confirmed = {table.columns["machine"], *(confirmed & table.given)}
        table.drop("machine")
    else:
        confirmed = set()
    listed = Labels(
        (one.text(row, "machine") for one in reading.tables["machines"] for row in one.rows()),
        squeezed,
    )
    confirmed |= {column for column, title in table.others.items() if listed.find(title)}
    _find_machines(table, reading, confirmed, is_sure=options.layout is not None)
    if options.layout is None and _has_one_row_for_each_job(table) and len(table.machines) > 1:
        table.sheet.fail(
            table.header,
            None,
            "each job has one row and no operation; say --layout flow if it visits the machine "
            "columns in turn, or --layout wide if it runs on just one of them",
        )
    return options.layout or "wide"


def _is_numeric(table: Table) -> bool:
    return _values_of(table, table.columns["machine"]) is not None and _has_gaps_or_rivals(table)


def _has_gaps_or_rivals(table: Table) -> bool:
    """A long table has one column of machines, and it is full."""
    return "machine" in table.rivals.values() or not all(
        table.text(row, "machine") for row in table.rows()
    )


def _require_long(table: Table, has_time: bool) -> None:
    for role, is_there in (("machine", table.has("machine")), ("time", has_time)):
        if not is_there:
            titles = ", ".join(map(excerpt, table.others.values())) or "no other column"
            cause = f"the column {role} is lacking; of {titles}, name it with --column {role}=TITLE"
            table.sheet.fail(table.header, None, cause)


def _find_machines(table: Table, reading: Reading, confirmed: set[int], *, is_sure: bool) -> None:
    sheet, header = table.sheet, table.header
    of_work = {table.columns[role] for role in ("time", "piece_time") if table.has(role)}
    of_work |= {column for column, title in table.others.items() if speaks_of_work(title)}
    of_work = {
        column for column in of_work - confirmed if "total" not in header.text(column).lower()
    }
    for column in sorted(of_work)[: not is_sure]:
        cause = f"{excerpt(header.text(column))} is no machine, and the column machine is lacking"
        sheet.fail(header, column, f"{cause}; {_AS_LONG}")

    unknown = [
        column
        for column, title in table.others.items()
        if column in confirmed
        or not (is_attribute(title) or speaks_of_work(title) or column in table.rivals)
    ]
    numbers = {column: own for column in unknown if (own := _values_of(table, column)) is not None}
    sums = [column for column in numbers if column not in confirmed and _is_sum(column, numbers)]
    columns = sorted(confirmed | numbers.keys() - set(sums[-1:]))
    table.machines = {column: table.others.pop(column) for column in columns}
    if not columns:
        sheet.fail(header, None, f"no column holds a machine's times; {_AS_LONG}")
    doubtful = [
        one for one in columns if one not in confirmed and not is_like_a_machine(header.text(one))
    ]
    if doubtful and not is_sure:
        has_text = len(numbers) < len(unknown)
        _weigh_evidence(
            table, reading, {one: numbers.get(one, []) for one in columns}, doubtful, has_text
        )


def _weigh_evidence(
    table: Table, reading: Reading, numbers: dict[int, Values], doubtful: list[int], has_text: bool
) -> None:
    """Gaps are what a table of eligible machines has, and a long table lacks."""
    sheet, header = table.sheet, table.header
    full = [column for column, values in numbers.items() if values and all(values)]
    if len(full) == len(numbers) == len(doubtful):
        if has_text or _are_unlike(list(numbers.values())):
            titles = ", ".join(map(excerpt, table.machines.values()))
            cause = f"nothing shows that {titles} are machines; if they are, say --layout wide"
            sheet.fail(header, None, f"{cause}; {_AS_LONG}")
        if len(full) > 1:
            titles = ", ".join(map(excerpt, table.machines.values()))
            cause = f"{titles} are read as machines that can each run every operation"
            reading.note(sheet, header, None, f"{cause}; --layout wide confirms that")
    elif len(full) < len(numbers):
        for column in (one for one in full if one in doubtful):
            title = excerpt(header.text(column))
            remedy = f"say --ignore-column {title}, or --layout wide if it is a machine"
            if _is_constant_in_jobs(table, column):
                cause = f"{title} has one number for each job, which is unlike a machine"
                reading.refuse(sheet, header, column, f"{cause}; {remedy}")
            elif all(
                min(filter(None, row)) == row[list(numbers).index(column)]
                for row in zip(*numbers.values(), strict=False)
            ):
                cause = f"{title} is read as a machine that is the quickest for every operation"
                reading.note(sheet, header, column, f"{cause}; {remedy}")


def _values_of(table: Table, column: int) -> Values | None:
    """Of the first rows; None if these are mostly text."""
    values: Values = []
    texts = 0
    for row in _sample(table):
        value = None if is_marked_empty(row.text(column)) else _roughly(row.cell(column))
        texts += value is None and not is_marked_empty(row.text(column))
        values.append(value)
    return None if texts > sum(value is not None for value in values) else values


def _sample(table: Table) -> list[Row]:
    return [row for row, _ in zip(table.rows(), range(_SAMPLED_ROWS), strict=False)]


def _roughly(cell: Any) -> float | None:
    if isinstance(cell, int | float):
        return float(cell)
    readings = read_with(str(cell), "."), read_with(str(cell), ","), seconds_in(cell, None, ".")
    return next((float(one) for one in readings if one is not None), None)


def is_number(text: str) -> bool:
    return read_with(text, ".") is not None or read_with(text, ",") is not None


def _is_sum(column: int, numbers: dict[int, Values]) -> bool:
    rows = list(
        zip(numbers[column], *(own for one, own in numbers.items() if one != column), strict=True)
    )
    adds_up = all(total and abs(total - sum(filter(None, parts))) < 1e-6 for total, *parts in rows)
    return adds_up and len(rows) > 1 and any(sum(map(bool, parts)) > 1 for _, *parts in rows)


def _are_unlike(columns: list[Values]) -> bool:
    rows: Any = list(zip(*columns, strict=True))
    return bool(rows) and all(max(row) >= _UNLIKE_SIZES * min(row) for row in rows)


def _is_constant_in_jobs(table: Table, column: int) -> bool:
    by_job, job = defaultdict(list), ""
    for row in _sample(table):
        job = table.text(row, "job") or job
        by_job[job].append(row.text(column))
    longer = [texts for texts in by_job.values() if len(texts) > 1]
    return sum(map(len, longer)) > 2 and all(len(set(texts)) == 1 for texts in longer)


def _has_one_row_for_each_job(table: Table) -> bool:
    jobs = [table.text(row, "job") for row in table.rows()]
    is_stepped = table.has("operation") or table.has("sequence")
    return not is_stepped and all(jobs) and len(set(jobs)) == len(jobs)


def table_without_job_title(sheet: Sheet, roles: Mapping[str, str]) -> Table | None:
    """One whose corner is blank, or whose first column holds codes of operations."""
    for header in sheet.rows[:10]:
        table = Table.under(sheet, header, roles)
        corner = table.columns.get("operation", header.filled[0] - 1)
        labels = [row.text(corner) for row in table.rows()] if corner >= 0 else []
        if not (labels and all(labels) and (table.others or table.has("machine", "time"))):
            continue
        if _are_operation_codes(labels):
            table.columns |= {"job": corner, "operation": corner}
            return table
        if not table.columns:
            table.columns["job"] = corner
            return table
    return None


def job_and_step(code: str) -> tuple[int, int] | None:
    """j0102, O12 and J1-O2 are the second operation of job 1."""
    matches = (pattern.fullmatch(code[:30]) for pattern in _OPERATION_CODES)
    return next(((int(match[1]), int(match[2])) for match in matches if match), None)


def _are_operation_codes(labels: list[str]) -> bool:
    """Each job's steps must count up from the first."""
    steps = defaultdict(set)
    for code in map(job_and_step, labels):
        if code is None:
            return False
        steps[code[0]].add(code[1])
    counts_up = all(min(own) <= 1 and max(own) - min(own) == len(own) - 1 for own in steps.values())
    return counts_up and any(len(own) > 1 for own in steps.values())


def route_tables(sheets: Sequence[Sheet]) -> dict[Sheet, tuple[str, Table]]:
    """A job shop as two sheets of one shape: the machine of each step, and its time."""
    times = [sheet for sheet in sheets if _TIMES.search(sheet.title)]
    routes = [sheet for sheet in sheets if _ROUTES.search(sheet.title) and sheet not in times]
    for pair in ((one, other) for one in routes for other in times):
        if _frame_of(pair[0]) == _frame_of(pair[1]):
            return {
                sheet: (kind, _table_of_steps(sheet))
                for sheet, kind in zip(pair, ("routes", "route_times"), strict=True)
            }
    return {}


def _frame_of(sheet: Sheet) -> tuple[list[str], set[str]]:
    header, *rows = sheet.rows
    return [folded(str(cell)) for cell in header.cells[1:]], {row.text(0) for row in rows}


def _table_of_steps(sheet: Sheet) -> Table:
    header = sheet.rows[0]
    steps = {column: header.text(column) for column in header.filled if column}
    return Table(sheet, header, {"job": 0}, machines=steps)
