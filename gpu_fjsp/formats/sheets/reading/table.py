"""The table on a sheet: its header, wherever that is, and what each column is."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of, unit_of, usual_role

IGNORED = "ignored"

_MOST_TITLE_ROWS = 50
_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NULL!|NUM!|SPILL!|CALC!|NV|WERT!|BEZUG!|##+)")
_ROUNDED_NUMBER = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")


@dataclass(eq=False)
class Table:
    sheet: Sheet
    header: Row
    columns: dict[str, int] = field(default_factory=dict)
    """The columns that have a role."""
    others: dict[int, str] = field(default_factory=dict)
    """The titles of the other columns."""
    rivals: dict[int, str] = field(default_factory=dict)
    """Of those, the ones that have as good a claim to a role as the column that has it."""
    machines: dict[int, str] = field(default_factory=dict)
    """In a wide table, the titles of the columns that are machines."""
    given: set[int] = field(default_factory=set)
    """The columns that an option names."""
    passed_over: set[int] = field(default_factory=set)
    """The numbers of rows that hold no data."""

    @classmethod
    def candidates(cls, sheet: Sheet, roles: Mapping[str, str] | None = None) -> Iterator["Table"]:
        """Each of the first rows as the header: first those with several known titles.

        `roles` are the user's own, by folded title.
        """
        tables = [cls.under(sheet, row, roles or {}) for row in sheet.rows[:_MOST_TITLE_ROWS]]
        for table, below in zip(tables, [*tables[1:], None], strict=True):
            if len(table.columns) > 1 and not (below and below._is_lower_half_of(table)):
                yield table
        single = [table for table in tables if len(table.columns) == 1]
        yield from sorted(single, key=lambda table: not table.others)

    def _is_lower_half_of(self, above: "Table") -> bool:
        """Of a header whose cells are merged over two rows."""
        return len(self.columns) > 1 and all(
            self.header.cell(column) == above.header.cell(column)
            for column in self.columns.values()
        )

    @classmethod
    def under(cls, sheet: Sheet, header: Row, roles: Mapping[str, str]) -> "Table":
        """An option wins over a usual title, and that over a longer one."""
        table = cls(sheet, header)
        titles = {column: header.text(column) for column in header.filled}
        table.given = {column for column, title in titles.items() if folded(title) in roles}
        for read in (lambda title: roles.get(folded(title)), usual_role, role_of):
            taken = set(table.columns)
            for column, title in list(titles.items()):
                if (role := read(title)) is None or role in taken:
                    continue
                del titles[column]
                if (
                    role not in ("note", IGNORED)
                    and table.columns.setdefault(role, column) != column
                ):
                    table.others[column], table.rivals[column] = title, role
        table.others = dict(sorted((table.others | titles).items()))
        if table.has("operation_name") and not table.has("operation"):
            table.columns["operation"] = table.columns.pop("operation_name")
        return table

    def has(self, *roles: str) -> bool:
        return all(role in self.columns for role in roles)

    def title(self, role: str) -> str:
        return self.header.text(self.columns[role])

    def unit(self, column: int) -> str | None:
        return unit_of(self.header.text(column))

    def drop(self, role: str) -> None:
        """Its column is not read after all."""
        if role in self.columns:
            self.others[self.columns[role]] = self.title(role)
            del self.columns[role]

    def rows(self) -> Iterator[Row]:
        """Without comments, and without repeats of the header."""
        header = self.header
        for row in self.sheet.rows:
            is_comment = len(row.cells) == 1 < len(header.cells) and row.text(0).startswith("# ")
            is_data = row.number > header.number and row.number not in self.passed_over
            if is_data and not is_comment and row.cells != header.cells:
                yield row

    def require_titles(self, row: Row) -> None:
        for column in row.filled:
            if self.header.cell(column) == "" and column not in self.columns.values():
                cause = f"{excerpt(row.cell(column))} is left over: it has no title"
                self.sheet.fail(row, column, cause)

    def text(self, row: Row, role: str) -> str:
        return row.text(self.columns.get(role))

    def name(self, row: Row, role: str) -> str:
        """Empty for a blank."""
        text = self.text(row, role)
        if _ERROR.fullmatch(text) or _ROUNDED_NUMBER.fullmatch(text):
            cause = f"{excerpt(text)} is what a spreadsheet made of a name; mend the cell"
            self.sheet.fail(row, self.columns[role], cause)
        return text

    def required(self, row: Row, role: str) -> str:
        return self.name(row, role) or self.sheet.fail(
            row, self.columns[role], f"the {role} is missing"
        )
