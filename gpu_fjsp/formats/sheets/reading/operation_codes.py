"""Tables whose first column has no title, or holds a code for both the job and the step."""

import re
from collections import defaultdict
from collections.abc import Mapping

from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Sheet
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.reading.table import Table

_OPERATION_CODES = (
    re.compile(r"[A-Za-z]*([0-9]+)[ _.,/-]*[Oo][Pp]?[ _-]?([0-9]+)"),
    re.compile(r"[A-Za-z]*[ _(]?([0-9]+)[ _.,/-]+([0-9]+)\)?"),
    re.compile(r"[A-Za-z]+([0-9]{2})([0-9]{2})"),
    re.compile(r"[Oo]_?([0-9]+)([0-9])"),
)
_MOST_TITLE_ROWS = 10
_LONGEST_CODE = 30


def table_without_job_title(sheet: Sheet, roles: Mapping[str, Role]) -> Draft | None:
    """One whose corner is blank, or whose first column holds codes of operations."""
    for header in sheet.rows[:_MOST_TITLE_ROWS]:
        table = Draft.under(sheet, header, roles)
        corner = table.columns.get(Role.OPERATION, header.filled[0] - 1)
        labels = [row.text(corner) for row in table.rows()] if corner >= 0 else []
        if not (labels and all(labels) and (table.others or table.has(Role.MACHINE, Role.TIME))):
            continue
        if _are_operation_codes(labels):
            table.columns.update({Role.JOB: corner, Role.OPERATION: corner})
            return table
        if not table.columns:
            table.columns[Role.JOB] = corner
            return table
    return None


def job_in(table: Table, text: str) -> str:
    """The job that a cell of its column names, which may be an operation's code."""
    is_code = table.columns[Role.JOB] == table.columns.get(Role.OPERATION)
    return str((job_and_step(text) or [text])[0]) if is_code else text


def job_and_step(code: str) -> tuple[int, int] | None:
    """j0102, O12 and J1-O2 are the second operation of job 1."""
    matches = (pattern.fullmatch(code[:_LONGEST_CODE]) for pattern in _OPERATION_CODES)
    return next(((int(match[1]), int(match[2])) for match in matches if match), None)


def _are_operation_codes(labels: list[str]) -> bool:
    """Each job's steps must count up from the first."""
    steps = defaultdict(set)
    for code in map(job_and_step, labels):
        if code is None:
            return False
        steps[code[0]].add(code[1])
    counts_up = all(min(own) <= 1 and max(own) - min(own) == len(own) - 1 for own in steps.values())
    return counts_up and any(len(own) > 1 for own in steps.values())
