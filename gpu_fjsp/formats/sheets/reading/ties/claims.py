"""Which columns hold workers, groups, precedence and waits.

Exports have many columns with such titles that mean nothing for a plan, so most need evidence.
"""

from collections.abc import Iterator

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.formats.labels import Labels, folded, loose, squeezed
from gpu_fjsp.formats.roles import CALENDAR_KINDS, Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.draft import Draft, Drafts
from gpu_fjsp.formats.sheets.reading.layouts import is_long, is_number, roughly
from gpu_fjsp.formats.sheets.reading.ties.evidence import claim_if, texts_of
from gpu_fjsp.formats.sheets.reading.ties.groups import settle_groups
from gpu_fjsp.formats.sheets.reading.ties.successors import settle_successors
from gpu_fjsp.formats.sheets.reading.ties.workers_table import has_skills_on, settle_skills
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.dates import is_date
from gpu_fjsp.formats.sheets.vocabulary.ties import (
    demands_workers,
    is_like_a_stage,
    names_successors,
)
from gpu_fjsp.formats.sheets.vocabulary.titles import is_attribute, spaced


class Claims:
    def __init__(
        self, operations: Draft, drafts: Drafts, options: ReadOptions, remarks: Remarks
    ) -> None:
        self._operations = operations
        self._drafts = drafts
        self._options = options
        self._remarks = remarks
        self._is_long = is_long(operations, options)

    def settle(self) -> None:
        """It comes before the layout, which would take a column of waits for a machine."""
        drafts = self._drafts
        for table in drafts[Kind.MACHINES]:
            settle_groups(table)
        listed = Labels(self._listed_machines(), squeezed)
        machines = Labels([*listed.index, *self._used_machines()], squeezed)
        for table in drafts[Kind.WORKERS]:
            settle_skills(table, machines)
        if not self._operations.machines:  # which are steps, in a table of routes
            self._settle_operations(listed)
        for table in drafts[Kind.JOBS]:
            claim_if(table, Role.AFTER, _holds_no_dates)
            claim_if(table, Role.PARENT, self._names_jobs)
        self._settle_successors()
        self._drop_idle_workers(machines)
        has_workers = bool(drafts[Kind.WORKERS]) or self._operations.has(Role.WORKER)
        for table in drafts[Kind.MACHINES] if has_workers else ():
            table.claim(Role.ATTENDANCE)
        subjects = Labels([*machines.index, *self._workers()], squeezed)
        for kind in CALENDAR_KINDS:
            for table in drafts[kind]:
                _settle_name(table, subjects)
                self._settle_calendar(kind, table, has_workers)
        self._note_guesses()

    def _note_guesses(self) -> None:
        """Under any title but our own, an export may mean something else."""
        claimed = [(self._operations, Role.WAIT, "a wait after each operation")]
        claimed += [(one, Role.COUNT, "a count of machines") for one in self._drafts[Kind.MACHINES]]
        for table, role, meaning in claimed:
            if not table.has(role) or table.columns[role] in table.given:
                continue
            if spaced(table.title(role)).split()[0] != role:
                title = excerpt(table.title(role))
                cause = f"{title} is read as {meaning}; if it is not, say --ignore-column {title}"
                self._remarks.note(table.sheet, table.header, table.columns[role], cause)
        for table in self._drafts[Kind.WORKERS]:
            if Kind.WORKERS not in folded(table.sheet.title):
                remedy = f"if it is only a record, say --sheet ignore={excerpt(table.sheet.title)}"
                cause = f"it is read as the workers that machines need; {remedy}"
                self._remarks.note(table.sheet, None, None, cause)

    def _listed_machines(self) -> Iterator[str]:
        for table in self._drafts[Kind.MACHINES]:
            yield from (*texts_of(table, Role.MACHINE), *texts_of(table, Role.GROUP))

    def _workers(self) -> Iterator[str]:
        for table in (self._operations, *self._drafts[Kind.WORKERS]):
            yield from texts_of(table, Role.WORKER)

    def _used_machines(self) -> list[str]:
        table = self._operations
        return texts_of(table, Role.MACHINE) if self._is_long else list(table.others.values())

    def _settle_operations(self, listed: Labels) -> None:
        table = self._operations
        tests = {Role.PARENT: self._names_jobs, Role.AFTER: _holds_no_dates}
        if self._options.layout != Kind.FLOW:
            tests |= {
                Role.WORKER: self._says_who_may,
                Role.WAIT: self._holds_waits,
                Role.LEAD_TIME: self._stands_for_work,
            }
        for role, is_borne_out in tests.items():
            claim_if(table, role, is_borne_out, Labels() if self._is_long else listed)
        if table.has(Role.WORKER) and not self._drafts[Kind.WORKERS]:
            title, column = excerpt(table.title(Role.WORKER)), table.columns[Role.WORKER]
            cause = (
                f"the column {title} is read as who may do each operation, one at a time; "
                f"if it is only a record, say --ignore-column {title}"
            )
            if column not in table.given:
                self._remarks.note(table.sheet, table.header, column, cause)

    def _settle_successors(self) -> None:
        tables = [self._operations, *self._drafts[Kind.JOBS]]
        for table in tables:
            if any(map(names_successors, map(table.header.text, table.header.filled))):
                settle_successors(table, self._jobs(), self._remarks)

    def _jobs(self) -> Labels:
        tables = [self._operations, *self._drafts[Kind.JOBS]]
        return Labels((job for one in tables for job in texts_of(one, Role.JOB)), loose)

    def _names_jobs(self, table: Draft, role: Role) -> bool:
        """A `Parent order` may be a customer's."""
        if folded(table.title(role)) == role:
            return True
        return any(map(self._jobs().find, texts_of(table, role)))

    def _says_who_may(self, table: Draft, role: Role) -> bool:
        """And neither how many it takes, nor who logged the row."""
        title, texts = table.title(role), texts_of(table, role)
        tables = self._drafts[Kind.WORKERS]
        listed = Labels((name for one in tables for name in texts_of(one, role)), loose)
        if any(map(listed.find, texts)):
            return True
        is_plural = is_attribute(title) or spaced(title).endswith(("s ", "staff ", "people "))
        if not texts or (is_plural and all(map(is_number, texts))):
            return False
        has_choice = any("|" in text for text in texts)
        return bool(tables) or demands_workers(title) or has_choice or _has_own_times(table)

    def _holds_waits(self, table: Draft, role: Role) -> bool:
        """Beside starts or ends, a `Waiting time` is what an earlier plan came to."""
        title, column = table.title(role), table.columns[role]
        if folded(title) == role:
            return True
        if "wait" in folded(title) and (table.has(Role.START) or table.has(Role.END)):
            return False
        rows = [row for row in table.rows() if not is_marked_empty(row.text(column))]
        if not any(roughly(row.cell(column)) is not None for row in rows):
            return False
        if self._is_long or not is_like_a_stage(title):
            return True
        if self._options.layout is None and all(self._has_work(row) for row in rows):
            remedy = f"if it is a wait, say --column wait={excerpt(title)}"
            cause = f"{excerpt(title)} is read as a machine; {remedy}"
            self._remarks.note(table.sheet, table.header, column, cause)
        return False

    def _stands_for_work(self, table: Draft, role: Role) -> bool:
        """On a row that has work, a lead time may well include it."""
        column = table.columns[role]
        return any(roughly(row.cell(column)) and not self._has_work(row) for row in table.rows())

    def _has_work(self, row: Row) -> bool:
        table = self._operations
        timed = (Role.TIME, Role.PIECE_TIME, Role.SETUP)
        columns = [table.columns[role] for role in timed if table.has(role)]
        if not self._is_long:
            columns += (at for at, title in table.others.items() if not is_attribute(title))
        return any(roughly(row.cell(column)) for column in columns)

    def _drop_idle_workers(self, machines: Labels) -> None:
        """A list of staff that nothing ties to the work."""
        tables = self._drafts[Kind.WORKERS]
        has_skills = any(has_skills_on(machines, table) for table in tables)
        if not has_skills and not self._operations.has(Role.WORKER):
            cause = (
                "it is not read, since no skill names a machine, and no operation names a worker"
            )
            for table in tables:
                self._remarks.note(table.sheet, None, None, cause)
            tables.clear()

    def _settle_calendar(self, kind: Kind, table: Draft, has_workers: bool) -> None:
        table.claim(Role.WORKER)
        if has_workers or not table.has(Role.WORKER):
            return
        if kind != Kind.SHIFTS and not table.has(Role.MACHINE) and texts_of(table, Role.WORKER):
            title = excerpt(table.title(Role.WORKER))
            cause = (
                f"{title} names people, but the shop has no workers; add a table of workers, or "
                f"say --sheet ignore={excerpt(table.sheet.title)}, or --ignore-column {title} to "
                "close every machine"
            )
            self._remarks.refuse(table.sheet, table.header, table.columns[Role.WORKER], cause)
        table.drop(Role.WORKER)


