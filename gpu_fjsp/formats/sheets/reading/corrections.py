"""What the options say of sheets and columns."""

from collections.abc import Sequence

from gpu_fjsp.errors import InputError, excerpt, unknown
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Sheet
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.reading.headers import add_titles

_MOST_SCANNED_ROWS = 5000


def roles_by_option(options: ReadOptions) -> dict[str, Role]:
    """By folded title."""
    roles = {folded(title): Role(role) for role, title in options.columns_by_role}
    return roles | dict.fromkeys(map(folded, options.ignore_columns or ()), Role.IGNORED)


def add_titles_by_option(sheets: Sequence[Sheet], options: ReadOptions) -> None:
    """With no sheet's name, they are for the one that --sheet names, or else for the first."""
    main = dict(options.sheets_by_kind).get("operations")
    for name, titles in options.titles_by_sheet.items():
        called = name or main
        for sheet in [_sheet_called(called, sheets)] if called else sheets[:1]:
            add_titles(sheet, titles)


def kinds_by_option(sheets: Sequence[Sheet], options: ReadOptions) -> dict[Sheet, str]:
    return {_sheet_called(title, sheets): kind for kind, title in options.sheets_by_kind}


def _sheet_called(title: str, sheets: Sequence[Sheet]) -> Sheet:
    named = [one for one in sheets if folded(title) in (folded(one.title), folded(one.place))]
    if not named:
        raise unknown("sheet", title, filter(None, (sheet.title for sheet in sheets)))
    return named[0]


def require_titles(sheets: Sequence[Sheet], roles: dict[str, Role]) -> None:
    tables = (table for sheet in sheets for table in Draft.candidates(sheet, roles))
    seen = (
        {folded(one.header.text(column)) for one in tables for column in one.given} if roles else ()
    )
    for title in roles:
        if title not in seen and (roles[title] != Role.IGNORED or not _has_cell(sheets, title)):
            raise InputError(f"no column is titled {excerpt(title)}")


def _has_cell(sheets: Sequence[Sheet], title: str) -> bool:
    rows = (row for sheet in sheets for row in sheet.rows[:_MOST_SCANNED_ROWS])
    return any(folded(row.text(column)) == title for row in rows for column in row.filled)
