"""Rows that hold no data: totals, and what a printed page has at its foot."""

import re

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.sheets.cells.sheet import Row
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import Table

_TOTAL = re.compile(
    r"\b((sub|grand)[ -]?)?(totals?|sum|summe|gesamt|ergebnis|average)\b", re.IGNORECASE
)
_FOOTER = re.compile(
    r"\W*(page|seite|printed|exported|generated|created|report|source|end of|notes?:|"
    r"[0-9,]+ (rows?|records?|items?|orders?))\b.*",
    re.IGNORECASE | re.DOTALL,
)
_MOST_FOOTER_CELLS = 2
_NAMING_ROLES = ("job", "operation", "sequence", "machine")


def pass_over_summaries(table: Table, reading: Reading) -> None:
    rows = list(table.rows())
    has_several_jobs = len({table.text(row, "job") for row in rows}) > 1
    for row in rows:
        if word := _footer(table, row) or _total(table, row, has_several_jobs):
            table.passed_over.add(row.number)
            cause = f"the row {excerpt(word)} is taken for a total or a footer, and passed over"
            reading.note(table.sheet, row, None, cause, kind="summary")


def _footer(table: Table, row: Row) -> str | None:
    filled = row.filled
    is_sparse = len(filled) <= min(_MOST_FOOTER_CELLS, len(table.header.filled) - 2)
    return row.text(filled[0]) if is_sparse and _FOOTER.fullmatch(row.text(filled[0])) else None


def _total(table: Table, row: Row, has_several_jobs: bool) -> str | None:
    """A job may be called Total, if it is the only one or names a machine."""
    names = [table.text(row, role) for role in _NAMING_ROLES if table.has(role)]
    if not all(names):
        labels = names if any(names) else [row.text(row.filled[0])]
        return next(filter(_TOTAL.search, labels), None)
    machine = table.text(row, "machine")
    has_only_sums = not (table.has("job") and machine and not machine.isdigit())
    is_total = _TOTAL.fullmatch(names[0].rstrip(":")) and has_only_sums
    return names[0] if is_total and (has_several_jobs or not table.has("job")) else None
