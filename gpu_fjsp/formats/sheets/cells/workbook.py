"""The sheets of an .xlsx workbook, as a spreadsheet program shows them."""

import io
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Any

from gpu_fjsp.errors import InputError, counted, excerpt
from gpu_fjsp.formats.sheets.cells.number_formats import NumberFormat
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.cells.worksheet import CellReader, Worksheet, shared_strings
from gpu_fjsp.model import limits

_PLAIN_FORMAT = "General"


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            limits.WORKBOOK_BYTES.enforce(sum(member.file_size for member in archive.infolist()))
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            return list(_sheets(data, archive))
    except InputError:
        raise
    except Exception as error:  # a damaged archive can make the parsers raise anything
        raise InputError(f"is not a readable .xlsx workbook ({excerpt(error)})") from None


def _sheets(data: bytes, archive: zipfile.ZipFile) -> Iterator[Sheet]:
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml.constants import SHARED_STRINGS

    book = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
    book.read_manifest()
    book.read_workbook()
    part = book.package.find(SHARED_STRINGS)
    strings = [] if part is None else shared_strings(archive.open(part.PartName[1:]))
    reader = CellReader(strings, _number_formats(archive, book.wb.epoch))
    for entry, link in book.parser.find_sheets():
        if link.target in book.valid_files and "chartsheet" not in link.Type:
            place = f"sheet {excerpt(entry.name)}"
            found = reader.read(archive.open(link.target), place)
            _spread_merged(found.rows, found.merged)
            yield Sheet(entry.name, place, found.rows, hidden=_hidden(found, entry.state))


def _number_formats(archive: zipfile.ZipFile, epoch: Any) -> list[NumberFormat]:
    """By the number of a cell's style."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS
    from openpyxl.styles.stylesheet import Stylesheet
    from openpyxl.xml.constants import ARC_STYLE
    from openpyxl.xml.functions import fromstring

    has_styles = ARC_STYLE in archive.namelist()
    styles = Stylesheet.from_tree(fromstring(archive.read(ARC_STYLE) if has_styles else "<none/>"))
    known = BUILTIN_FORMATS | styles.custom_formats
    codes = [known.get(style.numFmtId) or _PLAIN_FORMAT for style in styles.cellXfs.xf]
    return [NumberFormat(code, epoch) for code in codes or [_PLAIN_FORMAT]]


def _hidden(sheet: Worksheet, state: str) -> list[str]:
    hidden = ["the whole sheet"] * (state != "visible")
    hidden += [counted(sheet.hidden_rows, "row")] * bool(sheet.hidden_rows)
    return hidden + ["some columns"] * sheet.hides_columns


def _spread_merged(rows: list[Row], areas: list[str]) -> None:
    """A merged cell holds its value in all its rows and columns, unless it is only there for looks:
    as a title across a table, or over rows or columns that hold nothing else."""
    from openpyxl.utils import range_boundaries

    numbers = [row.number for row in rows]
    used = sorted({column for row in rows for column in row.filled}) if areas else []
    cells = 0
    for left, top, right, bottom in map(range_boundaries, areas):
        own = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if not own or own[0].number != top or own[0].filled == [left - 1]:
            continue
        value = own[0].cell(left - 1)
        columns = (
            used[bisect_left(used, left - 1) : bisect_left(used, right)] if value != "" else []
        )
        cells += len(own) * len(columns)
        limits.SHEET_CELLS.enforce(cells)
        for row in own if columns else ():
            row.cells.extend([""] * (columns[-1] + 1 - len(row.cells)))
            for column in columns:
                row.cells[column] = value
