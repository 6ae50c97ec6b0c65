"""The cells of an .xlsx workbook, as a spreadsheet program shows them."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import datetime, time
from typing import Any

from gpu_fjsp.errors import InputError, counted, excerpt
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.model import limits

_EXCEL_ROWS = 2**20

# openpyxl streams a sheet's cells, but tells of merged and hidden ones only if it holds them all.
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col) [^>]*?hidden=["'](?:1|true)""")

_PADDING_FORMAT = re.compile(r'(?:0|-|\\.|"[^"]*")+')
_FORMAT_PART = re.compile(r'(0)|(-)|\\(.)|"([^"]*)"')


class _Padded(int):
    """A number whose format adds to it, as 00000 does."""

    shown: str

    def __str__(self) -> str:
        return self.shown


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            limits.WORKBOOK_BYTES.enforce(sum(member.file_size for member in archive.infolist()))
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            sheets = list(_sheets(data, archive))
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


def _sheets(data: bytes, archive: zipfile.ZipFile) -> Iterator[Sheet]:
    cells = 0
    for worksheet in _worksheets(data, values=True):
        rows = []
        for number, raw in enumerate(worksheet.iter_rows(max_row=_EXCEL_ROWS), 1):
            cells += len(raw)
            limits.SHEET_CELLS.enforce(cells)
            if (row := Row.of(number, map(_shown, raw))).cells:
                rows.append(row)
        markup = archive.read(worksheet._worksheet_path)
        _spread_merged(rows, [area.decode() for area in _MERGED.findall(markup)])
        kinds = _HIDDEN.findall(markup)
        hidden = ["the whole sheet"] * (worksheet.sheet_state != "visible")
        hidden += [counted(kinds.count(b"row"), "row")] * (b"row" in kinds)
        hidden += ["some columns"] * (b"col" in kinds)
        yield Sheet(worksheet.title, f"sheet {excerpt(worksheet.title)}", rows, hidden=hidden)


def _shown(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return value.strip()
    if type(value) is int and value >= 0 and _PADDING_FORMAT.fullmatch(cell.number_format):
        return _padded(value, cell.number_format)
    if (
        isinstance(value, datetime)
        and value.time() == time()
        and "h" not in cell.number_format.lower()
    ):
        return value.date()
    return "" if value is None else value


def _padded(number: int, format: str) -> int:
    parts = _FORMAT_PART.findall(format)
    places = sum(bool(zero) for zero, *_ in parts)
    if not places:
        return number
    digits = f"{number:0{places}}"
    surplus = len(digits) - places
    fillings = iter([digits[: surplus + 1], *digits[surplus + 1 :]])
    padded = _Padded(number)
    padded.shown = "".join(next(fillings) if zero else "".join(texts) for zero, *texts in parts)
    return padded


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
