"""Rows that hold no data: totals, and what a printed page has at its foot."""

import re

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.sheets.cells import Row
from gpu_fjsp.formats.sheets.reading import Reading
from gpu_fjsp.formats.sheets.table import Table

_TOTAL = re.compile(
    r"\b((sub|grand)[ -]?)?(totals?|sum|summe|gesamt|ergebnis|average)\b", re.IGNORECASE
)
_FOOTER = re.compile(
    r"\W*(page|seite|printed|exported|generated|created|report|source|end of|notes?:|"
    r"[0-9,]+ (rows?|records?|items?|orders?))\b.*",
    re.IGNORECASE | re.DOTALL,
)
_NAMING_ROLES = ("job", "operation", "sequence", "machine")


def pass_over_summaries(table: Table, reading: Reading) -> None:
    """A job may be called Total, if its row names an operation and a machine like any other."""
    roles = [role for role in _NAMING_ROLES if table.has(role)]
    for row in list(table.rows()):
        if word := _summary_word(table, row, roles):
            table.passed_over.add(row.number)
            cause = f"the row {excerpt(word)} is taken for a total or a footer, and passed over"
            reading.note(table.sheet, row, None, cause, kind="summary")


def _summary_word(table: Table, row: Row, roles: list[str]) -> str | None:
    names = [table.text(row, role) for role in roles]
    if all(names) and len(names) > 1:
        return None
    texts = [row.text(column) for column in row.filled]
    if (
        len(texts) < len(table.header.filled) - 1
        and len(texts) <= 2
        and _FOOTER.fullmatch(texts[0])
    ):
        return texts[0]
    labels = names if any(names) else texts[:1]
    if len(names) == 1:  # with nothing else to go by, the word must stand alone
        return next((label for label in labels if _TOTAL.fullmatch(label.rstrip(":"))), None)
    return next(filter(_TOTAL.search, labels), None)
