"""Numbers that stand for "cannot run here"."""

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.numbers import parse_number
from gpu_fjsp.formats.roles import Kind
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.model.ticks import Number

_BIG_MARKS = (999, 9999, 99_999, 999_999, 1_000_000)
_OUTLYING = 3
"""As a multiple of the next largest time."""


def marks_of(kind: Kind, table: Table, option: str | None, remarks: Remarks) -> set[Number]:
    """The one that is given. Else, where the columns are machines, 0 and an outlying 9999."""
    if option is not None or kind not in (Kind.WIDE, Kind.FLOW):
        return set() if option in (None, "none") else {parse_number(str(option))}
    cells = [(row, column) for row in table.rows() for column in table.machines]
    filled = [(row, column) for row, column in cells if not is_marked_empty(row.text(column))]
    numbers = {one for cell in filled if (one := plain_number(table, *cell)) is not None}
    largest, second = sorted([*numbers, 0, 0], reverse=True)[:2]
    marks = numbers & {0}
    if largest in _BIG_MARKS and largest > _OUTLYING * second:
        marks.add(largest)
    for mark in marks:
        remedy = f"--cannot-run {mark}, or --cannot-run none if it is a time"
        if len(filled) < len(cells) or len(marks) > 1:
            raise InputError(f'{mark} may be a time or may mean "cannot run here"; say {remedy}')
        cause = f'{mark} is read as "cannot run here"; confirm with {remedy}'
        remarks.note(table.sheet, None, None, cause)
    return marks


def plain_number(table: Table, row: Row, column: int) -> Number | None:
    try:
        return table.sheet.number(row, column)
    except InputError:  # it is a duration, or will be refused as one
        return None
