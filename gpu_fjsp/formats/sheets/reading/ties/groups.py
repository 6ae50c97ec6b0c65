"""The columns of a table of machines that group them or count them."""

from gpu_fjsp.formats.labels import Labels, folded, squeezed
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.reading.layouts import is_number
from gpu_fjsp.formats.sheets.reading.ties.evidence import claim_if, texts_of
from gpu_fjsp.formats.sheets.vocabulary.ties import (
    tie_role_of,
)


def settle_groups(table: Draft) -> None:
    """Of `Work center` and `Machine`, the first is the group, in whichever order they stand."""
    own = table.columns[Role.MACHINE]
    if own not in table.given and tie_role_of(table.title(Role.MACHINE)) == Role.GROUP:
        finer = (at for at, role in table.rivals.items() if role == Role.MACHINE)
        for column in [at for at in finer if at not in table.titled(Role.GROUP)][:1]:
            table.drop(Role.MACHINE)
            table.give(Role.MACHINE, column)
    if not table.has(Role.GROUP):
        columns = [at for at in table.titled(Role.GROUP) if at != table.columns[Role.MACHINE]]
        for column in sorted(columns, key=lambda at: "type" in folded(table.header.text(at)))[:1]:
            table.give(Role.GROUP, column)
            if "type" in folded(table.title(Role.GROUP)) and _names_machines(table, Role.GROUP):
                table.drop(Role.GROUP)
    claim_if(table, Role.COUNT, _holds_numbers)


def _names_machines(table: Draft, role: Role) -> bool:
    """The machines `Saw` and `Saw 2` may both be of the type `Saw`."""
    return any(map(Labels(texts_of(table, Role.MACHINE), squeezed).find, texts_of(table, role)))


def _holds_numbers(table: Draft, role: Role) -> bool:
    """`Units` may say pieces or metres."""
    return folded(table.title(role)) == role or any(map(is_number, texts_of(table, role)))
