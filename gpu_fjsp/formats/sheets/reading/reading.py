"""A reading: what each sheet, column and row of a shop's file is taken to be."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.problems import Problems
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.reading.table import Table

OPERATION_KINDS = ("long", "wide", "flow", "routes")
KINDS_IN_WORDS = {
    "long": "operations, with a row for each machine of each",
    "wide": "operations, with a column for each machine",
    "flow": "jobs that visit the machine columns in turn",
    "routes": "the machine of each job's steps",
    "route_times": "the time of each job's steps",
    "setup_list": "setups, as a list",
    "setup_matrices": "setups, as matrices",
}
TIMED_ROLES = ("time", "piece_time", "setup", "due", "release", "ready", "start", "end")
_MOST_ALIKE_NOTES = 5
_MOST_TITLES_IN_LINE = 8


@dataclass
class Reading:
    tables: dict[str, list[Table]] = field(default_factory=lambda: defaultdict(list))
    """By kind. A sheet of setup matrices has its first row for a header."""
    problems: Problems = field(default_factory=Problems)
    notes: dict[str, None] = field(default_factory=dict)
    """What the user must be warned of."""
    unit: str | None = None
    _alike_notes: Counter[str] = field(default_factory=Counter)

    def note(
        self, sheet: Sheet, row: Row | None, column: int | None, text: str, kind: str = ""
    ) -> None:
        """Of notes of one `kind`, only the first few are kept."""
        if self._alike_notes[kind] >= _MOST_ALIKE_NOTES:
            return
        place = sheet.place if row is None else sheet.where(row, column)
        if (note := f"{place}: {text}".removeprefix(": ")) not in self.notes:
            self._alike_notes[kind] += bool(kind)
            is_last = self._alike_notes[kind] == _MOST_ALIKE_NOTES
            self.notes[note + "; there may be more like it" * is_last] = None

    def refuse(self, sheet: Sheet, row: Row, column: int | None, cause: str) -> None:
        self.problems.add(f"{sheet.where(row, column)}: {cause}")

    @property
    def operations(self) -> tuple[str, Table]:
        return next((kind, table) for kind in OPERATION_KINDS for table in self.tables[kind])

    def summary(self) -> str:
        """In one line."""
        kind, table = self.operations
        columns = [
            f"{role.replace('_', ' ')} = {excerpt(table.title(role))}" for role in table.columns
        ]
        machines = list(map(excerpt, table.machines.values()))
        if kind != "routes" and machines:
            more = ", ..." * (len(machines) > _MOST_TITLES_IN_LINE)
            columns.append(f"machines = {', '.join(machines[:_MOST_TITLES_IN_LINE])}{more}")
        others = [
            own.replace("_", " ") for own, tables in self.tables.items() if tables and own != kind
        ]
        parts = [f"a {kind} table with {', '.join(columns)}"]
        parts += [f"also {', '.join(others)}"] * bool(others)
        return "; ".join(parts + [f"times in {self.unit}"] * bool(self.unit))

    def sections(self) -> Iterator[tuple[str, list[list[str]]]]:
        """For each table a heading, and each column's title, role and unit."""
        for kind in sorted(self.tables, key=lambda kind: kind not in OPERATION_KINDS):
            for table in self.tables[kind]:
                heading = f"{table.sheet.place or 'The table'}: {KINDS_IN_WORDS.get(kind, kind)}"
                if kind == "setup_matrices":
                    yield heading, []
                    continue
                rows = sum(1 for _ in table.rows())
                heading += f" (titles in row {table.header.number}, rows read: {rows:,})"
                yield heading, list(_columns_of(kind, table))


def _columns_of(kind: str, table: Table) -> Iterator[list[str]]:
    roles = dict.fromkeys(table.machines, "step" if kind.startswith("route") else "machine")
    for role, column in table.columns.items():
        roles[column] = f"{roles[column]} and {role}" if column in roles else role
    for column in sorted({*roles, *table.header.filled}):
        is_timed = column in table.machines or roles.get(column) in TIMED_ROLES
        unit = table.unit(column) if is_timed else None
        yield [table.header.text(column), roles.get(column, "not read"), unit or ""]
