"""Which columns of a table are read, and in which role. The others are named in a note."""

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.roles import (
    OPERATION_KINDS,
    POWER_ROLES,
    PROGRESS_ROLES,
    SPAN_KINDS,
    WAIT_ROLES,
    Kind,
    Role,
)
from gpu_fjsp.formats.sheets.cells.sheet import is_marked_empty
from gpu_fjsp.formats.sheets.reading.draft import Draft, Drafts
from gpu_fjsp.formats.sheets.reading.layouts import is_number
from gpu_fjsp.formats.sheets.reading.own_hours import OWN_HOURS, settle_own_hours
from gpu_fjsp.formats.sheets.reading.unread_columns import refusal_of
from gpu_fjsp.formats.sheets.remarks import NO_POWER, Remarks
from gpu_fjsp.formats.sheets.vocabulary.dates import is_date
from gpu_fjsp.formats.sheets.vocabulary.priorities import scale_of
from gpu_fjsp.formats.sheets.vocabulary.ties import tie_role_of
from gpu_fjsp.formats.sheets.vocabulary.titles import (
    bracketed,
    power_role_of,
    power_unit_of,
    role_beside_power,
)

JOB_ATTRIBUTES = (
    Role.DUE,
    Role.RELEASE,
    Role.WEIGHT,
    Role.PRIORITY,
    Role.FAMILY,
    Role.QUANTITY,
    Role.STATUS,
)
_OF_JOBS = (Role.JOB, *JOB_ATTRIBUTES, Role.DONE, Role.AFTER, Role.PARENT)
_OF_STEPS = (Role.OPERATION, Role.OPERATION_NAME, Role.SEQUENCE, Role.SETUP, Role.WORKER)
_OF_OPERATIONS = (*_OF_JOBS, *_OF_STEPS, *WAIT_ROLES, *PROGRESS_ROLES)
_OF_MACHINES = (Role.MACHINE, Role.READY, Role.GROUP, Role.COUNT, Role.ATTENDANCE)
_HOURS = (Role.START, Role.END, Role.FROM, Role.TO)
_DAYS = (Role.DAYS, Role.DATE, Role.START_DATE, Role.END_DATE)
_OF_CALENDARS = (Role.MACHINE, Role.WORKER, *_HOURS, *_DAYS)
_OF_SHIFTS = (*_OF_CALENDARS, Role.SHIFT, Role.BREAK_START, Role.BREAK_END)
_ROLES_BY_KIND = {
    Kind.LONG: (*_OF_OPERATIONS, Role.MACHINE, Role.TIME, Role.PIECE_TIME, Role.QUANTITY_DONE),
    Kind.WIDE: _OF_OPERATIONS,
    Kind.FLOW: _OF_JOBS,
    Kind.JOBS: _OF_JOBS,
    Kind.PROGRESS: (
        Role.JOB,
        Role.OPERATION,
        Role.STATUS,
        Role.DONE,
        Role.QUANTITY_DONE,
        *PROGRESS_ROLES,
    ),
    Kind.MACHINES: (*_OF_MACHINES, *POWER_ROLES, Role.SHIFT, *OWN_HOURS),
    Kind.WORKERS: (Role.WORKER, Role.SKILLS, Role.SHIFT, *OWN_HOURS),
    Kind.POWER: (Role.MACHINE, *POWER_ROLES),
    Kind.SETUP_LIST: (Role.MACHINE, Role.FROM, Role.TO, Role.SETUP, Role.TIME),
    Kind.TRANSPORT: (Role.FROM, Role.TO, Role.TIME, Role.CORNER, Role.TURNED_CORNER),
    **dict.fromkeys(SPAN_KINDS, (*_OF_CALENDARS, Role.TIME)),
    Kind.SHIFTS: _OF_SHIFTS,
    Kind.OVERTIME: (*_OF_SHIFTS, Role.TIME),
}
_HINTS: dict[Role | None, str] = {
    Role.QUANTITY: "; if the times are for each piece, say --column quantity={}",
    Role.PRIORITY: "; to have it weigh tardiness, say --column priority={}",
    Role.READY: "; if it is when the machine can begin, and no capacity, say --column ready={}",
}
_HINTS_OF_OPERATIONS: dict[Role | None, str] = {
    Role.WORKER: "; if it says who may do it, list them as workers or say --column worker={}",
    Role.LEAD_TIME: "; if the job must wait so long after the work, say --column wait={}",
}
_ANY_HINT = "; --column ROLE=TITLE gives it a role, and --ignore-column ends this warning"