def _settle_name(table: Draft, subjects: Labels) -> None:
    """In a calendar, `Name` says whose row it is, or else only what the holiday is called."""
    for column in [at for at, title in table.others.items() if folded(title) == "name"]:
        has_subject = table.has(Role.MACHINE) or table.has(Role.WORKER) or table.titled(Role.WORKER)
        if not has_subject and any(subjects.find(row.text(column)) for row in table.rows()):
            table.give(Role.MACHINE, column)
        else:
            del table.others[column]


def _holds_no_dates(table: Draft, role: Role) -> bool:
    """`After` may say from when."""
    cells = [row.cell(table.columns[role]) for row in table.rows() if table.text(row, role)]
    return not cells or not all(is_date(cell) and _has_year(cell) for cell in cells)


def _has_year(cell: object) -> bool:
    """Unlike the list 10/20/30."""
    return not isinstance(cell, str) or any(
        len(word) == len("YYYY") for word in spaced(cell).split()
    )


def _has_own_times(table: Draft) -> bool:
    """Whether an operation has several times on one machine, which only its workers explain."""
    if not table.has(Role.OPERATION, Role.MACHINE):
        return False
    firsts: dict[tuple[str, ...], tuple[str, str]] = {}
    for row in table.rows():
        key = tuple(table.text(row, role) for role in (Role.JOB, Role.OPERATION, Role.MACHINE))
        worker = table.text(row, Role.WORKER)
        time = table.text(row, Role.TIME) or table.text(row, Role.PIECE_TIME)
        first = firsts.setdefault((*key, table.text(row, Role.SEQUENCE)), (worker, time))
        if all(key) and worker != first[0] and time != first[1]:
            return True
    return False
