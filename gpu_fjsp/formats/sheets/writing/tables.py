"""Writing tables as CSV and .xlsx, such that a spreadsheet program takes no text for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import zip_longest
from typing import Any, TextIO

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.sheets.vocabulary.formulas import LIKE_A_FORMULA, escaped
from gpu_fjsp.model.instance import Instance

Table = Iterable[Sequence[Any]]
Rows = list[list[Any]]
Record = dict[str, Any]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MOST_CELL_CHARACTERS = 32_767

# Widths, in characters
_WIDEST_COLUMN = 40
_FILTER_BUTTON = 4
_MEASURED_ROWS = 1000


class Printed(Rows):
    """A table that is printed on a page's width. So many columns at its end are `hidden`."""

    def __init__(self, rows: Rows, hidden: int) -> None:
        super().__init__(rows)
        self.hidden = hidden


def rows_of(records: list[Record]) -> Rows:
    """The first has all titles."""
    return [list(records[0]), *(list(map(record.get, records[0])) for record in records)]


def with_dates(shop: Instance, record: Record, *keys: str) -> Record:
    if (clock := shop.clock) is None:
        return record
    dates = {key: None if record[key] is None else clock.date(record[key]) for key in keys}
    return record | {f"{key}_date": date for key, date in dates.items()}


def fit_for_a_cell(text: str) -> str:
    """Of a remark, which unlike a name may lose something."""
    return _NOT_IN_XML.sub(" ", text)[:_MOST_CELL_CHARACTERS]


def write_csv(file: TextIO, table: Table) -> None:
    csv.writer(file).writerows([escaped(cell) for cell in row] for row in table)


def csv_bytes(table: Table) -> bytes:
    write_csv(text := io.StringIO(newline=""), table)
    # Only with the mark does Excel read UTF-8; without need of it, other readers are spared.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def require_cell_text(text: str) -> None:
    if _NOT_IN_XML.search(text):
        raise InputError(f"a workbook cannot hold the characters of {excerpt(text)}")
    if len(text) > _MOST_CELL_CHARACTERS:
        raise InputError(
            f"{excerpt(text)} is longer than a cell's {_MOST_CELL_CHARACTERS:,} characters"
        )


def xlsx_bytes(tables: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """Each table's first row is its titles, which stay in view and have filters."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for table in tables.values():
        for text in {cell for row in table for cell in row if isinstance(cell, str)}:
            require_cell_text(text)
    workbook = Workbook(write_only=True)
    for title, table in tables.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        rows = next((number for number, row in enumerate(table) if not row), len(table))
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(table[0]))}{rows}"
        for number, column in enumerate(zip_longest(*table[:_MEASURED_ROWS], fillvalue=""), 1):
            longest = min(max(len(str(cell)) for cell in column), _WIDEST_COLUMN)
            sheet.column_dimensions[get_column_letter(number)].width = longest + _FILTER_BUTTON
        if isinstance(table, Printed):
            _lay_out_pages(sheet, table)
        header = [_text_cell(sheet, str(value)) for value in table[0]]
        for cell in header:
            cell.font = Font(bold=True)
        sheet.append(header)
        for row in table[1:]:
            sheet.append([_cell(sheet, value) for value in row])
    workbook.save(content := io.BytesIO())
    return content.getvalue()


def _lay_out_pages(sheet: Any, table: Printed) -> None:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0  # as many pages as it takes
    sheet.print_title_rows = "1:1"
    sheet.print_options.gridLines = True
    sheet.oddHeader.center.text, sheet.oddFooter.center.text = "&A", "&P / &N"
    width = len(table[0])
    for number in range(width - table.hidden + 1, width + 1):
        sheet.column_dimensions[get_column_letter(number)].hidden = True


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, datetime):
        cell = _text_cell(sheet, "")
        cell.value, cell.number_format = value, "yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
        return cell
    return _text_cell(sheet, value) if isinstance(value, str) else value


def _text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    if LIKE_A_FORMULA.match(text):
        cell.quotePrefix = True
    return cell
