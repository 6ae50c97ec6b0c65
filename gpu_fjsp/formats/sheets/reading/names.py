"""Tables that have both an ID and a name for each job, machine or operation."""

from gpu_fjsp.formats.labels import Labels, squeezed
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.reading.draft import Draft, Drafts
from gpu_fjsp.formats.sheets.vocabulary.titles import spaced


def settle_names(operations: Draft, drafts: Drafts) -> None:
    """The operations go by the ID. Every other table goes by the column that they use."""
    if pair := _id_and_name(operations, Role.OPERATION):
        operations.give(Role.OPERATION, pair[0])
        if not operations.has(Role.OPERATION_NAME):
            operations.give(Role.OPERATION_NAME, pair[1])
    for role in (Role.JOB, Role.MACHINE):
        if pair := _id_and_name(operations, role):
            _keep(operations, role, *pair)
        _follow_operations(operations, drafts, role)


def _follow_operations(operations: Draft, drafts: Drafts, role: Role) -> None:
    tables = (one for kind in Kind for one in drafts[kind])
    paired = [(table, pair) for table in tables if (pair := _id_and_name(table, role))]
    if not paired:
        return
    used = Labels({operations.text(row, role) for row in operations.rows()} - {""}, squeezed)
    for table, pair in paired:
        counts = [sum(bool(used.find(row.text(at))) for row in table.rows()) for at in pair]
        _keep(table, role, *(pair if counts[0] >= counts[1] else pair[::-1]))


def _id_and_name(table: Draft, role: Role) -> tuple[int, int] | None:
    """Two columns whose titles begin alike, of which one is a name."""
    rivals = [column for column, own in table.rivals.items() if own == role]
    if not table.has(role) or len(rivals) != 1 or table.columns[role] in table.given:
        return None
    words = {at: spaced(table.header.text(at)).split() for at in (table.columns[role], *rivals)}
    first, second = sorted(words, key=lambda column: words[column][-1] == "name")
    is_pair = (
        words[first][0] == words[second][0] and words[first][-1] != words[second][-1] == "name"
    )
    return (first, second) if is_pair else None


def _keep(table: Draft, role: Role, column: int, other: int) -> None:
    table.give(role, column)
    table.others.pop(other, None)
    table.rivals.pop(other, None)
