"""Tables that we do not know, and without which the plan would be for another shop."""

from collections.abc import Iterator

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.reading.draft import MOST_TITLE_ROWS
from gpu_fjsp.formats.sheets.reading.layouts import roughly
from gpu_fjsp.formats.sheets.vocabulary.calendars import calendar_role_of, holds_hours, is_weekday
from gpu_fjsp.formats.sheets.vocabulary.constraints import Constraint, constraint_of
from gpu_fjsp.formats.sheets.vocabulary.dates import is_date, time_of_day
from gpu_fjsp.formats.sheets.vocabulary.ties import names_links
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of, spaced

_REMEDIES = {
    Constraint.CALENDAR: "say what it holds with --sheet shifts={0}, breaks={0} or overtime={0}",
    Constraint.PRECEDENCE: "put it into a column after, of the operations or of the jobs",
    Constraint.CAPACITY: "give it as shifts, or as a column count of the machines",
}
_BEGINS = {Role.START, Role.FROM, Role.START_DATE}
_ENDS = {Role.END, Role.TO, Role.END_DATE, Role.TIME}
_BESIDE_A_HOLIDAY = ("name ", "description ", "reason ", "day ", "machine ", "type ", "event ")
_LEAST_WEEKDAYS = 3


def refuse_constraints(sheet: Sheet) -> None:
    if found := _constraint_in(sheet):
        name = excerpt(sheet.title)
        raise InputError(
            f"{sheet.place}: it looks like a {found}, and is not read; "
            f"{_REMEDIES[found].format(name)}, or say --sheet ignore={name} to plan without it"
        )


def _constraint_in(sheet: Sheet) -> Constraint | None:
    """One that has jobs with their starts is an earlier plan."""
    rows = sheet.rows[:MOST_TITLE_ROWS]
    if any(Role.JOB in (roles := _roles_in(row)) and roles & _BEGINS for row in rows):
        return None
    table = [row for row in rows if len(row.filled) > 1]
    titled = constraint_of(sheet.title)
    has_moments = any(is_date(cell) or time_of_day(cell) for cell in _cells(rows))
    has_numbers = any(roughly(cell) is not None for cell in _cells(table))
    if _is_shaped_like_a_calendar(rows, table, has_moments) or (
        titled == Constraint.CALENDAR and (has_moments or has_numbers)
    ):
        return Constraint.CALENDAR
    if not table[1:]:
        return None
    titles = [table[0].text(column) for column in table[0].filled]
    spoken = {titled, *map(constraint_of, titles)}
    is_link = any(map(names_links, titles))
    is_pair = set(map(role_of, titles)) == {Role.FROM, Role.TO}
    if Constraint.PRECEDENCE in spoken or is_link or is_pair:
        return Constraint.PRECEDENCE
    if Constraint.CALENDAR in spoken and has_moments:
        return Constraint.CALENDAR
    return Constraint.CAPACITY if Constraint.CAPACITY in spoken and has_numbers else None


def _is_shaped_like_a_calendar(rows: list[Row], table: list[Row], has_moments: bool) -> bool:
    texts = [cell for cell in _cells(rows) if isinstance(cell, str)]
    if any(map(holds_hours, texts)) or _lists_days(table or rows):
        return True
    for row in table:
        roles = _roles_in(row)
        weekdays = sum(is_weekday(row.text(column)) for column in row.filled)
        clocks = sum(time_of_day(cell) is not None for cell in row.cells)
        is_span = roles & _BEGINS and roles & _ENDS and (has_moments or Role.DAYS in roles)
        is_dated = {Role.MACHINE, Role.DATE, Role.TIME} <= roles and Role.JOB not in roles
        if is_span or is_dated or weekdays >= _LEAST_WEEKDAYS or (weekdays and clocks > 1):
            return True
    return False


def _lists_days(rows: list[Row]) -> bool:
    """Dates, with no more than a name beside each. A log of changes has other titles."""
    dated = [row for row in rows if any(map(is_date, row.cells))]
    above = [row for row in rows if dated and row.number < dated[0].number]
    if not dated or len(above) + len(dated) < len(rows):
        return False
    if not above:
        return all(is_date(row.cell(row.filled[0])) for row in dated)
    titles = [above[-1].text(column) for column in above[-1].filled]
    return all(_role_of(one) == Role.DATE or spaced(one) in _BESIDE_A_HOLIDAY for one in titles)


def _roles_in(row: Row) -> set[Role | None]:
    return {_role_of(row.text(column)) for column in row.filled}


def _role_of(title: str) -> Role | None:
    return calendar_role_of(title, is_of_work=False) or role_of(title)


def _cells(rows: list[Row]) -> Iterator[object]:
    return (row.cell(column) for row in rows for column in row.filled)
