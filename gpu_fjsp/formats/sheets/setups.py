"""Setups from tables: matrices or from/to lists, by job, family or operation."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gpu_fjsp.errors import InputError, excerpt, unknown, warn
from gpu_fjsp.formats.labels import Labels, folded
from gpu_fjsp.formats.sheets.cells import Row, Sheet
from gpu_fjsp.formats.sheets.columns import column_kind
from gpu_fjsp.formats.sheets.table import Table, is_marked_empty
from gpu_fjsp.model import limits
from gpu_fjsp.model.parts import OTHER_MACHINES, Job, Setups, SetupTable
from gpu_fjsp.model.ticks import Number

START_ROW = "(start)"
SETUP_WORD = re.compile(r"(set[ -]?ups?|changeovers?)([ _-]*(times?|matrix))?", re.IGNORECASE)
_START_WORDS = ("", "-", START_ROW, "start", "initial", "dummy", "idle", "none", "0")
_NO_MACHINE = re.compile(
    r"(all|by|for|per|jobs?|family|families|machines?|list|table|data|sequence|dependent|[ _-])*",
    re.IGNORECASE,
)
_ALL_WORDS = ("", OTHER_MACHINES, "all", "any", "all machines")


class _Run(NamedTuple):
    """Setups from one class, as one row gives them."""

    sheet: Sheet
    row: Row
    machine: str
    source: str
    times: Mapping[str, Number]
    of_matrix: bool


class SetupTables:
    """Collects setups from any number of sheets."""

    def __init__(self, machines: Labels) -> None:
        self._machines = machines
        self._runs: list[_Run] = []

    def read_list(self, table: Table) -> None:
        kind = "setup" if table.has("setup") else "time"
        table.read_only("machine", "from", "to", kind)
        sheet, titled = table.sheet, self._machine_of(table.sheet)
        for row in table.rows():
            machine = self._machine(sheet, row, table.columns.get("machine"), titled)
            times = {table.required(row, "to"): sheet.time(row, table.columns[kind])}
            self._runs.append(_Run(sheet, row, machine, table.text(row, "from"), times, False))

    def read_matrices(self, sheet: Sheet) -> None:
        """One or more, each under a header. A first column, a title row or the sheet's own title
        names the machine; with none of them, the matrix is for all machines."""
        machine, header, title = self._machine_of(sheet), None, None
        margin = min(_first_filled(row) for row in sheet.rows)
        for row in sheet.rows:
            if len(row.cells) == margin + 1:
                named = self._machine_in(row.text(margin))
                if header and not named and not row.text(margin).startswith("#"):
                    sheet.fail(row, margin, "this is neither a row of setups nor a machine's name")
                header, title, machine = None if named else header, row, named or machine
            elif header is None:
                header, title = row, None
                by_column = column_kind(row.cell(margin)) == "machine"
                machine = self._machines.find(row.text(margin)) or machine
            elif row.cells != header.cells:
                machine = self._machine(sheet, row, margin if by_column else None, machine)
                labels = margin + by_column
                times = _matrix_row(sheet, header, row, labels)
                self._runs.append(_Run(sheet, row, machine, row.text(labels), times, True))
        if header is None and title and not self._runs:
            sheet.fail(title, None, "no setup matrix or from/to list follows")

    def _machine(self, sheet: Sheet, row: Row, column: int | None, otherwise: str | None) -> str:
        text = row.text(column)
        if not text:
            return otherwise or OTHER_MACHINES
        if machine := self._machines.find(text):
            return machine
        if folded(text) not in _ALL_WORDS:
            sheet.fail(row, column, str(unknown("machine", text, self._machines.index)))
        return OTHER_MACHINES

    def _machine_of(self, sheet: Sheet) -> str | None:
        """A mistyped machine in a sheet's title must not pass for "all machines"."""
        rest = SETUP_WORD.sub("", sheet.title).strip(" ._-:()")
        machine = self._machine_in(sheet.title)
        if not machine and SETUP_WORD.search(sheet.title) and not _NO_MACHINE.fullmatch(rest):
            raise InputError(
                f'{sheet.place}: its title names no machine; for all, call it "setups"'
            )
        return machine

    def _machine_in(self, title: str) -> str | None:
        """The machine of a title such as "M1", "Setups M1" or "setup times on machine 1"."""
        rest = SETUP_WORD.sub("", title).strip(" ._-:()")
        bare = re.sub(r"^((on|for|of)\s+)?(machine[ ._-]*)?", "", rest, flags=re.IGNORECASE)
        return self._machines.find(title) or self._machines.find(rest) or self._machines.find(bare)

    def setups(self, jobs: Sequence[Job], mode: str, by: str | None) -> Setups | None:
        if not self._runs:
            return None
        named = dict.fromkeys(name for run in self._runs for name in run.times)
        by = by or _kind_of(named, jobs)
        used = Labels(class_labels(jobs, by))
        # A plant's table may list families that today's jobs do not have.
        classes = (
            Labels([*(used.find(name) or name for name in named), *used.index])
            if by == "family"
            else used
        )
        if by == "family" and not any(run.of_matrix for run in self._runs):
            for stranger in classes.index.keys() - used.index.keys():
                warn(f"no operation has the family {excerpt(stranger)} of the setups")

        machines = list(dict.fromkeys(run.machine for run in self._runs))
        limits.SETUP_CELLS.enforce(len(machines) * len(classes.index) ** 2)
        shape = (len(classes.index) + 1, len(classes.index))
        cells = {machine: np.full(shape, None, dtype=object) for machine in machines}
        for run in self._runs:
            _enter(run, cells[run.machine], classes, by)
        for run in {run.machine: run for run in self._runs if run.of_matrix}.values():
            _require_whole(run, cells[run.machine], classes, used, by)

        general = _or_else(cells.get(OTHER_MACHINES, np.full(shape, None)), 0)
        tables = {machine: _or_else(table, general) for machine, table in cells.items()}
        families = list(classes.index) if by == "family" else []
        split = {machine: SetupTable(table[:-1], table[-1]) for machine, table in tables.items()}
        return Setups(split, mode, by, families)


