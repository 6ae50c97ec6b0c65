"""Whether the tables of setups name jobs, families or operations."""

from collections.abc import Iterator, Sequence

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.labels import Labels
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.reading.operation_codes import job_in
from gpu_fjsp.formats.sheets.reading.setup_titles import is_title
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.vocabulary.statuses import STATUS_ROLES, says_done


class SetupClasses:
    def __init__(self, operations: Table, lists_of_jobs: Sequence[Table]) -> None:
        """Only what is left to do counts."""
        steps = {(job, family) for job, family, is_done in _rows_of(operations) if not is_done}
        listed = [row for table in lists_of_jobs for row in _rows_of(table)]
        done = Labels(job for job, _, is_done in listed if is_done)
        left = Labels(job for job, _ in steps if not done.find(job))
        pairs = {
            (job, family)
            for job, family in [*steps, *(row[:2] for row in listed)]
            if left.find(job)
        }
        self._jobs = Labels(job for job, _ in pairs)
        self._families = Labels(family for _, family in pairs if family)
        with_family = {pair for pair in pairs if pair[1]}
        self._is_each_job_a_family = with_family == {(job, job) for job, _ in pairs}

    def fit(self, table: Table) -> bool:
        return any(self._matches(set(_targets_of(table))).values())

    def named_in(self, tables: Sequence[Table]) -> str:
        matches = self._matches({name for table in tables for name in _targets_of(table)})
        if matches["job"] == matches["family"] > 0 and not self._is_each_job_a_family:
            raise InputError(
                "the setups' names fit both jobs and families; add a sheet with the columns "
                'setting and value, and in it the row "setups by" with job or family'
            )
        return max(matches, key=matches.__getitem__)

    def _matches(self, names: set[str]) -> dict[str, int]:
        steps = (name.rpartition("/") for name in names)
        found = {
            "job": map(self._jobs.find, names),
            "family": map(self._families.find, names),
            "operation": (self._jobs.find(job) for job, _, step in steps if step.isdigit()),
        }
        return {by: sum(map(bool, own)) for by, own in found.items()}


def _rows_of(table: Table) -> Iterator[tuple[str, str, bool]]:
    """Each one's job, its family, and whether it is done."""
    job = ""
    for row in table.rows():
        if job := job_in(table, table.text(row, Role.JOB)) or job:
            is_done = any(says_done(role, table.text(row, role)) for role in STATUS_ROLES)
            yield job, table.text(row, Role.FAMILY), is_done


def _targets_of(table: Table) -> Iterator[str]:
    """Of a list, or the header of each matrix."""
    if table.has(Role.TO):
        yield from (table.text(row, Role.TO) for row in table.rows())
        return
    rows = table.sheet.rows
    margin = min(row.filled[0] for row in rows)
    for above, row in zip([None, *rows], rows, strict=False):
        if above is None or is_title(above):
            yield from (row.text(column) for column in row.filled if column > margin)
