"""A shop's setups, from its tables of setups."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import chain, compress

import numpy as np

from gpu_fjsp.errors import excerpt, unknown
from gpu_fjsp.formats.labels import Labels, folded
from gpu_fjsp.formats.sheets.building.machines import Machines
from gpu_fjsp.formats.sheets.building.setup_rows import Entry, SetupLine
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.model import limits
from gpu_fjsp.model.parts import OTHER_MACHINES, Job, Operation, Setups, SetupTable
from gpu_fjsp.model.progress import Status
from gpu_fjsp.model.ticks import Number

START_ROW = "(start)"
ANY_CLASS = "*"
_NO_FAMILY = "(none)"

_START_WORDS = ("", "-", START_ROW, "start", "initial", "dummy", "idle", "none", "0")
_HARMLESS_MARKS = ("", "-", "--", "–", "—", "none")
"""Any other, such as X, may forbid the change."""


def setups_of_lines(
    lines: list[SetupLine],
    jobs: Sequence[Job],
    machines: Machines,
    mode: str,
    by: str,
    remarks: Remarks,
) -> Setups | None:
    if not lines:
        return None
    named = dict.fromkeys(name for line in lines for name in _targets_of(line))
    classes = Labels(class_labels(jobs, by))
    used = Labels(_classes_left(jobs, by))
    known = classes
    if by == "family":  # a plant's table may list families that today's jobs do not have
        listed = (name for name in named if name != ANY_CLASS)
        classes = Labels(
            [*(classes.find(name) or name for name in listed), *used.index, *classes.index]
        )
    if by == "family" and not any(line.of_matrix for line in lines):
        for stranger in (name for name in classes.index if name not in known.index):
            cause = f"no operation has the family {excerpt(stranger)} of the setups"
            remarks.note(lines[0].sheet, None, None, cause, kind="spare family")

    covered = machines.covered(dict.fromkeys(line.machine for line in lines))
    limits.SETUP_CELLS.enforce(len(covered) * len(classes.index) ** 2)
    filling = _Filling(lines, classes, used, by, remarks)
    for line in lines:
        with remarks.gathering():
            filling.enter(line)
    remarks.refuse_any()
    for line in {line.machine: line for line in lines if line.of_matrix}.values():
        filling.require_whole(line)
    general = _or_else(filling.cells.get(OTHER_MACHINES, filling.blank()), 0)
    tables = {
        machine: reduce(_or_else, [*(filling.cells[name] for name in names), general])
        for machine, names in covered.items()
    }
    families = list(classes.index) if by == "family" else []
    split = {machine: SetupTable(table[:-1], table[-1]) for machine, table in tables.items()}
    return Setups(split, mode, by, families)


def with_a_family_for_all(jobs: list[Job], setups: Setups) -> tuple[list[Job], Setups]:
    """A row that is done needs none. What follows it is set up as if it came first."""
    if not any(one.family is None and not _is_left(one) for job in jobs for one in job.operations):
        return jobs, setups
    jobs = [replace(job, operations=[_with_family(one) for one in job.operations]) for job in jobs]
    tables = {
        name: SetupTable(
            _widened(np.vstack([table.matrix, table.initial])), _widened(table.initial)
        )
        for name, table in setups.machines.items()
    }
    return jobs, replace(setups, machines=tables, families=[*setups.families, _NO_FAMILY])


def _with_family(one: Operation) -> Operation:
    return one if one.family or _is_left(one) else replace(one, family=_NO_FAMILY)


def _widened(cells: np.ndarray) -> np.ndarray:
    return np.concatenate([cells, np.zeros_like(cells[..., :1])], axis=-1)


def _is_left(one: Operation) -> bool:
    return one.progress is None or one.progress.status != Status.DONE


def _classes_left(jobs: Sequence[Job], by: str) -> list[str]:
    """Only those of the operations that are not done must be in a matrix."""
    are_left = [[_is_left(one) for one in job.operations] for job in jobs]
    if by == "job":
        return list(compress(class_labels(jobs, by), map(any, are_left)))
    if by == "operation":
        return list(compress(class_labels(jobs, by), chain(*are_left)))
    return [one.family for job in jobs for one in job.operations if one.family and _is_left(one)]


def _targets_of(line: SetupLine) -> list[str]:
    return [line.own_class] if line.is_turned else list(line.entries)


def class_labels(jobs: Sequence[Job], by: str) -> list[str]:
    """What a table calls the classes: jobs' names, families, or JOB/NUMBER for operations."""
    if by == "family":
        return [one.family for job in jobs for one in job.operations if one.family is not None]
    if by == "operation":
        return [f"{job.name}/{n + 1}" for job in jobs for n in range(len(job.operations))]
    return [str(job.name) for job in jobs]


