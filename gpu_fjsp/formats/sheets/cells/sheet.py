"""The cells of a sheet, and the numbers in them. Every fault names its cell."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.numbers import parse_number, read_with
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.vocabulary.ties import tie_role_of
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of
from gpu_fjsp.model.ticks import exact, signed

ADDED_ROW = 0
"""The number of a row of titles that an option gives."""
NAMING_ROLES = (Role.JOB, Role.OPERATION, Role.MACHINE, Role.FAMILY, Role.FROM, Role.TO)
_LISTING_ROLES = (Role.AFTER, Role.PARENT, Role.WORKER)
_EMPTY_MARKS = frozenset(["", "-", "--", "–", "—", "x", "na", "n/a", "null", "none", "inf", "∞"])


class Row(NamedTuple):
    number: int
    cells: list[Any]
    """Stripped text, or a workbook's typed values; "" is blank, and the last is never blank."""

    @classmethod
    def of(cls, number: int, cells: Iterable[Any]) -> "Row":
        listed = list(cells)
        while listed and listed[-1] == "":
            listed.pop()
        return cls(number, listed)

    def cell(self, column: int | None) -> Any:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def text(self, column: int | None) -> str:
        if column is None or column >= len(self.cells):
            return ""
        value = self.cells[column]
        return f"{value:.15g}" if isinstance(value, float) else str(value)

    @property
    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell != ""]


@dataclass(eq=False)
class Sheet:
    title: str
    place: str
    """How a message names it; empty for the file that the user named."""
    rows: list[Row]
    delimiter: str | None = None
    decimal: str | None = None
    hidden: list[str] = field(default_factory=list)
    """What of it a spreadsheet program does not show, in words."""
    units: dict[int, str] = field(default_factory=dict)
    """By column, from a row of units, where the title is a name and must stay as it is."""
    own_titles: dict[int, str] = field(default_factory=dict)
    """By column, where the reading has put another title in place of the user's."""

    def number(self, row: Row, column: int, *, is_signed: bool = False) -> int | Decimal:
        value, checked = row.cell(column), signed if is_signed else exact
        try:
            if isinstance(value, float):  # 15 digits are what a spreadsheet shows
                return checked(Decimal(f"{value:.15g}"))
            if isinstance(value, date | time | timedelta):
                raise InputError(f"{excerpt(value)} is a date or a clock time; give a plain number")
            if value == "":
                raise InputError("a number is missing")
            if isinstance(value, int):
                return checked(value if isinstance(value, bool) else int(value))
            plain = value.isdigit() or self.decimal
            return checked(parse_number(value, self.decimal if plain else self._mark_for(value)))
        except InputError as error:
            self.fail(row, column, str(error))

    def _mark_for(self, text: str) -> str | None:
        if read_with(text, ".") is None or read_with(text, ",") is None:
            return None
        usual = "." if self.delimiter in (",", "\t", "|") and "," not in text else None
        return self._evident_mark or usual

    @cached_property
    def _evident_mark(self) -> str | None:
        """The decimal mark of the times that can be read in one way only, if they agree."""
        marks: set[str] = set()
        labels = set()
        for row in self.rows:
            for column, cell in enumerate(row.cells):
                if isinstance(cell, str) and column not in labels and not cell.isdigit():
                    if role_of(cell) in NAMING_ROLES or tie_role_of(cell) in _LISTING_ROLES:
                        labels.add(column)
                    fitting = [mark for mark in ".," if read_with(cell, mark) is not None]
                    marks.update(fitting if len(fitting) == 1 else ())
        return marks.pop() if len(marks) == 1 else None

    def where(self, row: Row, column: int | None = None) -> str:
        if row.number == ADDED_ROW:
            spot = "--titles"
        elif column is None:
            spot = f"{'line' if self.delimiter else 'row'} {row.number}"
        elif self.delimiter:
            spot = f"line {row.number}, column {column + 1}"
        else:
            from openpyxl.utils import get_column_letter

            spot = f"cell {get_column_letter(column + 1)}{row.number}"
        return f"{self.place}, {spot}" if self.place else spot

    def fail(self, row: Row, column: int | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where(row, column)}: {cause}")


def is_marked_empty(text: str) -> bool:
    return text.casefold() in _EMPTY_MARKS
