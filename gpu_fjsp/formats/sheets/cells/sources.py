"""From a file to its sheets of cells."""

import csv
import io
from collections import Counter

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.cells.workbook import read_workbook
from gpu_fjsp.formats.sheets.vocabulary.formulas import unescaped
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of
from gpu_fjsp.model import limits

DELIMITERS = ";\t|,"


def read_sheets(source: Source, decimal: str | None) -> list[Sheet]:
    sheets = read_workbook(source.data) if source.is_zip else [_read_csv(source)]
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
        known = max((sum(bool(role_of(cell)) for cell in row) for row in rows), default=0)
        return known, max(Counter(map(len, rows)).values(), default=0)

    return max(DELIMITERS, key=merit)


def _read_csv(source: Source) -> Sheet:
    delimiter = find_delimiter(source.text)
    limits.SHEET_CELLS.enforce(source.text.count(delimiter))
    file = io.StringIO(source.text, newline="")
    reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [
            Row.of(reader.line_num, [unescaped(cell.strip()) for cell in cells]) for cells in reader
        ]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    return Sheet(source.path.stem, "", [row for row in rows if row.cells], delimiter)
