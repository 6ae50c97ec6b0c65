"""Reading the cells of CSV files and .xlsx workbooks. Every fault names its cell."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.numbers import parse_number, read_with
from gpu_fjsp.formats.sheets.columns import column_kind
from gpu_fjsp.formats.sheets.sheet_writer import unescaped
from gpu_fjsp.model import limits
from gpu_fjsp.model.extensions.clock import Clock
from gpu_fjsp.model.ticks import Number, exact

_DELIMITERS = ";\t|,"
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_EXCEL_ROWS = 2**20


class Row(NamedTuple):
    number: int
    cells: list[Any]
    """Stripped text, or a workbook's typed values; "" is blank, and the last is never blank."""

    def cell(self, column: int | None) -> Any:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def text(self, column: int | None) -> str:
        value = self.cell(column)
        return f"{value:.15g}" if isinstance(value, float) else str(value)


@dataclass
class Sheet:
    title: str
    place: str
    """How a message names it; empty for the file that the user named."""
    rows: list[Row]
    delimiter: str | None = None
    decimal: str | None = None
    clock: Clock | None = None

    def moment(self, row: Row, column: int) -> Number:
        """A time, or a date if the shop has a clock."""
        if self.clock is None or not is_date(row.cell(column)):
            return self.time(row, column)
        try:
            return self.clock.time(row.cell(column))
        except InputError as error:
            self.fail(row, column, str(error))

    def time(self, row: Row, column: int) -> int | Decimal:
        value = row.cell(column)
        try:
            if isinstance(value, float):  # 15 digits are what a spreadsheet shows
                return exact(Decimal(f"{value:.15g}"))
            if not isinstance(value, str | int):
                raise InputError(f"{excerpt(value)} is a date or a clock time; give plain numbers")
            if value == "":
                raise InputError("a number is missing")
            if isinstance(value, int):
                return exact(value)
            plain = value.isdigit() or self.decimal
            return exact(parse_number(value, self.decimal if plain else self._mark_for(value)))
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
                    if column_kind(cell) in ("job", "operation", "machine", "family", "from", "to"):
                        labels.add(column)
                    fitting = [mark for mark in ".," if read_with(cell, mark) is not None]
                    marks.update(fitting if len(fitting) == 1 else ())
        return marks.pop() if len(marks) == 1 else None

    def where(self, row: Row, column: int | None = None) -> str:
        if column is None:
            spot = f"{'line' if self.delimiter else 'row'} {row.number}"
        elif self.delimiter:
            spot = f"line {row.number}, column {column + 1}"
        else:
            from openpyxl.utils import get_column_letter

            spot = f"cell {get_column_letter(column + 1)}{row.number}"
        return f"{self.place}, {spot}" if self.place else spot

    def fail(self, row: Row, column: int | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where(row, column)}: {cause}")


def is_date(cell: Any) -> bool:
    return isinstance(cell, datetime) or bool(_ISO_DATE.match(str(cell)))


def read_sheets(source: Source, decimal: str | None) -> list[Sheet]:
    sheets = _read_workbook(source.data) if source.is_zip else [_read_csv(source)]
    for sheet in sheets:
        sheet.decimal = decimal
    return [sheet for sheet in sheets if sheet.rows]


def first_rows(text: str, delimiter: str) -> list[list[str]]:
    lines = [line for line in text[: 2**18].splitlines() if line.strip()][:50]
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def find_delimiter(text: str) -> str:
    """The one that reveals the most known column titles, or else the most rows of equal width."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [row for row in first_rows(text, delimiter) if len(row) > 1]
        known = max((sum(bool(column_kind(cell)) for cell in row) for row in rows), default=0)
        return known, max(Counter(map(len, rows)).values(), default=0)

    return max(_DELIMITERS, key=merit)


def _read_csv(source: Source) -> Sheet:
    delimiter = find_delimiter(source.text)
    limits.SHEET_CELLS.enforce(source.text.count(delimiter))
    file = io.StringIO(source.text, newline="")
    reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [
            _row(reader.line_num, [unescaped(cell.strip()) for cell in cells]) for cells in reader
        ]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    return Sheet(source.path.stem, "", [row for row in rows if row.cells], delimiter)


def _read_workbook(data: bytes) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            limits.WORKBOOK_BYTES.enforce(sum(member.file_size for member in archive.infolist()))
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            sheets = list(_sheets(data))
            parts = [name for name in archive.namelist() if "worksheets/" in name]
            if any(_FORMULA.search(archive.read(name)) for name in parts):
                _require_computed(data)
            return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged archive can make the parsers raise anything
        raise InputError(f"is not a readable .xlsx workbook ({excerpt(error)})") from None


def _worksheets(data: bytes, *, values: bool) -> Iterator[Any]:
    from openpyxl import load_workbook

    for worksheet in load_workbook(io.BytesIO(data), read_only=True, data_only=values).worksheets:
        worksheet.reset_dimensions()  # some writers state them wrongly
        yield worksheet


def _sheets(data: bytes) -> Iterator[Sheet]:
    cells = 0
    for worksheet in _worksheets(data, values=True):
        rows = []
        for number, raw in enumerate(worksheet.iter_rows(max_row=_EXCEL_ROWS, values_only=True), 1):
            cells += len(raw)
            limits.SHEET_CELLS.enforce(cells)
            cleaned = [
                one.strip() if isinstance(one, str) else "" if one is None else one for one in raw
            ]
            if (row := _row(number, cleaned)).cells:
                rows.append(row)
        yield Sheet(worksheet.title, f"sheet {excerpt(worksheet.title)}", rows)


def _require_computed(data: bytes) -> None:
    """A formula that no spreadsheet program has computed would pass for a blank."""
    pairs = zip(_worksheets(data, values=False), _worksheets(data, values=True), strict=True)
    for written, computed in pairs:
        for formulas, values in zip(written.iter_rows(), computed.iter_rows(), strict=True):
            for formula, value in zip(formulas, values, strict=True):
                if formula.data_type == "f" and value.value is None and value.data_type == "n":
                    raise InputError(
                        f"sheet {excerpt(written.title)}, cell {formula.coordinate}: the formula "
                        "has no value yet; open the workbook in a spreadsheet program and save it"
                    )


def _row(number: int, cells: list[Any]) -> Row:
    while cells and cells[-1] == "":
        cells.pop()
    return Row(number, cells)
