"""A job shop as two sheets of one shape: the machine of each step, and its time."""

import re
from collections.abc import Sequence

from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import Sheet
from gpu_fjsp.formats.sheets.reading.draft import Draft

_ROUTES = re.compile(r"machine|rout(e|ing)", re.IGNORECASE)
_TIMES = re.compile(r"time|duration", re.IGNORECASE)


def route_tables(sheets: Sequence[Sheet]) -> dict[Sheet, tuple[str, Draft]]:
    """Both sheets with their kinds, or neither."""
    times = [sheet for sheet in sheets if _TIMES.search(sheet.title)]
    routes = [sheet for sheet in sheets if _ROUTES.search(sheet.title) and sheet not in times]
    for pair in ((one, other) for one in routes for other in times):
        if _frame_of(pair[0]) == _frame_of(pair[1]):
            return {
                sheet: (kind, _table_of_steps(sheet))
                for sheet, kind in zip(pair, (Kind.ROUTES, Kind.ROUTE_TIMES), strict=True)
            }
    return {}


def _frame_of(sheet: Sheet) -> tuple[list[str], set[str]]:
    header, *rows = sheet.rows
    return [folded(str(cell)) for cell in header.cells[1:]], {row.text(0) for row in rows}


def _table_of_steps(sheet: Sheet) -> Draft:
    header = sheet.rows[0]
    steps = {column: header.text(column) for column in header.filled if column}
    return Draft(sheet, header, {Role.JOB: 0}, machines=steps)
