"""A column takes a role only if its cells bear its title out."""

from collections.abc import Callable

from gpu_fjsp.formats.labels import Labels
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.vocabulary.ties import (
    is_blank,
)


def claim_if(
    table: Draft,
    role: Role,
    is_borne_out: Callable[[Draft, Role], bool],
    machines: Labels | None = None,
) -> None:
    """An option needs no evidence. Two columns that both have it are rivals."""
    if table.has(role):
        return
    columns = []
    for column in table.titled(role):
        if not (machines and machines.find(table.header.text(column))):
            table.give(role, column)
            columns += [column] * is_borne_out(table, role)
            table.drop(role)
    if columns:
        table.give(role, columns[0])
        table.rivals.update(dict.fromkeys(columns[1:], role))


def texts_of(table: Draft, role: Role) -> list[str]:
    texts = dict.fromkeys(table.text(row, role) for row in table.rows()) if table.has(role) else ()
    return [text for text in texts if not is_blank(text)]
