"""How a table of operations is laid out. A column is a machine only on evidence."""

from collections import defaultdict
from itertools import islice
from typing import Any

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.format import CHOICES, ReadOptions
from gpu_fjsp.formats.labels import Labels, squeezed
from gpu_fjsp.formats.numbers import read_with
from gpu_fjsp.formats.roles import MOMENT_ROLES, Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.titles import (
    is_attribute,
    is_like_a_machine,
    speaks_of_work,
)
from gpu_fjsp.formats.sheets.vocabulary.units import seconds_in

Values = list[float | None]
"""A column's numbers, with None where the machine cannot run the row."""

_SAMPLED_ROWS = 2000
_STRAY_ROLES = (Role.START, Role.END, Role.FROM, Role.TO, Role.READY, Role.SHIFT)
_UNLIKE_SIZES = 20
"""One operation's times on two machines do not always differ by such a factor."""
_AS_LONG = "for a long table, name its columns with --column machine=TITLE and --column time=TITLE"


def layout_of(
    table: Draft, of_machines: list[Draft], options: ReadOptions, remarks: Remarks
) -> Kind:
    """For any but a long table, it also finds the machines."""
    if is_long(table, options):
        _require_long(table)
        _settle_unnumbered_rows(table, options.layout, remarks)
        return Kind.LONG

    listed = Labels(
        (one.text(row, Role.MACHINE) for one in of_machines for row in one.rows()),
        squeezed,
    )
    for group in (one.text(row, Role.GROUP) for one in of_machines for row in one.rows()):
        if group and not listed.find(group):
            listed.add(group)
    confirmed = {column for column in table.given if table.rivals.get(column) == Role.MACHINE}
    for role, column in list(table.columns.items()):
        if (role == Role.MACHINE and column in table.given) or listed.find(table.title(role)):
            confirmed.add(column)
            table.drop(role)
    confirmed |= {column for column, title in table.others.items() if listed.find(title)}
    _refuse_stray_roles(table, confirmed, is_sure=options.layout is not None)
    _find_machines(table, remarks, confirmed, is_sure=options.layout is not None)
    if options.layout is None and _has_one_row_for_each_job(table) and len(table.machines) > 1:
        table.sheet.fail(
            table.header,
            None,
            "each job has one row and no operation; say --layout flow if it visits the machine "
            "columns in turn, or --layout wide if it runs on just one of them",
        )
    return Kind(options.layout or Kind.WIDE)


def is_long(table: Draft, options: ReadOptions) -> bool:
    return options.layout in (Kind.LONG, CHOICES) or (
        options.layout is None and table.has(Role.MACHINE)
    )


def _require_long(table: Draft) -> None:
    for role, is_there in ((Role.MACHINE, table.has(Role.MACHINE)), (Role.TIME, table.has_times)):
        if not is_there:
            titles = ", ".join(map(excerpt, table.others.values())) or "no other column"
            cause = f"the column {role} is lacking; of {titles}, name it with --column {role}=TITLE"
            table.sheet.fail(table.header, None, cause)


def _settle_unnumbered_rows(table: Draft, layout: str | None, remarks: Remarks) -> None:
    """With no column of operations, a job's rows may be its steps or its eligible machines."""
    steps = [role for role in (Role.OPERATION, Role.SEQUENCE) if table.has(role)]
    if steps and layout == CHOICES:
        cause = f"--layout {CHOICES} is for a table that does not name its operations"
        table.sheet.fail(table.header, table.columns[steps[0]], cause)
    if steps or layout:
        return
    by_job, job = defaultdict(list), ""
    for row in table.rows():
        job = table.text(row, Role.JOB) or job
        by_job[job].append(table.text(row, Role.MACHINE))
    longer = [machines for machines in by_job.values() if len(machines) > 1]
    if longer and all(len(set(machines)) == len(machines) for machines in longer):
        cause = (
            "with no column of operations, a job's rows are read as its steps; if it runs on just "
            f"one of their machines, say --layout {CHOICES}, and else --layout long"
        )
        remarks.note(table.sheet, table.header, None, cause)


