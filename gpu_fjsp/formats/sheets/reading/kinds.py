"""Which table a sheet holds, from its title and those of its columns."""

import re

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import CALENDAR_KINDS, POWER_ROLES, SETUP_KINDS, SPAN_KINDS, Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import Sheet
from gpu_fjsp.formats.sheets.reading.columns import JOB_ATTRIBUTES, holds_power
from gpu_fjsp.formats.sheets.reading.draft import MOST_TITLE_ROWS, Draft
from gpu_fjsp.formats.sheets.reading.headers import lack_of_titles
from gpu_fjsp.formats.sheets.reading.operation_codes import table_without_job_title
from gpu_fjsp.formats.sheets.reading.setup_titles import SETUP_WORD
from gpu_fjsp.formats.sheets.reading.table import SPAN_ROLES
from gpu_fjsp.formats.sheets.reading.ties.workers_table import workers_table
from gpu_fjsp.formats.sheets.vocabulary.calendars import calendar_role_of
from gpu_fjsp.formats.sheets.vocabulary.dates import is_date
from gpu_fjsp.formats.sheets.vocabulary.ties import (
    WORKERS_SHEET,
    names_links,
    only_links,
    tie_role_of,
)
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of

_TITLED_KINDS = {
    Kind.TRANSPORT: re.compile(r"transport(s|ation)?( times?)?|travel times?"),
    Kind.BREAKS: re.compile(
        r"breaks?|down ?times?|maintenance|(public )?holidays?( [0-9]{4})?|lunch( breaks?)?"
    ),
    Kind.BREAKDOWNS: re.compile(r"breakdowns?"),
    Kind.SHIFTS: re.compile(r"shifts?( plan| calendar)?|working hours|calendar"),
    Kind.OVERTIME: re.compile(r"over ?time|extra shifts?"),
    Kind.POWER: re.compile(r"(machines? )?(power|energy)( consumption)?( ?\(.*\))?"),
}
_OF_PROGRESS = re.compile(r"progress|confirmations?|status|wip|actuals|feedback")
_OF_WORK = Kind.SHIFTS, Kind.OVERTIME
_SPAN_COLUMNS = [*SPAN_ROLES, *((begin, Role.TIME) for begin, _ in SPAN_ROLES), (Role.DATE,)]
_EXTENSION_COLUMNS: dict[str, list[tuple[Role, ...]]] = {
    Kind.TRANSPORT: [(Role.FROM, Role.TO, Role.TIME), (Role.CORNER,), (Role.TURNED_CORNER,)],
    **dict.fromkeys(SPAN_KINDS, _SPAN_COLUMNS),
    Kind.SHIFTS: [(Role.FROM, Role.TO), (Role.START, Role.END), (Role.SHIFT,)],
}


def kind_of(
    sheet: Sheet, given: str | None, roles: dict[str, Role], sheets: int
) -> tuple[str, Draft | None]:
    title = folded(sheet.title.replace("_", " "))
    titled = (kind for kind, pattern in _TITLED_KINDS.items() if pattern.fullmatch(title))
    tables = list(Draft.candidates(sheet, roles))
    if (workers := _of_workers(sheet, title, given, roles)) is not None:
        return Kind.WORKERS, workers
    if given == Kind.PROGRESS or (not given and sheets > 1 and _OF_PROGRESS.fullmatch(title)):
        fitting = next((one for one in tables if one.has(Role.JOB, Role.OPERATION)), None)
        if given or (fitting and not fitting.has_times):
            return Kind.PROGRESS, fitting or _lacking(sheet, (Role.JOB, Role.OPERATION))
    if (kind := given or next(titled, None)) == Kind.POWER:
        fitting = next(filter(holds_power, tables), None)
        if fitting or given:
            return Kind.POWER, fitting or _lacking(sheet, (Role.MACHINE, *POWER_ROLES))
        if sheet.delimiter and sheet.place:  # only its name made this file part of the shop
            return Kind.POWER, None
    if kind in _EXTENSION_COLUMNS:
        choices, own_roles = _EXTENSION_COLUMNS[kind], _calendar_roles(sheet, kind) | roles
        candidates = Draft.candidates(sheet, own_roles)
        fitting = next((one for one in candidates if any(one.has(*own) for own in choices)), None)
        if fitting or given:
            return kind, fitting or _lacking(sheet, choices[0])
        if kind in CALENDAR_KINDS and not any(one.has(Role.JOB) for one in tables):
            _refuse_calendar(sheet, choices[0])
    if given in (Kind.JOBS, Kind.MACHINES, Kind.SETTINGS):
        needed = (Role.SETTING, Role.VALUE) if given == Kind.SETTINGS else (Role(given[:-1]),)
        return given, next((one for one in tables if one.has(*needed)), None) or _lacking(
            sheet, needed
        )

    for table in tables[:1] if not given and role_of(title) == Role.MACHINE else ():
        if table.has(Role.MACHINE) and table.hours and not table.has(Role.JOB):
            return Kind.MACHINES, table
    is_of_setups = given == "setups" or (not given and bool(SETUP_WORD.search(sheet.title)))
    whole = Draft(sheet, sheet.rows[0])
    for table in tables:
        if found := _kind_by_columns(table, is_of_setups, given == "operations"):
            return found, whole if found == Kind.SETUP_MATRICES else table
    if is_of_setups:
        return Kind.SETUP_MATRICES, whole
    is_main = given == "operations" or sheets == 1 or not sheet.place or "oper" in title
    return "operations", table_without_job_title(sheet, roles) if is_main else None