def class_labels(jobs: Sequence[Job], by: str) -> list[str]:
    """What a table calls the classes: jobs' names, families, or JOB/NUMBER for operations."""
    if by == "family":
        return [one.family for job in jobs for one in job.operations if one.family is not None]
    if by == "operation":
        return [f"{job.name}/{n + 1}" for job in jobs for n in range(len(job.operations))]
    return [str(job.name) for job in jobs]


def _kind_of(names: dict[str, None], jobs: Sequence[Job]) -> str:
    kinds = {by: Labels(class_labels(jobs, by)) for by in ("job", "family", "operation")}
    known = {by: sum(map(bool, map(labels.find, names))) for by, labels in kinds.items()}
    own_family = all(one.family == job.name for job in jobs for one in job.operations)
    if known["job"] == known["family"] > 0 and not own_family:
        raise InputError(
            "the setups' names fit both jobs and families; add a sheet with the columns setting "
            'and value, and in it the row "setups by" with job or family'
        )
    return max(known, key=known.__getitem__)


def _first_filled(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if cell != "")


def _matrix_row(sheet: Sheet, header: Row, row: Row, labels: int) -> dict[str, Number]:
    times: dict[str, Number] = {}
    for column in range(labels + 1, max(len(header.cells), len(row.cells))):
        target, text = header.text(column), row.text(column)
        if target in times:
            sheet.fail(header, column, f"two columns are titled {excerpt(target)}")
        if target:
            times[target] = 0 if is_marked_empty(text) else sheet.time(row, column)
        elif text:
            sheet.fail(row, column, f"{excerpt(text)} is left over: it has no title")
    return times


def _enter(run: _Run, table: np.ndarray, classes: Labels, by: str) -> None:
    def index(text: str) -> int:
        if (name := classes.find(text)) is None:
            run.sheet.fail(run.row, None, str(unknown(by, text, classes.index)))
        return classes.index[name]

    starts = classes.find(run.source) is None and folded(run.source) in _START_WORDS
    source = -1 if starts else index(run.source)
    for target, time in run.times.items():
        if table[cell := (source, index(target))] not in (None, time):
            run.sheet.fail(run.row, None, f"a second, different setup to {excerpt(target)}")
        table[cell] = time


def _require_whole(run: _Run, table: np.ndarray, classes: Labels, used: Labels, by: str) -> None:
    names, indices = list(used.index), [classes.index[name] for name in used.index]
    for source, target in np.argwhere(_is_blank(table[np.ix_(indices, indices)])):
        pair = f"from {by} {excerpt(names[source])} to {excerpt(names[target])}"
        run.sheet.fail(run.row, None, f"the matrix ends without the setup {pair}")


def _or_else(table: np.ndarray, otherwise: np.ndarray | int) -> np.ndarray:
    return np.where(_is_blank(table), otherwise, table)


def _is_blank(table: np.ndarray) -> np.ndarray:
    return table == np.array(None)
