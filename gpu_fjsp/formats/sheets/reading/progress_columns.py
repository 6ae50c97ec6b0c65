"""Which columns of the operations hold what the floor reports."""

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.roles import MOMENT_ROLES, Role
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.statuses import STATUS_ROLES, progress_role_of, status_in
from gpu_fjsp.model.progress import Status


def settle_progress(table: Draft, remarks: Remarks, *, is_long: bool) -> None:
    """A plain `Start` may be a planned one, so it counts only beside work that has begun."""
    _claim_actual_columns(table)
    for role in filter(table.has, MOMENT_ROLES):
        if table.columns[role] in table.given:
            continue
        if _shows_work(table):
            title = excerpt(table.title(role))
            cause = (
                f"{title} is read as the actual {role.replace('_', ' ')} of rows that have begun; "
                f"if it is a planned one, say --ignore-column {title}"
            )
            remarks.note(table.sheet, table.header, table.columns[role], cause)
            table.given.add(table.columns[role])
        elif is_long:  # in a wide table it may be a machine
            table.drop(role)


def settle_progress_table(table: Draft) -> None:
    """In a table of reports, every machine, worker and time is an actual one."""
    _claim_actual_columns(table)
    table.claim(Role.WORKER)
    for role, actual in ((Role.MACHINE, Role.ACTUAL_MACHINE), (Role.WORKER, Role.ACTUAL_WORKER)):
        if table.has(role) and not table.has(actual):
            table.give(actual, table.columns[role])


def _claim_actual_columns(table: Draft) -> None:
    for column, title in list(table.others.items()):
        role = progress_role_of(title)
        if role and table.columns.get(role) not in table.given:
            table.drop(role)
            table.give(role, column)
            table.given.add(column)


def _shows_work(table: Draft) -> bool:
    roles = list(filter(table.has, STATUS_ROLES))
    statuses = (status_in(role, table.text(row, role)) for row in table.rows() for role in roles)
    return bool(roles) and any(one in (Status.DONE, Status.RUNNING) for one in statuses)