def _refuse_calendar(sheet: Sheet, needed: tuple[Role, ...]) -> None:
    """Unless it is empty but for its titles."""
    if lack := lack_of_titles(sheet, ",".join(needed)):
        raise InputError(lack)
    if sheet.rows[1:]:
        raise InputError(
            f"{sheet.place}: a calendar needs the columns {', '.join(needed)}; name them "
            f"with --column ROLE=TITLE, or say --sheet ignore={excerpt(sheet.title)}"
        )


def _calendar_roles(sheet: Sheet, kind: str) -> dict[str, Role]:
    rows = sheet.rows[:MOST_TITLE_ROWS] if kind in CALENDAR_KINDS else []
    titles = (row.text(column) for row in rows for column in row.filled)
    found = ((title, calendar_role_of(title, is_of_work=kind in _OF_WORK)) for title in titles)
    return {folded(title): role for title, role in found if role}


def _of_workers(
    sheet: Sheet, title: str, given: str | None, roles: dict[str, Role]
) -> Draft | None:
    if given == Kind.WORKERS:
        return workers_table(sheet, roles, is_titled=True) or _lacking(sheet, (Role.WORKER,))
    is_titled = bool(WORKERS_SHEET.fullmatch(title))
    return None if given or not sheet.place else workers_table(sheet, roles, is_titled=is_titled)


def _kind_by_columns(table: Draft, is_of_setups: bool, is_of_operations: bool) -> str | None:
    if is_of_operations:
        return "operations" if table.has(Role.JOB) else None
    if table.has(Role.FROM, Role.TO) and (table.has(Role.TIME) or table.has(Role.SETUP)):
        return Kind.SETUP_LIST
    if table.has(Role.JOB, Role.MACHINE) and table.has_times:
        return "operations"
    if table.has(Role.CORNER) or table.has(Role.TURNED_CORNER):
        return Kind.SETUP_MATRICES
    if table.has(Role.FROM, Role.TO):
        return Kind.SETUP_LIST if is_of_setups else None
    if table.has(Role.FROM) and table.others:
        return Kind.SETUP_MATRICES
    if table.has(Role.SETTING, Role.VALUE):
        return Kind.SETTINGS
    if is_of_setups and not table.has(Role.OPERATION):
        return None
    if (
        table.has(Role.JOB, Role.OPERATION)
        or table.has(Role.JOB, Role.SEQUENCE)
        or table.has(Role.JOB, Role.MACHINE)
    ):
        return "operations"
    if table.has(Role.JOB):
        sheet = table.sheet
        is_beside = (
            any(map(table.has, JOB_ATTRIBUTES))
            and sheet.place
            and "oper" not in sheet.title.lower()
        )
        links = (
            names_links(one) or tie_role_of(one) == Role.PARENT for one in table.others.values()
        )
        is_list = all(links) or is_beside or role_of(sheet.title) == Role.JOB
        return Kind.JOBS if is_list else "operations"
    is_of_work = table.has(Role.OPERATION) or table.has(Role.TIME)
    return Kind.MACHINES if table.has(Role.MACHINE) and not is_of_work else None


def _lacking(sheet: Sheet, roles: tuple[str, ...]) -> Draft:
    raise InputError(f"{sheet.place}: it needs the columns {', '.join(roles)}")


def is_guess(kind: str, table: Draft) -> bool:
    """Downtime may have the columns of setups or machines, and precedence those of operations."""
    title = table.sheet.title
    if kind in SETUP_KINDS:
        return not SETUP_WORD.search(title)
    if kind == Kind.MACHINES and role_of(title) != Role.MACHINE:
        return any(is_date(row.cell(table.columns.get(Role.START))) for row in table.rows())
    return kind == "operations" and only_links(map(table.header.text, table.header.filled))
