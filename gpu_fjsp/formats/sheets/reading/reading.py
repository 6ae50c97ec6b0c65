"""A reading: what each sheet, column and row of a shop's file is taken to be."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.roles import OPERATION_KINDS, Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import ADDED_ROW
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import TIMED_ROLES, TimeFormat
from gpu_fjsp.model.ticks import Number

KINDS_IN_WORDS = {
    Kind.LONG: "operations, with a row for each machine of each",
    Kind.WIDE: "operations, with a column for each machine",
    Kind.FLOW: "jobs that visit the machine columns in turn",
    Kind.ROUTES: "the machine of each job's steps",
    Kind.ROUTE_TIMES: "the time of each job's steps",
    Kind.SETUP_LIST: "setups, as a list",
    Kind.SETUP_MATRICES: "setups, as matrices",
}
_MOST_TITLES_IN_LINE = 8


@dataclass(frozen=True)
class Reading:
    tables: Mapping[Kind, Sequence[Table]]
    """Of every kind. A sheet of setup matrices has its first row for a header."""
    notes: Sequence[str] = ()
    problems: Sequence[str] = ()
    times: TimeFormat | None = None
    """None if a problem stopped the reading before it got so far."""
    settings: Mapping[str, str] = field(default_factory=dict)
    cannot_run: Set[Number] = frozenset()
    """The numbers that mark a machine as ineligible."""
    setups_by: str = "job"
    """What the tables of setups name."""
    weights: Mapping[str, Number] = field(default_factory=dict)
    """By the text of a priority."""
    are_rows_choices: bool = False
    """Whether all the rows of a job are one operation."""

    @property
    def operations(self) -> tuple[Kind, Table]:
        return next((kind, table) for kind in OPERATION_KINDS for table in self.tables[kind])

    def summary(self) -> str:
        """In one line."""
        kind, table = self.operations
        columns = [
            f"{role.replace('_', ' ')} = {excerpt(table.title(role))}" for role in table.columns
        ]
        machines = list(map(excerpt, table.machines.values()))
        if kind != Kind.ROUTES and machines:
            more = ", ..." * (len(machines) > _MOST_TITLES_IN_LINE)
            columns.append(f"machines = {', '.join(machines[:_MOST_TITLES_IN_LINE])}{more}")
        others = [
            own.replace("_", " ") for own, tables in self.tables.items() if tables and own != kind
        ]
        parts = [f"a {kind} table with {', '.join(columns)}"]
        parts += ["each job runs on one of its machines"] * self.are_rows_choices
        parts += [f"also {', '.join(others)}"] * bool(others)
        unit = self.times and self.times.unit
        return "; ".join(parts + [f"times in {unit}"] * bool(unit))

    def sections(self) -> Iterator[tuple[str, list[list[str]]]]:
        """For each table a heading, and each column's title, role and unit."""
        for kind in sorted(self.tables, key=lambda kind: kind not in OPERATION_KINDS):
            for table in self.tables[kind]:
                heading = f"{table.sheet.place or 'The table'}: {KINDS_IN_WORDS.get(kind, kind)}"
                if kind == Kind.SETUP_MATRICES:
                    yield heading, []
                    continue
                rows = sum(1 for _ in table.rows())
                number = table.header.number
                origin = "from --titles" if number == ADDED_ROW else f"in row {number}"
                heading += f" (titles {origin}, rows read: {rows:,})"
                yield heading, list(_columns_of(kind, table))


def _columns_of(kind: Kind, table: Table) -> Iterator[list[str]]:
    of_routes = kind in (Kind.ROUTES, Kind.ROUTE_TIMES)
    usual = "step" if of_routes else "skill" if kind == Kind.WORKERS else Role.MACHINE
    roles: dict[int, str] = dict.fromkeys(table.machines, usual)
    roles |= dict.fromkeys(table.weekdays, "hours")
    for role, column in table.columns.items():
        roles[column] = f"{roles[column]} and {role}" if column in roles else role
    for column in sorted({*roles, *table.header.filled}):
        is_timed = column in table.machines or roles.get(column) in TIMED_ROLES
        unit = table.unit(column) if is_timed else None
        yield [table.header.text(column), roles.get(column, "not read"), unit or ""]
