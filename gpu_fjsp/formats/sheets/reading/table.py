"""The table on a sheet: its header, what each column is, and its rows."""

import re
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from functools import cached_property

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.roles import WAIT_ROLES, Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.vocabulary.titles import unit_of

HOUR_ROLES = (Role.START, Role.END), (Role.FROM, Role.TO)
SPAN_ROLES = *HOUR_ROLES, (Role.START_DATE, Role.END_DATE)
_ERROR = r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NULL!|NUM!|SPILL!|CALC!|NV|WERT!|BEZUG!|##+)"
_ROUNDED_NUMBER = r"[0-9][.,][0-9]+E\+[0-9]{2}"
_SPOILT = re.compile(f"{_ERROR}|{_ROUNDED_NUMBER}")


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    header: Row
    columns: Mapping[Role, int]
    """Those that have a role."""
    machines: Mapping[int, str]
    """In a wide table, the titles of the columns that are machines."""
    passed_over: Set[int]
    """The numbers of rows that hold no data."""
    weekdays: Mapping[int, str]
    """In a table of machines or workers, the titles of the columns with the hours of one day."""

    def has(self, *roles: Role) -> bool:
        return roles[0] in self.columns if len(roles) == 1 else all(map(self.has, roles))

    def among(self, roles: Iterable[Role]) -> list[Role]:
        """Those that it has."""
        return [role for role in roles if role in self.columns]

    @property
    def hours(self) -> tuple[Role, Role] | None:
        """The roles of the columns in which a shift begins and ends."""
        return next((pair for pair in HOUR_ROLES if self.has(*pair)), None)

    @property
    def has_times(self) -> bool:
        return self.has(Role.TIME) or self.has(Role.PIECE_TIME)

    @property
    def has_shifts(self) -> bool:
        return self.has(Role.SHIFT) or self.hours is not None or bool(self.weekdays)

    def title(self, role: Role) -> str:
        return self.header.text(self.columns[role])

    def unit(self, column: int) -> str | None:
        is_wait = column in map(self.columns.get, WAIT_ROLES)
        return unit_of(self.header.text(column), is_timed=is_wait) or self.sheet.units.get(column)

    def rows(self) -> Iterator[Row]:
        """Without comments, and without repeats of the header."""
        if not self.passed_over:
            return iter(self._rows_below)
        return (row for row in self._rows_below if row.number not in self.passed_over)

    @cached_property
    def _rows_below(self) -> list[Row]:
        header, rows = self.header, []
        for row in self.sheet.rows:
            is_comment = len(row.cells) == 1 < len(header.cells) and row.text(0).startswith("# ")
            if row.number > header.number and not is_comment and row.cells != header.cells:
                rows.append(row)
        return rows

    def require_titles(self, row: Row) -> None:
        if len(row.cells) <= self._titled_width:
            return
        for column in row.filled:
            if self.header.cell(column) == "" and column not in self.columns.values():
                cause = f"{excerpt(row.cell(column))} is left over: it has no title"
                self.sheet.fail(row, column, cause)

    @cached_property
    def _titled_width(self) -> int:
        """How many columns come before the first with no title."""
        return [*self.header.cells, ""].index("")

    def text(self, row: Row, role: Role) -> str:
        return row.text(self.columns[role]) if role in self.columns else ""

    def name(self, row: Row, role: Role) -> str:
        """Empty for a blank."""
        text = self.text(row, role)
        if text and _SPOILT.fullmatch(text):
            cause = f"{excerpt(text)} is what a spreadsheet made of a name; mend the cell"
            self.sheet.fail(row, self.columns[role], cause)
        return text

    def required(self, row: Row, role: Role) -> str:
        return self.name(row, role) or self.sheet.fail(
            row, self.columns[role], f"the {role} is missing"
        )