def settle_columns(kind: Kind, table: Draft, drafts: Drafts, remarks: Remarks) -> None:
    if kind not in _ROLES_BY_KIND:
        return
    if kind == Kind.TRANSPORT and not table.has(Role.TIME):
        table.take_for_machines(list(table.others))
    for column, title in list(table.others.items()) if table.has_shifts else ():
        if title.lower() in ("day", "days"):
            table.columns[Role.DAYS] = column
            del table.others[column]
    if kind in (Kind.MACHINES, Kind.WORKERS):
        settle_own_hours(table, needs_evidence=kind == Kind.MACHINES)
    if kind == Kind.POWER or (kind == Kind.MACHINES and _names_power(table)):
        _settle_power(kind, table, remarks)
    dropped = {table.columns[role]: role for role in _doubtful_roles(kind, table, drafts, remarks)}
    for role in [*dropped.values(), *(table.columns.keys() - set(_ROLES_BY_KIND[kind]))]:
        table.drop(role)
    if any(one.has(Role.QUANTITY_DONE) for one in (*drafts[Kind.LONG], *drafts[Kind.PROGRESS])):
        for column in (at for at, role in dropped.items() if role == Role.QUANTITY):
            table.columns[Role.QUANTITY_ORDERED] = column
    for column, title in sorted(table.others.items()):
        if column in table.rivals and table.has(role := table.rivals[column]):
            cause = f"a second column means {role}; say which with --column {role}=TITLE"
            remarks.refuse(table.sheet, table.header, column, cause)
        elif refusal := refusal_of(kind, table, column, drafts):
            remarks.refuse(table.sheet, table.header, column, refusal)
        else:
            hint = _HINTS.get(dropped.get(column), _ANY_HINT)
            if kind in OPERATION_KINDS:
                hint = _HINTS_OF_OPERATIONS.get(tie_role_of(title), hint)
            is_share = column == table.columns.get(Role.QUANTITY_ORDERED)
            use = "says only which share is completed" if is_share else "is not read"
            cause = f"the column {excerpt(title)} {use}{hint.format(excerpt(title))}"
            remarks.note(table.sheet, table.header, column, cause)
    if table.has(Role.PRIORITY):  # which an option has named, if there is a weight too
        table.columns.pop(Role.WEIGHT, None)


def holds_power(table: Draft) -> bool:
    titles = map(table.header.text, table.header.filled)
    has_power = any(map(table.has, POWER_ROLES)) or any(map(role_beside_power, titles))
    return table.has(Role.MACHINE) and has_power


def _names_power(table: Draft) -> bool:
    return any(map(table.has, POWER_ROLES)) or any(map(power_role_of, table.others.values()))


def _settle_power(kind: Kind, table: Draft, remarks: Remarks) -> None:
    """Only the energy needs power, so a shop whose power is in doubt is read without it."""
    table.drop(Role.SETUP)
    given, cause = set(table.columns), None
    for column, title in list(table.others.items()):
        role = role_beside_power(title, is_all_power=kind == Kind.POWER)
        if role is None or role in given:
            continue
        if table.columns.setdefault(role, column) == column:
            del table.others[column]
        else:
            cause = f"a second column means {role}; say which with --column {role}=TITLE"
    titles = [table.title(role) for role in POWER_ROLES if table.has(role)]
    units = {power_unit_of(title) or bracketed(title) or "" for title in titles} - {""}
    if len(units) > 1 or any("%" in title for title in titles):
        cause = f"{', '.join(map(excerpt, titles))} must be in one unit of power"
    if cause:
        remarks.note(table.sheet, table.header, None, f"{NO_POWER}: {cause}")
        for role in POWER_ROLES:
            table.drop(role)


