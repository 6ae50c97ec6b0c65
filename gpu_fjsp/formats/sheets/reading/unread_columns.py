"""Columns that are not read, and without which the plan would be for another shop."""

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import CALENDAR_KINDS, OPERATION_KINDS, Kind, Role
from gpu_fjsp.formats.sheets.reading.draft import Draft, Drafts
from gpu_fjsp.formats.sheets.reading.layouts import is_number
from gpu_fjsp.formats.sheets.vocabulary.calendars import calendar_role_of, holds_hours
from gpu_fjsp.formats.sheets.vocabulary.constraints import (
    Constraint,
    changes_nothing,
    constraint_of,
    says_out_of_order,
)
from gpu_fjsp.formats.sheets.vocabulary.dates import is_date, time_of_day
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of, spaced, unit_of

_REMEDIES = {
    Constraint.CALENDAR: "give it as a table of shifts, breaks or holidays",
    Constraint.PRECEDENCE: "if it names what comes before, say --column after={}",
    Constraint.CAPACITY: (
        "if it counts machines, say --column count={}; give hours as shifts, and put an "
        "efficiency into the times"
    ),
}
_EDGES = (Role.START, Role.END, Role.FROM, Role.TO, Role.DATE)
_PARTS_OF_A_SHOP = ("line ", "area ", "department ", "group ", "machine group ", "cell ")
_OF_RECURRENCE = ("week", "weeks", "repeat", "repeats", "recurrence", "recurring", "frequency")
_OF_VALIDITY = ("active", "working", "workday", "open")


def refusal_of(kind: Kind, table: Draft, column: int, drafts: Drafts) -> str | None:
    title = table.header.text(column)
    texts = {row.text(column) for row in table.rows()} - {""}
    if kind in (Kind.MACHINES, Kind.WORKERS):
        found = _of_resources(table, column, texts, has_shifts=_has_shifts(table, drafts))
    elif kind in CALENDAR_KINDS:
        found = _of_calendars(table, title, texts)
    else:
        found = _of_work(table, title) if kind in (*OPERATION_KINDS, Kind.JOBS) else None
    if found is None or all(changes_nothing(found, title, text) for text in texts):
        return None
    title = excerpt(title)
    remedy = _REMEDIES[found].format(title)
    if kind in CALENDAR_KINDS:
        remedy = "write what it says into the other columns, or name it with --column ROLE=TITLE"
    return (
        f"the column {title} looks like a {found} that we cannot read; {remedy}, or say "
        f"--ignore-column {title} to plan without it"
    )


def _has_shifts(table: Draft, drafts: Drafts) -> bool:
    return bool(drafts[Kind.SHIFTS] or table.hours or table.weekdays)


def _of_resources(
    table: Draft, column: int, texts: set[str], *, has_shifts: bool
) -> Constraint | None:
    """Beside shifts, a count of them or of their hours only sums them up."""
    title, cells = table.header.text(column), [row.cell(column) for row in table.rows()]
    words, found = spaced(title).split(), constraint_of(title)
    is_sum = {"shift", "shifts", "hours"} & set(words) or unit_of(title)
    if has_shifts and is_sum and all(map(is_number, texts)):
        return None
    role = role_of(title) or calendar_role_of(title, is_of_work=True)
    is_calendar = (
        any(map(holds_hours, texts))
        or (role in _EDGES and any(is_date(cell) or time_of_day(cell) for cell in cells))
        or (role == Role.DAYS and not (has_shifts and all(map(is_number, texts))))
        or (role == Role.STATUS and any(map(says_out_of_order, texts)))
    )
    return Constraint.CALENDAR if is_calendar else found


def _of_calendars(table: Draft, title: str, texts: set[str]) -> Constraint | None:
    """`Holiday` or `Shift name` only names a row, and `Working hours` sums it up."""
    words, found = spaced(title), constraint_of(title)
    is_of_some = words in _PARTS_OF_A_SHOP and not table.has(Role.MACHINE)
    if (is_of_some or words.strip() in _OF_VALIDITY) and len(set(map(folded, texts))) > 1:
        return Constraint.CALENDAR
    if words.strip() in _OF_RECURRENCE:
        return None if table.has(Role.DATE) and words.startswith("week") else Constraint.CALENDAR
    if found == Constraint.CAPACITY:
        return None if "hours" in words or unit_of(title) else found
    is_pause = {"break", "breaks", "lunch", "pause"} & set(words.split()) and table.has_shifts
    is_measured = any(text[0].isdigit() for text in texts)
    return found if is_measured and (is_pause or words.startswith("valid")) else None


def _of_work(table: Draft, title: str) -> Constraint | None:
    """Beside the links themselves, such a column repeats them."""
    is_linked = table.has(Role.AFTER) or table.has(Role.PARENT)
    found = constraint_of(title)
    return found if found == Constraint.PRECEDENCE and not is_linked else None
