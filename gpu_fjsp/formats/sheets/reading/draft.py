"""A table while it is being recognised: where its header is, and what its columns may be."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType

from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.vocabulary.ties import tie_role_of
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of, usual_role

MOST_TITLE_ROWS = 50


@dataclass(frozen=True, eq=False)
class Draft(Table):
    columns: dict[Role, int] = field(default_factory=dict)
    machines: dict[int, str] = field(default_factory=dict)
    passed_over: set[int] = field(default_factory=set)
    weekdays: dict[int, str] = field(default_factory=dict)
    others: dict[int, str] = field(default_factory=dict)
    """The titles of the columns that have no role."""
    rivals: dict[int, Role] = field(default_factory=dict)
    """Of those, the ones that have as good a claim to a role as the column that has it."""
    given: set[int] = field(default_factory=set)
    """The columns that an option names."""

    @classmethod
    def candidates(cls, sheet: Sheet, roles: Mapping[str, Role] | None = None) -> Iterator["Draft"]:
        """Each of the first rows as the header: first those with several known titles.

        `roles` are the user's own, by folded title.
        """
        tables = [cls.under(sheet, row, roles or {}) for row in sheet.rows[:MOST_TITLE_ROWS]]
        for table, below in zip(tables, [*tables[1:], None], strict=True):
            if len(table.columns) > 1 and not (below and below._is_lower_half_of(table)):
                yield table
        single = [table for table in tables if len(table.columns) == 1]
        yield from sorted(single, key=lambda table: not table.others)

    def _is_lower_half_of(self, above: "Draft") -> bool:
        """Of a header whose cells are merged over two rows."""
        return len(self.columns) > 1 and all(
            self.header.cell(column) == above.header.cell(column)
            for column in self.columns.values()
        )

    @classmethod
    def under(cls, sheet: Sheet, header: Row, roles: Mapping[str, Role]) -> "Draft":
        """An option wins over a usual title, and that over a longer one."""
        table = cls(sheet, header)
        titles = {column: header.text(column) for column in header.filled}
        table.given.update({column for column, title in titles.items() if folded(title) in roles})
        for read in (lambda title: roles.get(folded(title)), usual_role, role_of):
            taken = set(table.columns)
            for column, title in list(titles.items()):
                if (role := read(title)) is None or role in taken:
                    continue
                del titles[column]
                if role != Role.IGNORED and table.columns.setdefault(role, column) != column:
                    table.others[column], table.rivals[column] = title, role
        table.others.update(titles)
        if table.has(Role.OPERATION_NAME) and not table.has(Role.OPERATION):
            table.columns[Role.OPERATION] = table.columns.pop(Role.OPERATION_NAME)
        return replace(table, others=dict(sorted(table.others.items())))

    def drop(self, role: Role) -> None:
        """Its column is not read after all."""
        if role in self.columns:
            self.others[self.columns[role]] = self.title(role)
            del self.columns[role]

    def titled(self, role: Role) -> list[int]:
        """The columns whose titles fit a role of `tie_role_of`, and that are free to take it."""
        weak = (self.columns.get(one) for one in (Role.FROM, Role.QUANTITY))
        free = sorted({*self.others, *(at for at in weak if at is not None)} - self.given)
        return [column for column in free if tie_role_of(self.header.text(column)) == role]

    def give(self, role: Role, column: int) -> None:
        """The column loses any other role."""
        for other in [one for one, at in self.columns.items() if at == column]:
            del self.columns[other]
        self.others.pop(column, None)
        self.rivals.pop(column, None)
        self.columns[role] = column

    def claim(self, role: Role) -> None:
        """For the first column that is `titled` so, unless an option names another."""
        for column in [] if self.has(role) else self.titled(role)[:1]:
            self.give(role, column)

    def take_for_machines(self, columns: list[int]) -> None:
        self.machines.update({column: self.others.pop(column) for column in columns})

    def settled(self) -> Table:
        columns, machines = MappingProxyType(self.columns), MappingProxyType(self.machines)
        passed_over, weekdays = frozenset(self.passed_over), MappingProxyType(self.weekdays)
        return Table(self.sheet, self.header, columns, machines, passed_over, weekdays)


Drafts = dict[Kind, list[Draft]]