def _doubtful_roles(kind: Kind, table: Draft, drafts: Drafts, remarks: Remarks) -> list[Role]:
    """Those that a title suggests, but that the rest of the file does not bear out."""
    tables = [one for own in (*OPERATION_KINDS, Kind.JOBS) for one in drafts[own]]
    doubts = {
        Role.QUANTITY: lambda: not any(one.has(Role.PIECE_TIME) for one in tables),
        Role.QUANTITY_DONE: lambda: (
            not any(one.has(Role.QUANTITY) or one.has(Role.QUANTITY_ORDERED) for one in tables)
        ),
        Role.PIECE_TIME: lambda: table.has(Role.TIME),
        Role.PRIORITY: lambda: (
            any(one.has(Role.WEIGHT) for one in tables)
            or not any(one.has(Role.DUE) for one in tables)
            or not _is_number_of_job(table, Role.PRIORITY)
            or len(_scales_in(table)) > 1
        ),
        Role.READY: lambda: _is_capacity(table, remarks),
        Role.TIME: lambda: (
            (kind == Kind.SETUP_LIST and table.has(Role.SETUP))
            or (kind in SPAN_KINDS and _has_every_end(table))
        ),
        Role.RELEASE: lambda: (
            "material" in table.title(Role.RELEASE).lower()
            and not any(is_date(row.cell(table.columns[Role.RELEASE])) for row in table.rows())
        ),
        Role.SHIFT: lambda: kind == Kind.MACHINES and not _names_shifts(table, drafts[Kind.SHIFTS]),
    }
    unconfirmed = [
        role for role in doubts if table.has(role) and table.columns[role] not in table.given
    ]
    if table.has(Role.TIME, Role.PIECE_TIME) and table.columns[Role.PIECE_TIME] in table.given:
        table.drop(Role.TIME)
    return [role for role in unconfirmed if table.has(role) and doubts[role]()]


def _has_every_end(table: Draft) -> bool:
    ends = Role.END, Role.TO, Role.END_DATE
    return all(any(table.text(row, role) for role in ends) for row in table.rows())


def _names_shifts(table: Draft, of_shifts: list[Draft]) -> bool:
    """`Shifts` may count them."""
    names = {one.text(row, Role.SHIFT).casefold() for one in of_shifts for row in one.rows()}
    texts = {table.text(row, Role.SHIFT).casefold() for row in table.rows()} - {""}
    return any(":" in text or text in names for text in texts)


def _is_number_of_job(table: Draft, role: Role) -> bool:
    by_job: dict[str, str] = {}
    cells = ((table.text(row, Role.JOB), table.text(row, role)) for row in table.rows())
    return all(
        (is_number(text) or scale_of(text)) and (not job or by_job.setdefault(job, text) == text)
        for job, text in cells
        if not is_marked_empty(text)
    )


def _scales_in(table: Draft) -> set[str | None]:
    texts = {table.text(row, Role.PRIORITY) for row in table.rows()}
    return {scale_of(text) for text in texts if not is_marked_empty(text)}


def _is_capacity(table: Draft, remarks: Remarks) -> bool:
    """`Available (min)` may say for how long a machine can work, or from when."""
    title = table.title(Role.READY)
    if not title.lower().startswith("avail") or any(
        word in title.lower() for word in ("from", " at")
    ):
        return False
    cells = [row.cell(table.columns[Role.READY]) for row in table.rows()]
    if any(map(is_date, cells)):
        return False
    if 0 not in cells and "0" not in cells:
        return True
    cause = f"the column {excerpt(title)} is read as the time from which a machine can work"
    remarks.note(table.sheet, table.header, table.columns[Role.READY], cause)
    return False
