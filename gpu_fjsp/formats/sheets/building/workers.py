"""A shop's workers: their skills, and who may do a row's work."""

import re
from collections import defaultdict
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.formats.labels import Labels, loose, natural_order
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.building.jobs import named
from gpu_fjsp.formats.sheets.building.machines import Machines
from gpu_fjsp.formats.sheets.building.name_lists import names_in
from gpu_fjsp.formats.sheets.building.routing import Step
from gpu_fjsp.formats.sheets.cells.sheet import Row
from gpu_fjsp.formats.sheets.reading.layouts import is_number
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.statuses import says_yes
from gpu_fjsp.formats.sheets.vocabulary.ties import is_blank, means_all, means_nobody

_TOGETHER = r"[+&]|\band\b"
_EITHER = r"\bor\b"


class Workers:
    def __init__(self, reading: Reading, machines: Machines, remarks: Remarks) -> None:
        self.labels = Labels(form=loose)
        self._tables = reading.tables[Kind.WORKERS]
        self._operations = reading.operations[1]
        self._machines = machines
        self._remarks = remarks
        self._skills: dict[str, set[str]] = defaultdict(set)
        self._demands: list[tuple[Row, Step, list[str], list[str]]] = []
        """Rows that only the skills can bear out, each with its machines and its workers."""

    def list_workers(self) -> None:
        """A worker may have several rows."""
        for table in self._tables:
            for row in table.rows():
                with self._remarks.gathering():
                    table.require_titles(row)
                    named(self.labels, table.required(row, Role.WORKER), table, row, self._remarks)

    def of_row(self, row: Row, step: Step, machines: list[str]) -> list[str]:
        """Any of whom may do it. Where it names none, the skills decide."""
        table = self._operations
        text = table.name(row, Role.WORKER)
        if not self.labels.find(text):
            if is_blank(text):
                return []
            if means_nobody(text, ()) or means_all(text):
                self._demands.append((row, step, machines, []))
                return []
        names = [self._worker(row, one) for one in names_in(text, self.labels.find, _EITHER)]
        if not names:
            table.sheet.fail(row, table.columns[Role.WORKER], "nobody may do this operation")
        if len(machines) > 1:
            self._demands.append((row, step, machines, names))
        return list(dict.fromkeys(names))

    def _worker(self, row: Row, text: str) -> str:
        table, column = self._operations, self._operations.columns[Role.WORKER]
        if not self.labels.find(text) and re.search(_TOGETHER, text):
            cause = f"{excerpt(text)} needs several workers at once, which we cannot plan"
            table.sheet.fail(row, column, f"{cause}; part a choice with |")
        if self._tables and not self.labels.find(text):
            table.sheet.fail(row, column, str(unknown("worker", text, self.labels.index)))
        return named(self.labels, text, table, row, self._remarks)

    def read_skills(self) -> None:
        """Once all machines are known."""
        known = self._machines.known()
        for table in self._tables:
            for row in table.rows():
                if worker := self.labels.find(table.text(row, Role.WORKER)):
                    with self._remarks.gathering():
                        self._skills[worker].update(self._skills_in(table, row, known))
        skilled = {machine for own in self._skills.values() for machine in own}
        for row, step, machines, workers in self._demands:
            if not step.is_over:
                self._check_demand(row, machines, workers, skilled)

    def _skills_in(self, table: Table, row: Row, known: Labels) -> list[str]:
        names = [(at, title) for at, title in table.machines.items() if _is_ticked(table, row, at)]
        text = table.name(row, Role.SKILLS)
        if known.find(text) or not means_nobody(text, ()):
            own = names_in(text, known.find, f"{_TOGETHER}|{_EITHER}")
            names += [(table.columns[Role.SKILLS], name) for name in own]
        machines: list[str] = []
        for column, name in names:
            with located(table.sheet.where(row, column)):
                if found := known.find(name) or known.find(name.removesuffix(".0")):
                    machines += self._machines.members(found)
                elif means_all(name):
                    machines += self._machines.labels.index
                else:
                    remedy = "one with no work today goes in a table of machines"
                    raise InputError(f"{unknown('machine', name, known.index)}; {remedy}")
        return machines

    def _check_demand(
        self, row: Row, machines: list[str], workers: list[str], skilled: set[str]
    ) -> None:
        table, column = self._operations, self._operations.columns[Role.WORKER]
        for machine in machines:
            name = excerpt(machine)
            for worker in workers:
                if self._skills[worker] and machine not in self._skills[worker]:
                    cause = f"{excerpt(worker)} may do this on {name} too, which is not their skill"
                    self._remarks.note(table.sheet, row, column, cause, kind="unskilled")
            needs_nobody = means_nobody(row.text(column), ())
            if not workers and needs_nobody and machine in skilled:
                cause = f"{name} is in a worker's skills, so none of its work can be unattended"
                self._remarks.refuse(table.sheet, row, column, cause)
            if not workers and not needs_nobody and machine not in skilled:
                cause = f"nobody may do this operation: {name} is in no worker's skills"
                self._remarks.refuse(table.sheet, row, column, cause)

    def arguments(self) -> dict[str, Any]:
        """Of `Instance`. Without a table they are sorted, so the order of rows changes nothing."""
        names = list(self.labels.index)
        return {
            "workers": names if self._tables else sorted(names, key=natural_order),
            "skills": {worker: sorted(own) for worker, own in self._skills.items() if own},
            "attendance": self._machines.attendance if names else {},
        }


def _is_ticked(table: Table, row: Row, column: int) -> bool:
    """A number is a level of skill."""
    text = row.text(column)
    if is_number(text):
        return table.sheet.number(row, column) > 0
    if (is_ticked := says_yes(text)) is None:
        table.sheet.fail(row, column, f"{excerpt(text)} is no mark of a skill; write x, or nothing")
    return is_ticked
