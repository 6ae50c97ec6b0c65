"""The lines of a schedule in a table. A time may be a number, a date, or both."""

from datetime import timedelta
from typing import Any

from gpu_fjsp.errors import located
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.problems import Problems
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.plan_marks import MARKS
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.vocabulary import dates
from gpu_fjsp.formats.sheets.vocabulary.ties import means_nobody, names_workers
from gpu_fjsp.model.extensions.clock import spell_date
from gpu_fjsp.model.instance import Instance

TIMES = (Role.SETUP_START, Role.START, Role.END)
_SAME_DATE = timedelta(minutes=1)
"""A spreadsheet program drops the seconds when it saves CSV."""


class PlanTable:
    def __init__(self, table: Table, shop: Instance, date_order: str | None) -> None:
        self._table = table
        self._clock = clock = shop.clock
        self._workers = shop.workers
        self._worker_column = _worker_column(table) if shop.workers else None
        columns = [at for role, at in table.columns.items() if role.removesuffix("_date") in TIMES]
        orders = (dates.evident_order(row.cell(at)) for row in table.rows() for at in columns)
        self._order = date_order or (next(filter(None, orders), None) if clock else None)

    def lines(self) -> list[dict[str, Any]]:
        table, problems = self._table, Problems()
        lines: list[Any] = []
        names = [role for role in (Role.JOB, Role.OPERATION, Role.MACHINE) if table.has(role)]
        marks = _mark_columns(table)
        for row in table.rows():
            with problems.gathering():
                table.require_titles(row)
                lines.append(
                    {role: table.required(row, role) for role in names}
                    | {Role.OPERATION_NAME: table.text(row, Role.OPERATION_NAME)}
                    | {Role.WORKER: self._worker(row)}
                    | {role: self._time(row, role) for role in TIMES}
                    | {mark: row.text(column) for mark, column in marks.items()}
                )
        problems.refuse_any()
        return lines

    def _worker(self, row: Row) -> str | None:
        text = row.text(self._worker_column)
        return None if means_nobody(text, self._workers) else text

    def _time(self, row: Row, role: Role) -> Any:
        table = self._table
        own, beside = table.columns.get(role), table.columns.get(Role(f"{role}_date"))
        has_date = self._clock and beside is not None and dates.is_date(row.cell(beside))
        if own is None or is_marked_empty(row.text(own)):
            if not has_date and role != Role.START:
                return None
            return self._moment(row, (beside if has_date or own is None else own) or 0)
        time = self._moment(row, own)
        if self._clock and beside is not None and has_date:
            date = self._clock.date(float(time))
            with located(table.sheet.where(row, beside)):
                written = dates.readings_of(row.cell(beside), self._order, date)
            if all(abs(one - date) >= _SAME_DATE for one in written):
                cause = f"the time {time} beside it is {spell_date(date)}; correct or clear one"
                table.sheet.fail(row, beside, f"{cause} of them, or give the plan's own --origin")
        return time

    def _moment(self, row: Row, column: int) -> Any:
        sheet, clock = self._table.sheet, self._clock
        if clock is None or not dates.is_date(row.cell(column)):
            return sheet.number(row, column)
        with located(sheet.where(row, column)):
            return clock.time(dates.date_of(row.cell(column), self._order, clock.origin))


def _mark_columns(table: Table) -> dict[str, int]:
    titles = {folded(table.header.text(column)): column for column in table.header.filled}
    titles.setdefault("pinned", titles.get("pin", -1))
    return {mark: titles[mark] for mark in MARKS if titles.get(mark, -1) >= 0}


def _worker_column(table: Table) -> int | None:
    """Of several, the one that has our own title."""
    header = table.header
    columns = [column for column in header.filled if names_workers(header.text(column))]
    columns = [one for one in columns if header.text(one).casefold() == Role.WORKER] or columns
    for rival in columns[1:]:
        table.sheet.fail(
            header, rival, 'a second column means worker; title the right one "worker"'
        )
    return next(iter(columns), None)
