"""Rows that hold no data: totals, and what a printed page has at its foot."""

import re
from functools import lru_cache

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.remarks import Remarks

_TOTAL = re.compile(
    r"\b((sub|grand)[ -]?)?(totals?|sum|summe|gesamt|ergebnis|average)\b", re.IGNORECASE
)
_FOOTER = re.compile(
    r"\W*(page|seite|printed|exported|generated|created|report|source|end of|notes?:|"
    r"[0-9,]+ (rows?|records?|items?|orders?))\b.*",
    re.IGNORECASE | re.DOTALL,
)
_MOST_FOOTER_CELLS = 2
_REMEMBERED_CELLS = 4096
_NAMING_ROLES = (Role.JOB, Role.OPERATION, Role.SEQUENCE, Role.MACHINE)


def pass_over_summaries(
    table: Draft, remarks: Remarks, naming: tuple[Role, ...] = _NAMING_ROLES
) -> None:
    rows = list(table.rows())
    has_several_jobs = len({table.text(row, Role.JOB) for row in rows}) > 1
    for row in filter(_has_telling_word, rows):
        if word := _footer(table, row) or _total(table, row, naming, has_several_jobs):
            table.passed_over.add(row.number)
            cause = f"the row {excerpt(word)} is taken for a total or a footer, and passed over"
            remarks.note(table.sheet, row, None, cause, kind="summary")


def _has_telling_word(row: Row) -> bool:
    """A quick look, which nearly every row fails."""
    return any(map(_is_telling, row.cells))


@lru_cache(_REMEMBERED_CELLS)
def _is_telling(cell: object) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.search(cell) or _FOOTER.match(cell))


def _footer(table: Draft, row: Row) -> str | None:
    filled = row.filled
    is_sparse = len(filled) <= min(_MOST_FOOTER_CELLS, len(table.header.filled) - 2)
    return row.text(filled[0]) if is_sparse and _FOOTER.fullmatch(row.text(filled[0])) else None


def _total(table: Draft, row: Row, naming: tuple[Role, ...], has_several_jobs: bool) -> str | None:
    """A job may be called Total, if it is the only one or names a machine."""
    names = [table.text(row, role) for role in naming if table.has(role)]
    if not all(names):
        labels = names if any(names) else [row.text(row.filled[0])]
        return next(filter(_TOTAL.search, labels), None)
    machine = table.text(row, Role.MACHINE)
    has_only_sums = not (table.has(Role.JOB) and machine and not machine.isdigit())
    is_total = _TOTAL.fullmatch(names[0].rstrip(":")) and has_only_sums
    return names[0] if is_total and (has_several_jobs or not table.has(Role.JOB)) else None
