"""Which columns of the operations hold what the floor reports."""

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.roles import MOMENT_ROLES
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.statuses import STATUS_ROLES, progress_role_of, status_in
from gpu_fjsp.model.progress import Status


def settle_progress(table: Draft, remarks: Remarks, *, is_long: bool) -> None:
    """A plain `Start` may be a planned one, so it counts only beside work that has begun."""
    for column, title in list(table.others.items()):
        role = progress_role_of(title)
        if role and table.columns.get(role) not in table.given:
            table.drop(role)
            table.give(role, column)
            table.given.add(column)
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


def _shows_work(table: Draft) -> bool:
    roles = list(filter(table.has, STATUS_ROLES))
    statuses = (status_in(role, table.text(row, role)) for row in table.rows() for role in roles)
    return bool(roles) and any(one in (Status.DONE, Status.RUNNING) for one in statuses)
