"""The tables of transport times, breaks, breakdowns and shifts. Their titles name them."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, unknown
from gpu_fjsp.formats.labels import Labels, folded
from gpu_fjsp.formats.sheets.cells import Row, Sheet
from gpu_fjsp.formats.sheets.table import Table, is_marked_empty
from gpu_fjsp.model.extensions.clock import Clock
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import OTHER_MACHINES
from gpu_fjsp.model.ticks import Number

_TITLES = {
    "transport": ("transport", "transports", "transport times", "transport time"),
    "breaks": ("breaks", "break", "downtime", "maintenance"),
    "breakdowns": ("breakdowns", "breakdown"),
    "shifts": ("shifts", "shift"),
}
PARTS = tuple(_TITLES)
_ALL_WORDS = (OTHER_MACHINES, "all", "all machines")


def part_of(sheet: Sheet) -> str | None:
    title = folded(sheet.title.replace("_", " "))
    return next((part for part, titles in _TITLES.items() if title in titles), None)


class ExtensionTables:
    def __init__(self, machines: Labels, clock: Clock | None) -> None:
        self._machines = machines
        self._clock = clock
        self._lists: dict[str, dict[str, Any]] = defaultdict(dict)

    def read(self, part: str, sheet: Sheet) -> None:
        if part == "transport":
            self._read_transport(sheet)
        elif part == "shifts":
            table = _table_with(sheet, ("shift",))
            table.read_only("machine", "shift")
            for row, machine in self._by_machine(table):
                self._lists[part].setdefault(machine, []).append(table.required(row, "shift"))
        else:
            table = _table_with(sheet, ("start", "end"), ("from", "to"))
            ends = ("start", "end") if table.has("start", "end") else ("from", "to")
            table.read_only("machine", *ends)
            for row, machine in self._by_machine(table):
                span = [sheet.moment(row, table.columns[kind]) for kind in ends]
                if span[1] < span[0]:
                    sheet.fail(row, None, "this break ends before it begins")
                self._lists[part].setdefault(machine, []).append(span)

    @property
    def arguments(self) -> dict[str, Any]:
        """For `Instance`."""
        lists, clock = dict(self._lists), self._clock
        if shifts := lists.pop("shifts", None):
            if clock is None:
                raise InputError("shifts need the settings origin and unit")
            clock = dataclasses.replace(clock, shifts=shifts)
        return lists | {"clock": clock}

    def _by_machine(self, table: Table) -> Iterator[tuple[Row, str]]:
        """Without a column of machines, a table is for all."""
        for row in table.rows():
            text = table.required(row, "machine") if table.has("machine") else OTHER_MACHINES
            is_all = folded(text) in _ALL_WORDS and not self._machines.find(text)
            yield row, OTHER_MACHINES if is_all else self._machine(table.sheet, row, text)

    def _read_transport(self, sheet: Sheet) -> None:
        for row, source, target, time in _transport_cells(sheet):
            source, target = (self._machine(sheet, row, name) for name in (source, target))
            if self._lists["transport"].setdefault(source, {}).setdefault(target, time) != time:
                sheet.fail(row, None, f"a second, different time to {excerpt(target)}")

    def _machine(self, sheet: Sheet, row: Row, text: str) -> str:
        if (name := self._machines.find(text)) is None:
            sheet.fail(row, None, str(unknown("machine", text, self._machines.index)))
        return name


def _transport_cells(sheet: Sheet) -> Iterator[tuple[Row, str, str, Number]]:
    """Of a list, or of a matrix whose corner says which way it runs."""
    table = _table_with(sheet, ("from", "to", "time"), ("corner",))
    if not table.has("corner"):
        table.read_only("from", "to", "time")
    for row in table.rows():
        if table.has("corner"):
            source, cells = table.required(row, "corner"), table.others
        else:
            source, cells = (
                table.required(row, "from"),
                {table.columns["time"]: table.required(row, "to")},
            )
        for column, target in cells.items():
            if not is_marked_empty(row.text(column)):
                yield row, source, target, sheet.time(row, column)


def _table_with(sheet: Sheet, *choices: tuple[str, ...]) -> Table:
    for table in Table.candidates(sheet):
        if any(table.has(*kinds) for kinds in choices):
            return table
    raise InputError(f"{sheet.place}: it needs the columns {', '.join(choices[0])}")


def extension_tables(instance: Instance) -> dict[str, list[list[Any]]]:
    """Each has a header, and perhaps no more."""

    def listed(lists: Any) -> list[list[Any]]:
        return [[machine, *span] for machine, spans in lists.items() for span in spans]

    shifts = instance.clock.shifts if instance.clock else {}
    return {
        "transport": [
            ["from", "to", "time"],
            *listed({a: row.items() for a, row in instance.transport.items()}),
        ],
        "breaks": [["machine", "start", "end"], *listed(instance.breaks)],
        "breakdowns": [["machine", "start", "end"], *listed(instance.breakdowns)],
        "shifts": [
            ["machine", "shift"],
            *([name, one] for name, own in shifts.items() for one in own),
        ],
    }
