"""What further tables call the jobs and operations of a table with codes such as j0102."""

import re
from collections import defaultdict
from collections.abc import Iterator

from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import Row
from gpu_fjsp.formats.sheets.reading.draft import Draft, Drafts
from gpu_fjsp.formats.sheets.reading.operation_codes import job_and_step

_NUMBERED_NAME = re.compile(r"([a-z]*)[ _#-]*([0-9]{1,9})")
_JOB_WORDS = ("", "j", "job")
_NAMING_ROLES = (Role.JOB, Role.AFTER, Role.PARENT, Role.FROM, Role.TO)


def settle_coded_names(operations: Draft, drafts: Drafts) -> None:
    """j01 and Job 1 become the job 1, and in setups j0102 becomes its operation 1/2."""
    if operations.columns[Role.JOB] != operations.columns.get(Role.OPERATION):
        return
    names = _CodedNames(operations)
    has_families = any(one.has(Role.FAMILY) for one in (operations, *drafts[Kind.JOBS]))
    for kind in (Kind.JOBS, *[Kind.SETUP_LIST, Kind.SETUP_MATRICES] * (not has_families)):
        for table in drafts[kind]:
            for row, column in _naming_cells(kind, table):
                if name := names.find(row.text(column), may_be_step=kind != Kind.JOBS):
                    row.cells[column] = name


class _CodedNames:
    def __init__(self, operations: Draft) -> None:
        codes = {folded(operations.text(row, Role.JOB)) for row in operations.rows()}
        parts = {code: own for code in codes if (own := job_and_step(code))}
        self._steps = defaultdict(list)
        for job, step in sorted(set(parts.values())):
            self._steps[job].append(step)
        self._operations = {
            code: f"{job}/{self._steps[job].index(step) + 1}" for code, (job, step) in parts.items()
        }
        self._words = {*_JOB_WORDS, *(re.split("[^a-z]", code)[0] for code in parts)}
        machines = (operations.text(row, Role.MACHINE) for row in operations.rows())
        self._machines = set(map(folded, (*machines, *operations.others.values())))

    def find(self, text: str, *, may_be_step: bool) -> str | None:
        text = folded(text)
        if text in self._machines:
            return None
        if may_be_step and text in self._operations:
            return self._operations[text]
        match = _NUMBERED_NAME.fullmatch(text)
        if match and match[1] in self._words and int(match[2]) in self._steps:
            return str(int(match[2]))
        return None


def _naming_cells(kind: Kind, table: Draft) -> Iterator[tuple[Row, int]]:
    """In a matrix they are all that is text, since a time such as 07 stays what it is."""
    if kind == Kind.SETUP_MATRICES:
        rows = table.sheet.rows
        return ((row, at) for row in rows for at in row.filled if isinstance(row.cell(at), str))
    columns = [table.columns[role] for role in _NAMING_ROLES if table.has(role)]
    return ((row, column) for row in table.rows() for column in columns)
