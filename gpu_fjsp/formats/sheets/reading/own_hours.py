"""The columns in which a table of machines or workers gives the hours of each."""

from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.reading.table import HOUR_ROLES
from gpu_fjsp.formats.sheets.vocabulary.calendars import calendar_role_of, holds_hours, is_weekday
from gpu_fjsp.formats.sheets.vocabulary.dates import is_date, time_of_day

OWN_HOURS = (Role.DAYS, *HOUR_ROLES[0], *HOUR_ROLES[1], Role.BREAK_START, Role.BREAK_END)


def settle_own_hours(table: Draft, *, needs_evidence: bool) -> None:
    """A machine's `From` and `To` may be the sizes that it takes, or the years of its use."""
    for column, title in list(table.others.items()):
        role = calendar_role_of(title, is_of_work=True)
        if role is None and is_weekday(title):
            table.weekdays[column] = table.others.pop(column)
        elif role is None and any(holds_hours(row.text(column)) for row in table.rows()):
            role = Role.SHIFT if "hours" in title.casefold() else None
        if role in (*OWN_HOURS, Role.SHIFT) and role and not table.has(role):
            table.give(role, column)
    for pair in HOUR_ROLES if needs_evidence else ():
        if not _are_hours(table, pair):
            for role in pair:
                table.drop(role)
    for role in (Role.BREAK_START, Role.BREAK_END) if table.hours is None else ():
        table.drop(role)
    if not (table.hours or table.has(Role.SHIFT)):
        table.drop(Role.DAYS)


def _are_hours(table: Draft, pair: tuple[Role, Role]) -> bool:
    if not table.has(*pair):
        return False
    cells = [row.cell(table.columns[role]) for row in table.rows() for role in pair]
    is_shown = table.has(Role.DAYS) or table.columns[pair[0]] in table.given
    has_clock = any(time_of_day(cell) is not None for cell in cells)
    return (is_shown or has_clock) and not any(map(is_date, cells))