def _refuse_stray_roles(table: Draft, confirmed: set[int], *, is_sure: bool) -> None:
    """Titles that belong in another kind of table, and that a machine might have too."""
    sheet, header = table.sheet, table.header
    of_work = {table.columns[role] for role in (Role.TIME, Role.PIECE_TIME) if table.has(role)}
    of_work |= {column for column, title in table.others.items() if speaks_of_work(title)}
    roles = [role for role in _STRAY_ROLES if table.has(role)]
    reports = {table.columns[role] for role in roles if role in MOMENT_ROLES} & table.given
    strays = {table.columns[role] for role in roles} - reports
    for column in sorted({*of_work, *strays} - confirmed):
        title = excerpt(header.text(column))
        if "total" in title.lower() or _values_of(table, column) is None:
            continue
        if column in of_work and not is_sure:
            cause = f"{title} is no machine, and the column machine is lacking"
            sheet.fail(header, column, f"{cause}; {_AS_LONG}")
        remedy = f"say --ignore-column {title}, or --column machine={title} with a --layout"
        sheet.fail(header, column, f"{title} may or may not be a machine; {remedy}")


def _find_machines(table: Draft, remarks: Remarks, confirmed: set[int], *, is_sure: bool) -> None:
    sheet, header = table.sheet, table.header
    unknown = [
        column
        for column, title in table.others.items()
        if column in confirmed
        or not (is_attribute(title) or speaks_of_work(title) or column in table.rivals)
    ]
    numbers = {column: own for column in unknown if (own := _values_of(table, column)) is not None}
    sums = [column for column in numbers if column not in confirmed and _is_sum(column, numbers)]
    columns = sorted(confirmed | numbers.keys() - set(sums[-1:]))
    table.take_for_machines(columns)
    if not columns:
        sheet.fail(header, None, f"no column holds a machine's times; {_AS_LONG}")
    doubtful = [
        one for one in columns if one not in confirmed and not is_like_a_machine(header.text(one))
    ]
    if doubtful and not is_sure:
        has_text = len(numbers) < len(unknown)
        _weigh_evidence(
            table, remarks, {one: numbers.get(one, []) for one in columns}, doubtful, has_text
        )


def _weigh_evidence(
    table: Draft, remarks: Remarks, numbers: dict[int, Values], doubtful: list[int], has_text: bool
) -> None:
    """Gaps are what a table of eligible machines has, and a long table lacks."""
    sheet, header = table.sheet, table.header
    full = [column for column, values in numbers.items() if values and all(values)]
    has_no_evidence = len(full) == len(numbers) == len(doubtful)
    titles = ", ".join(map(excerpt, table.machines.values()))
    if has_no_evidence and (has_text or _are_unlike(list(numbers.values()))):
        cause = f"nothing shows that {titles} are machines; if they are, say --layout wide"
        sheet.fail(header, None, f"{cause}; {_AS_LONG}")
    if has_no_evidence and len(full) > 1:
        cause = f"{titles} are read as machines that can each run every operation"
        remarks.note(sheet, header, None, f"{cause}; --layout wide confirms that")

    for column in (one for one in full if one in doubtful and len(numbers) > 1):
        title = excerpt(header.text(column))
        remedy = f"say --ignore-column {title}, or --layout wide if it is a machine"
        if _is_constant_in_jobs(table, column):
            cause = f"{title} has one number for each job, which is unlike a machine"
            remarks.refuse(sheet, header, column, f"{cause}; {remedy}")
        elif not has_no_evidence:
            cause = f"{title} is read as a machine that can run every operation"
            remarks.note(sheet, header, column, f"{cause}; {remedy}")


def _values_of(table: Draft, column: int) -> Values | None:
    """Of the first rows; None if these are mostly text."""
    values: Values = []
    texts = 0
    for row in _sample(table):
        value = None if is_marked_empty(row.text(column)) else roughly(row.cell(column))
        texts += value is None and not is_marked_empty(row.text(column))
        values.append(value)
    return None if texts > sum(value is not None for value in values) else values


def _sample(table: Draft) -> list[Row]:
    return list(islice(table.rows(), _SAMPLED_ROWS))


def roughly(cell: Any) -> float | None:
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


def _is_constant_in_jobs(table: Draft, column: int) -> bool:
    by_job, job = defaultdict(list), ""
    for row in _sample(table):
        job = table.text(row, Role.JOB) or job
        by_job[job].append(row.text(column))
    longer = [texts for texts in by_job.values() if len(texts) > 1]
    return sum(map(len, longer)) > 2 and all(len(set(texts)) == 1 for texts in longer)


def _has_one_row_for_each_job(table: Draft) -> bool:
    jobs = [table.text(row, Role.JOB) for row in table.rows()]
    is_stepped = table.has(Role.OPERATION) or table.has(Role.SEQUENCE)
    return not is_stepped and all(jobs) and len(set(jobs)) == len(jobs)
