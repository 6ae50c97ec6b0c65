"""Finding a table of workers, and what its columns are."""

from collections.abc import Mapping

from gpu_fjsp.formats.labels import Labels, folded
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import Sheet
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.vocabulary.ties import LIST_MARKS, means_all, tie_role_of

_MOST_TITLE_ROWS = 10
_PLAIN_TITLES = ("name", "id")


def workers_table(sheet: Sheet, roles: Mapping[str, Role], *, is_titled: bool) -> Draft | None:
    """A sheet whose title does not speak of workers needs a column of skills."""
    rows = sheet.rows[:_MOST_TITLE_ROWS]
    for header in [row for row in rows if len(row.filled) > 1] or rows:
        table = Draft.under(sheet, header, roles)
        if table.has(Role.JOB) or (table.has(Role.MACHINE) and not is_titled):
            return None
        table.claim(Role.WORKER)
        for plain in _PLAIN_TITLES if is_titled else ():
            for column, title in list(table.others.items()):
                if folded(title) == plain and not table.has(Role.WORKER):
                    table.give(Role.WORKER, column)
        has_skills = Role.SKILLS in (*table.columns, *map(tie_role_of, table.others.values()))
        if table.has(Role.WORKER) and (is_titled or has_skills):
            return table
    return None


def settle_skills(table: Draft, machines: Labels) -> None:
    """They are a list in one column, or marks in a column for each machine."""
    table.claim(Role.SKILLS)
    if table.has(Role.MACHINE) and not table.has(Role.SKILLS):
        table.give(Role.SKILLS, table.columns[Role.MACHINE])
    if not table.has(Role.SKILLS):
        table.take_for_machines([at for at, title in table.others.items() if machines.find(title)])
    if not table.has(Role.SKILLS) and not table.machines:
        table.claim(Role.GROUP)
        if table.has(Role.GROUP):
            column = table.columns[Role.GROUP]
            if any(machines.find(row.text(column)) for row in table.rows()):
                table.give(Role.SKILLS, column)


def has_skills_on(machines: Labels, table: Draft) -> bool:
    """A list of staff may have skills such as first aid. Our own title needs no evidence."""
    if table.has(Role.SKILLS) and folded(table.sheet.title) == Kind.WORKERS:
        return True
    cells = (table.text(row, Role.SKILLS) for row in table.rows())
    names = (name for cell in cells for name in (cell, *LIST_MARKS.split(cell)) if name)
    return bool(table.machines) or any(machines.find(one) or means_all(one) for one in names)
