"""Which columns of a table are read, and in which role. The others are named in a note."""

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.sheets.cells.sheet import is_marked_empty
from gpu_fjsp.formats.sheets.reading.layouts import is_number
from gpu_fjsp.formats.sheets.reading.reading import OPERATION_KINDS, Reading
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.vocabulary.dates import is_date

_OF_JOBS = ("job", "due", "release", "weight", "priority", "family", "quantity", "status", "done")
_OF_OPERATIONS = (*_OF_JOBS, "operation", "operation_name", "sequence", "setup")
_SPAN = ("machine", "start", "end", "from", "to", "start_date", "end_date")
_ROLES_BY_KIND = {
    "long": (*_OF_OPERATIONS, "machine", "time", "piece_time"),
    "wide": _OF_OPERATIONS,
    "flow": _OF_JOBS,
    "jobs": _OF_JOBS,
    "machines": ("machine", "ready"),
    "setup_list": ("machine", "from", "to", "setup", "time"),
    "transport": ("from", "to", "time", "corner", "turned_corner"),
    "breaks": _SPAN,
    "breakdowns": _SPAN,
    "shifts": ("machine", "shift", "days", "from", "to", "start", "end"),
}
_HINTS = {
    "quantity": "; if the times are for each piece, say --column quantity={}",
    "priority": "; to have it weigh tardiness, say --column weight={}",
    "ready": "; if it is when the machine can begin, and no capacity, say --column ready={}",
}
_ANY_HINT = "; --column ROLE=TITLE gives it a role, and --ignore-column ends this warning"


def settle_columns(kind: str, table: Table, reading: Reading) -> None:
    if kind not in _ROLES_BY_KIND:
        return
    if kind == "transport" and not table.has("time"):
        table.machines, table.others = table.others, {}
    for column, title in list(table.others.items()) if kind == "shifts" else ():
        if title.lower() in ("day", "days"):
            table.columns["days"] = column
            del table.others[column]
    dropped = {table.columns[role]: role for role in _doubtful_roles(kind, table, reading)}
    for role in [*dropped.values(), *(table.columns.keys() - set(_ROLES_BY_KIND[kind]))]:
        table.drop(role)
    for column, title in sorted(table.others.items()):
        if (role := table.rivals.get(column, "")) in table.columns:
            cause = f"a second column means {role}; say which with --column {role}=TITLE"
            reading.refuse(table.sheet, table.header, column, cause)
        else:
            hint = _HINTS.get(dropped.get(column, ""), _ANY_HINT).format(excerpt(title))
            cause = f"the column {excerpt(title)} is not read{hint}"
            reading.note(table.sheet, table.header, column, cause)
    if table.has("priority"):
        table.columns["weight"] = column = table.columns.pop("priority")
        cause = (
            f"the column {excerpt(table.title('weight'))} is read as the weight: a higher "
            "number counts more in weighted_tardiness; if 1 comes first, say --ignore-column"
        )
        if column not in table.given:
            reading.note(table.sheet, table.header, column, cause)


def _doubtful_roles(kind: str, table: Table, reading: Reading) -> list[str]:
    """Those that a title suggests, but that the rest of the file does not bear out."""
    tables = [one for own in (*OPERATION_KINDS, "jobs") for one in reading.tables[own]]
    doubts = {
        "quantity": lambda: not any(one.has("piece_time") for one in tables),
        "piece_time": lambda: table.has("time"),
        "priority": lambda: (
            any(one.has("weight") for one in tables)
            or not any(one.has("due") for one in tables)
            or not _is_number_of_job(table, "priority")
        ),
        "ready": lambda: _is_capacity(table, reading),
        "time": lambda: kind == "setup_list" and table.has("setup"),
    }
    unconfirmed = [
        role for role in doubts if table.has(role) and table.columns[role] not in table.given
    ]
    if table.has("time", "piece_time") and table.columns["piece_time"] in table.given:
        table.drop("time")
    return [role for role in unconfirmed if table.has(role) and doubts[role]()]


def _is_number_of_job(table: Table, role: str) -> bool:
    by_job: dict[str, str] = {}
    cells = ((table.text(row, "job"), table.text(row, role)) for row in table.rows())
    return all(
        is_number(text) and (not job or by_job.setdefault(job, text) == text)
        for job, text in cells
        if not is_marked_empty(text)
    )


def _is_capacity(table: Table, reading: Reading) -> bool:
    """`Available (min)` may say for how long a machine can work, or from when."""
    title = table.title("ready")
    if not title.lower().startswith("avail") or any(
        word in title.lower() for word in ("from", " at")
    ):
        return False
    cells = [row.cell(table.columns["ready"]) for row in table.rows()]
    if any(map(is_date, cells)):
        return False
    if 0 not in cells and "0" not in cells:
        return True
    cause = f"the column {excerpt(title)} is read as the time from which a machine can work"
    reading.note(table.sheet, table.header, table.columns["ready"], cause)
    return False
