"""The table on a sheet: its header, wherever that is, and the rows below."""

from collections.abc import Iterator
from dataclasses import dataclass

from gpu_fjsp.errors import excerpt, warn
from gpu_fjsp.formats.sheets.cells import Row, Sheet
from gpu_fjsp.formats.sheets.columns import column_kind
from gpu_fjsp.model.ticks import Number

_MOST_TITLE_ROWS = 50
_MOMENTS = ("due", "release", "ready", "setup_start", "start", "end")


@dataclass
class Table:
    sheet: Sheet
    header: Row
    columns: dict[str, int]
    """The known columns, by kind."""
    others: dict[int, str]
    """The titles of the other columns."""

    @classmethod
    def candidates(cls, sheet: Sheet) -> Iterator["Table"]:
        """Each of the first rows as the header: first those with several known titles."""
        tables = [cls._under(sheet, row) for row in sheet.rows[:_MOST_TITLE_ROWS]]
        yield from (table for table in tables if len(table.columns) > 1)
        single = [table for table in tables if len(table.columns) == 1]
        yield from sorted(single, key=lambda table: not table.others)

    @classmethod
    def _under(cls, sheet: Sheet, header: Row) -> "Table":
        table = cls(sheet, header, {}, {})
        for column, title in enumerate(header.cells):
            if (kind := column_kind(title)) and kind not in table.columns:
                table.columns[kind] = column
            elif title != "" and kind != "note":
                table.others[column] = header.text(column)
        if table.has("operation_name") and not table.has("operation"):
            table.columns["operation"] = table.columns.pop("operation_name")
        return table

    def has(self, *kinds: str) -> bool:
        return all(kind in self.columns for kind in kinds)

    def rows(self) -> Iterator[Row]:
        """Comments and repeats of the header are passed over; a cell without a title is not."""
        for row in self.sheet.rows:
            if row.number <= self.header.number or row.cells == self.header.cells:
                continue
            if len(row.cells) == 1 < len(self.header.cells) and row.text(0).startswith("# "):
                continue
            for column, cell in enumerate(row.cells):
                if cell != "" and self.header.cell(column) == "":
                    self.sheet.fail(row, column, f"{excerpt(cell)} is left over: it has no title")
            yield row

    def text(self, row: Row, kind: str) -> str:
        return row.text(self.columns.get(kind))

    def required(self, row: Row, kind: str) -> str:
        return self.text(row, kind) or self.sheet.fail(
            row, self.columns[kind], f"the {kind} is missing"
        )

    def time(self, row: Row, kind: str) -> Number | None:
        """None for a blank, a dash or a column that is not there."""
        if is_marked_empty(self.text(row, kind)):
            return None
        read = self.sheet.moment if kind in _MOMENTS else self.sheet.time
        return read(row, self.columns[kind])

    def read_only(self, *kinds: str) -> None:
        """Say which columns are passed over, and refuse one that is there twice."""
        for column, title in self.others.items():
            if column_kind(title) in kinds:
                self.sheet.fail(self.header, column, f"a second column means {column_kind(title)}")
        unread = [column for kind, column in self.columns.items() if kind not in (*kinds, "note")]
        for column in sorted([*unread, *self.others]):
            title = excerpt(self.header.text(column))
            warn(f"{self.sheet.where(self.header, column)}: the column {title} is not read")


def is_marked_empty(text: str) -> bool:
    return text.casefold() in (
        "",
        "-",
        "--",
        "–",
        "—",
        "x",
        "na",
        "n/a",
        "null",
        "none",
        "inf",
        "∞",
    )
