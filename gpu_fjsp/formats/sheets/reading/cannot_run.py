"""Numbers that stand for "cannot run here"."""

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.numbers import parse_number
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.model.ticks import Number

_BIG_MARKS = (999, 9999, 99_999, 999_999, 1_000_000)
_OUTLYING = 3
"""As a multiple of the next largest time."""


def given_marks(option: str | None) -> set[Number]:
    return set() if option in (None, "none") else {parse_number(str(option))}


def evident_marks(
    table: Table, numbers: set[Number], has_blanks: bool, reading: Reading
) -> set[Number]:
    """Of the numbers in a wide table: 0, and an outlying 9999."""
    largest, second = sorted([*numbers, 0, 0], reverse=True)[:2]
    marks = numbers & {0}
    if largest in _BIG_MARKS and largest > _OUTLYING * second:
        marks.add(largest)
    for mark in marks:
        remedy = f"--cannot-run {mark}, or --cannot-run none if it is a time"
        if has_blanks or len(marks) > 1:
            raise InputError(f'{mark} may be a time or may mean "cannot run here"; say {remedy}')
        reading.note(
            table.sheet, None, None, f'{mark} is read as "cannot run here"; confirm with {remedy}'
        )
    return marks
