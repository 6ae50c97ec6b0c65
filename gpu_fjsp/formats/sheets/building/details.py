"""What an export says of an operation beyond what a plan needs. The floor's lists repeat it."""

from functools import lru_cache
from typing import Any

from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row
from gpu_fjsp.formats.sheets.reading.table import Table

_SHOWN_ROLES = Role.OPERATION_NAME, Role.QUANTITY, Role.QUANTITY_ORDERED, Role.QUANTITY_DONE


def details_of(table: Table, row: Row) -> dict[str, Any] | None:
    if not (columns := _columns_of(table)):
        return None
    return {title: cell for column, title in columns if (cell := row.cell(column)) != ""}


@lru_cache(maxsize=4)
def _columns_of(table: Table) -> list[tuple[int, str]]:
    used = {at for role, at in table.columns.items() if role not in _SHOWN_ROLES}
    shown = (at for at in table.header.filled if at not in used and at not in table.machines)
    return [
        (column, table.sheet.own_titles.get(column, table.header.text(column))) for column in shown
    ]
