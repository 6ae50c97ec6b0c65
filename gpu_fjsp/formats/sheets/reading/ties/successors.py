"""A column that says what comes next, which is read as what each comes after."""

from collections import defaultdict

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.labels import Labels, folded, loose
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.ties import LIST_MARKS, is_blank, names_successors

Steps = dict[str, list[Row]]
"""A job's rows, by their operation."""

_END_MARKS = ("0", "end", "none", "finish", "done", "stock")
_NONE = "-"


def settle_successors(table: Draft, jobs: Labels, remarks: Remarks) -> None:
    """A job's successor is its parent. A column that names neither stays unread."""
    titles = ((at, table.header.text(at)) for at in table.header.filled if at not in table.given)
    for column in [at for at, title in titles if names_successors(title)]:
        routes = _routes_named_in(table, column)
        if routes and not table.has(Role.AFTER):
            table.give(Role.AFTER, column)
            for steps in routes:
                with remarks.gathering():
                    _turn(table, column, steps)
        elif not routes and not table.has(Role.PARENT):
            names = (name for row in table.rows() for name in _names_in(row.text(column), jobs))
            if any(map(jobs.find, names)):
                table.give(Role.PARENT, column)


def _routes_named_in(table: Draft, column: int) -> list[Steps]:
    """By the operations or else by the sequence, whichever the column speaks of."""
    for role in filter(table.has, (Role.OPERATION, Role.SEQUENCE)):
        routes: dict[str, Steps] = defaultdict(lambda: defaultdict(list))
        job = step = ""
        for row in table.rows():
            job, step = folded(table.text(row, Role.JOB)) or job, table.text(row, role) or step
            routes[job][step].append(row)
        for steps in routes.values():
            labels = Labels(steps, loose)
            if any(
                labels.find(name)
                for step in steps
                for name, _ in _cells(steps[step], column, labels)
            ):
                return list(routes.values())
    return []


def _turn(table: Draft, column: int, steps: Steps) -> None:
    """It writes the predecessors into the cells. A job that fills none stays a chain."""
    labels, earlier = Labels(steps, loose), defaultdict(list)
    for step, rows in steps.items():
        for name, row in _cells(rows, column, labels):
            if later := labels.find(name):
                earlier[later].append(step)
            elif folded(name) not in _END_MARKS:
                table.sheet.fail(row, column, f"the successor {excerpt(name)} is not in this job")
    blanks = [rows[0] for rows in steps.values() if not any(row.text(column) for row in rows)]
    if earlier and len(blanks) > 1:
        cause = f"a blank may mean no successor or the next one; write {_NONE} or its name"
        table.sheet.fail(blanks[0], column, cause)
    for step, rows in steps.items():
        text = "|".join(dict.fromkeys(earlier.get(step, ()))) or _NONE * bool(earlier)
        for row in rows:
            row.cells[:] = Row.of(
                0, [*map(row.cell, range(column)), text, *row.cells[column + 1 :]]
            ).cells


def _cells(rows: list[Row], column: int, labels: Labels) -> list[tuple[str, Row]]:
    return [(name, row) for row in rows for name in _names_in(row.text(column), labels)]


def _names_in(text: str, known: Labels) -> list[str]:
    names = [text] if known.find(text) or is_blank(text) else LIST_MARKS.split(text.strip("[]"))
    return [name.strip() for name in names if not is_blank(name.strip())]