class _Filling:
    """Each machine's table, with the start row last, as the lines fill it."""

    def __init__(
        self, lines: list[SetupLine], classes: Labels, used: Labels, by: str, remarks: Remarks
    ) -> None:
        self._classes = classes
        self._used = used
        self._by = by
        self._remarks = remarks
        self.cells = {
            machine: self.blank() for machine in dict.fromkeys(line.machine for line in lines)
        }
        self._has_wildcards = ANY_CLASS not in classes.index and any(
            ANY_CLASS in (line.own_class, *line.entries) for line in lines
        )

    def blank(self) -> np.ndarray:
        count = len(self._classes.index)
        return np.full((count + 1, count), None, dtype=object)

    def enter(self, line: SetupLine) -> None:
        """Where a table has `*` for any class, the first rule that matches counts."""
        table = self.cells[line.machine]
        for source, target, entry in _changes_of(line):
            cell = self._index(line, source, may_start=True), self._index(line, target)
            time = self._unstated(line, source, target, entry) if entry.time is None else entry.time
            if self._has_wildcards:
                table[cell] = _or_else(table[cell], time)
            elif table[cell] in (None, time):
                table[cell] = time
            else:
                line.sheet.fail(line.row, None, f"a second, different setup to {excerpt(target)}")

    def _index(self, line: SetupLine, text: str, *, may_start: bool = False) -> int | slice:
        if (name := self._classes.find(text)) is not None:
            return self._classes.index[name]
        if text == ANY_CLASS:
            return slice(len(self._classes.index))
        if not may_start or folded(text) not in _START_WORDS:
            line.sheet.fail(line.row, None, str(unknown(self._by, text, self._classes.index)))
        return -1

    def _unstated(self, line: SetupLine, source: str, target: str, entry: Entry) -> Number:
        ends = {self._used.find(source), self._used.find(target)}
        if len(ends) == 2 and None not in ends:
            mark, change = (
                line.row.text(entry.column),
                f"from {excerpt(source)} to {excerpt(target)}",
            )
            if mark.casefold() not in _HARMLESS_MARKS:
                cause = f"{excerpt(mark)} may forbid the change {change}, which we cannot plan"
                line.sheet.fail(line.row, entry.column, f"{cause}; give it a time, however long")
            cause = f"the setup {change} has no number, and takes 0"
            self._remarks.note(line.sheet, line.row, entry.column, cause, kind="blank setup")
        return 0

    def require_whole(self, line: SetupLine) -> None:
        names = list(self._used.index)
        indices = [self._classes.index[name] for name in names]
        lacking = np.argwhere(_is_blank(self.cells[line.machine][np.ix_(indices, indices)]))
        if len(lacking):
            source, target = (excerpt(names[index]) for index in lacking[0])
            cause = f"the matrix ends without the setup from {self._by} {source} to {target}"
            line.sheet.fail(line.row, None, cause)


def _changes_of(line: SetupLine) -> Iterator[tuple[str, str, Entry]]:
    for other, entry in line.entries.items():
        yield (other, line.own_class, entry) if line.is_turned else (line.own_class, other, entry)


def _or_else(table: object, otherwise: object) -> np.ndarray:
    return np.where(_is_blank(table), np.array(otherwise, object), np.array(table, object))[()]


def _is_blank(table: object) -> np.ndarray:
    return np.array(table, object) == np.array(None)
