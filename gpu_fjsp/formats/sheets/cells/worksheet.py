"""The cells in a worksheet's markup, in one pass.

openpyxl takes four times as long, and needs further passes for formulas and for what is merged or
hidden. calamine is faster, but tells no number formats, and allocates every cell up to the last.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from string import digits
from typing import IO, Any
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.sheets.cells.number_formats import NumberFormat
from gpu_fjsp.formats.sheets.cells.sheet import Row
from gpu_fjsp.model import limits

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_VALUE, _FORMULA, _INLINE, _TEXT, _RUN = (_MAIN + tag for tag in ("v", "f", "is", "t", "r"))
_TRUE = ("1", "true")
_EXCEL_ROWS = 2**20
_CHUNK_BYTES = 2**14
_REMEMBERED_VALUES = 2**14


@dataclass
class Worksheet:
    rows: list[Row] = field(default_factory=list)
    merged: list[str] = field(default_factory=list)
    """Areas, such as A1:C2."""
    hidden_rows: int = 0
    hides_columns: bool = False


class CellReader:
    """Of the sheets of one workbook, which share their strings, formats and limit on cells."""

    def __init__(self, strings: Sequence[str], formats: Sequence[NumberFormat]) -> None:
        self._strings = strings
        self._formats = formats
        self._cells = 0
        self._value = lru_cache(_REMEMBERED_VALUES)(self._parsed)

    def read(self, file: IO[bytes], place: str) -> Worksheet:
        sheet, document, number = Worksheet(), _Document(file), 0
        for row in document.children_of(f"*/{_MAIN}sheetData"):
            number = int(float(row.get("r", number + 1)))
            if number > _EXCEL_ROWS:
                raise InputError(f"{place} has more than a spreadsheet's {_EXCEL_ROWS:,} rows")
            sheet.hidden_rows += row.get("hidden") in _TRUE
            if cells := self._cells_of(row, number, place):
                sheet.rows.append(Row(number, cells))
        sheet.rows.sort(key=lambda row: row.number)
        areas = (one.get("ref", "") for one in document.top.iter(f"{_MAIN}mergeCell"))
        sheet.merged = [area for area in areas if ":" in area]
        columns = document.top.iter(f"{_MAIN}col")
        sheet.hides_columns = any(column.get("hidden") in _TRUE for column in columns)
        return sheet

    def _cells_of(self, row: Element, number: int, place: str) -> list[Any]:
        cells: list[Any] = []
        column = -1
        for cell in row:
            name, kind = cell.get("r"), cell.get("t", "n")
            column = _column_of(name.rstrip(digits)) if name else column + 1
            if kind == "inlineStr":
                value = "" if (inline := cell.find(_INLINE)) is None else _text_of(inline)
            elif text := cell.findtext(_VALUE):
                value = self._value(text, kind, cell.get("s"))
            elif kind == "n" and cell.find(_FORMULA) is not None:
                raise _uncomputed(place, number, column)
            else:
                continue
            if value == "":
                continue
            if column == len(cells):
                cells.append(value)
            else:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = value
        self._cells += len(cells)
        limits.SHEET_CELLS.enforce(self._cells)
        return cells

    def _parsed(self, text: str, kind: str, style: str | None) -> Any:
        match kind:
            case "n":
                return self._formats[int(style or 0)].number(text)
            case "d":
                return self._formats[int(style or 0)].date(text)
            case "s":
                return self._strings[int(text)]
            case "b":
                return text in _TRUE
        return text.strip()


def shared_strings(file: IO[bytes]) -> list[str]:
    """x005F_ is how an underscore is kept from being taken for an escape."""
    items = (item for item in _Document(file).children_of("*") if item.tag == f"{_MAIN}si")
    return [_text_of(item).replace("x005F_", "") for item in items]


class _Document:
    """XML that is parsed as it is read. `iterparse` would stop in Python at every element."""

    def __init__(self, file: IO[bytes]) -> None:
        builder = TreeBuilder()
        self.top = builder.start("document", {})
        """Above the root. It grows, but for the children that have been handed out."""
        self._parser = XMLParser(target=builder)
        self._file = file

    def children_of(self, path: str) -> Iterator[Element]:
        with self._file:
            while chunk := self._file.read(_CHUNK_BYTES):
                self._parser.feed(chunk)
                if (parent := self.top.find(path)) is not None:
                    yield from parent[:-1]  # the last may lack its end
                    del parent[:-1]
        self._parser.close()
        yield from self.top.iterfind(f"{path}/*")


def _text_of(item: Element) -> str:
    """Plain or in runs of several fonts, and without the hints on how to pronounce it."""
    text = item.findtext(_TEXT, "")
    if item.find(_RUN) is not None:
        text += "".join(run.findtext(_TEXT, "") for run in item.findall(_RUN))
    return text.strip()


@cache
def _column_of(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return column_index_from_string(letters) - 1


def _uncomputed(place: str, row: int, column: int) -> InputError:
    """A formula that no spreadsheet program has computed would pass for a blank."""
    from openpyxl.utils import get_column_letter

    return InputError(
        f"{place}, cell {get_column_letter(column + 1)}{row}: the formula has no value yet; "
        "open the workbook in a spreadsheet program and save it"
    )
