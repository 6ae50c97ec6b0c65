"""The rows of tables of setups, lists and matrices alike, as changes from one class to others."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import filterfalse, groupby
from typing import NamedTuple

from gpu_fjsp.errors import excerpt, located, unknown
from gpu_fjsp.formats.labels import Labels, folded
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.building.name_lists import machines_in
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet, is_marked_empty
from gpu_fjsp.formats.sheets.reading.setup_titles import (
    SETUP_WORD,
    is_title,
    machine_in,
    text_of,
    unit_in,
    unit_of_sheet,
)
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import Time, TimeFormat
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of
from gpu_fjsp.model.parts import OTHER_MACHINES

_ALL_WORDS = (OTHER_MACHINES, "all", "any", "all machines")


class Entry(NamedTuple):
    column: int
    time: Time | None
    """None for a blank, a dash or another mark."""


class SetupLine(NamedTuple):
    """Setups between one class and others, as one row gives them."""

    sheet: Sheet
    row: Row
    machine: str
    own_class: str
    entries: Mapping[str, Entry]
    of_matrix: bool
    is_turned: bool = False
    """Whether the row's own class is the one that follows."""


class SetupReader:
    def __init__(self, times: TimeFormat, machines: Labels, remarks: Remarks) -> None:
        self._remarks = remarks
        self._times = times
        self._machines = machines

    def of_list(self, table: Table) -> Iterator[SetupLine]:
        """A blank machine is the one above."""
        sheet, column = table.sheet, table.columns.get(Role.SETUP, table.columns.get(Role.TIME))
        if column is None:
            sheet.fail(table.header, None, "the column time is lacking; say --column time=TITLE")
        machine = self._machine_of(sheet)
        for title in (row for row in sheet.rows if row.number < table.header.number):
            machine = self._machine_in(sheet, title) or machine
        unit = table.unit(column) or unit_of_sheet(table)
        lines: list[SetupLine] = []
        for row in table.rows():
            with self._remarks.gathering():
                table.require_titles(row)
                if (
                    lines
                    and table.has(Role.MACHINE)
                    and not table.text(row, Role.MACHINE)
                    and machine
                ):
                    cause = f"the blank machine is read as {excerpt(machine)}; for all, write *"
                    self._remarks.note(sheet, row, None, cause, kind="blank machine")
                machine = self._machine(sheet, row, table.columns.get(Role.MACHINE)) or machine
                entries = {table.required(row, Role.TO): self._entry(sheet, row, column, unit)}
                source = table.name(row, Role.FROM)
                for own in self._each_of(machine):
                    lines.append(SetupLine(sheet, row, own, source, entries, False))
        self._refuse_unfilled_sources(lines)
        return iter(lines)

    def _refuse_unfilled_sources(self, lines: list[SetupLine]) -> None:
        """A blank is the start row, unless the blanks look like `from` written once for a group."""
        by_machine = defaultdict(list)
        for line in lines:
            by_machine[line.machine].append(line)
        for own in by_machine.values():
            gaps = [
                next(group)
                for is_blank, group in groupby(own, lambda line: not line.own_class)
                if is_blank
            ]
            filled, source = set(), ""
            for line in own:
                source = line.own_class or source
                filled.add((source, *line.entries))
            if len(gaps) > 1 and len(filled) == len(own):
                cause = (
                    "a blank `from` may be the one above or the start row; fill it, or write start"
                )
                self._remarks.refuse(gaps[0].sheet, gaps[0].row, None, cause)

    def of_matrices(self, table: Table) -> Iterator[SetupLine]:
        """One or more, each under a header. A first column, a title row or the sheet's own title
        names the machine; with none of them, the matrix is for all machines."""
        sheet, unit = table.sheet, unit_of_sheet(table)
        machine, header, has_lines = self._machine_of(sheet), None, False
        margin = min(row.filled[0] for row in sheet.rows)
        for row in sheet.rows:
            if is_title(row) and row.filled[0] == margin:
                named = self._machine_in(sheet, row)
                if unit_in(text_of(row)) not in (None, unit):
                    sheet.fail(row, margin, "this unit differs from the first matrix's; use one")
                if header and not named and not row.text(margin).startswith("#"):
                    sheet.fail(row, margin, "this is neither a row of setups nor a machine's name")
                header, machine = None if named else header, named or machine
            elif header is None:
                header = row
                labels = margin + (role_of(row.text(margin)) == Role.MACHINE)
                is_turned = role_of(row.text(labels)) in (Role.TURNED_CORNER, Role.TO)
                machine = self._known(row.text(margin)) or machine
            elif row.cells != header.cells:
                has_lines = True
                with self._remarks.gathering():
                    machine = (
                        self._machine(sheet, row, margin if labels > margin else None) or machine
                    )
                    entries = self._matrix_row(sheet, header, row, labels, unit)
                    for own in self._each_of(machine):
                        yield SetupLine(sheet, row, own, row.text(labels), entries, True, is_turned)
        if header is None and not has_lines:
            sheet.fail(sheet.rows[-1], None, "no setup matrix or from/to list follows")

    def _matrix_row(
        self, sheet: Sheet, header: Row, row: Row, labels: int, unit: str | None
    ) -> dict[str, Entry]:
        entries: dict[str, Entry] = {}
        for column in range(labels + 1, max(len(header.cells), len(row.cells))):
            target, text = header.text(column), row.text(column)
            if target in entries:
                sheet.fail(header, column, f"two columns are titled {excerpt(target)}")
            if target:
                entries[target] = self._entry(sheet, row, column, unit)
            elif text:
                sheet.fail(row, column, f"{excerpt(text)} is left over: it has no title")
        return entries

    def _entry(self, sheet: Sheet, row: Row, column: int, unit: str | None) -> Entry:
        is_marked = is_marked_empty(row.text(column))
        return Entry(column, None if is_marked else self._times.in_cell(sheet, row, column, unit))

    def _machine(self, sheet: Sheet, row: Row, column: int | None) -> str | None:
        if not (text := row.text(column)):
            return None
        if machine := self._known(text):
            return machine
        if folded(text) not in _ALL_WORDS:
            stranger = next(
                filterfalse(self._machines.find, machines_in(text, self._machines.find))
            )
            sheet.fail(row, column, str(unknown("machine", stranger, self._machines.index)))
        return OTHER_MACHINES

    def _known(self, text: str) -> str | None:
        """A machine, or a list of machines as it is written."""
        find = self._machines.find
        return find(text) or (text if all(map(find, machines_in(text, find))) else None)

    def _each_of(self, machine: str | None) -> list[str]:
        find = self._machines.find
        names = machines_in(machine or OTHER_MACHINES, find)
        return list(dict.fromkeys(find(name) or name for name in names))

    def _machine_of(self, sheet: Sheet) -> str | None:
        with located(sheet.place):
            return machine_in(
                sheet.title, self._machines, must_tell=bool(SETUP_WORD.search(sheet.title))
            )

    def _machine_in(self, sheet: Sheet, title: Row) -> str | None:
        if title.text(0).startswith("#"):
            return None
        with located(sheet.where(title)):
            return self._known(text_of(title)) or machine_in(
                text_of(title), self._machines, must_tell=False
            )
