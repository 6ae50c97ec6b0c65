"""Writing tables as CSV and .xlsx, such that a spreadsheet program takes no text for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TextIO

from gpu_fjsp.errors import InputError, excerpt

Table = Iterable[Sequence[Any]]

_RISKY = re.compile(r"'*[=+\-@\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MOST_CELL_CHARACTERS = 32_767


def escaped(cell: Any) -> Any:
    """CSV has no types, so an apostrophe marks text that looks like a formula."""
    return f"'{cell}" if isinstance(cell, str) and _RISKY.match(cell) else cell


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text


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


def xlsx_bytes(tables: Mapping[str, Table]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    workbook = Workbook()
    workbook.remove(workbook.active)
    for title, table in tables.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes, sheet.sheet_format.defaultColWidth = "A2", 13
        for number, row in enumerate(table, 1):
            for column, value in enumerate(row, 1):
                if isinstance(value, str):
                    require_cell_text(value)
                cell = sheet.cell(number, column, value)
                if isinstance(value, str):
                    cell.data_type = "s"
                    if _RISKY.match(value):
                        cell.quotePrefix = True
                if number == 1:
                    cell.font = Font(bold=True)
    workbook.save(content := io.BytesIO())
    return content.getvalue()
