"""Tables whose row of titles is lacking."""

from collections.abc import Iterator
from datetime import time
from typing import Any

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import ADDED_ROW, Row, Sheet
from gpu_fjsp.formats.sheets.reading.draft import MOST_TITLE_ROWS, Draft
from gpu_fjsp.formats.sheets.reading.layouts import roughly
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.dates import is_date
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of

_UNREAD_TITLE = "description"
_OF_OPERATIONS = "job,operation,machine,time"


def add_titles(sheet: Sheet, titles: list[str]) -> None:
    """Above its first row that is more than a heading. A blank title leaves its column unread."""
    first = next(_full_rows(sheet), sheet.rows[0])
    if len(titles) != (width := max(len(row.cells) for row in sheet.rows)):
        raise InputError(
            f"{sheet.place or 'the table'} has {width} columns, but --titles names {len(titles)}"
        )
    header = Row(ADDED_ROW, [title or _UNREAD_TITLE for title in titles])
    sheet.rows = [header, *sheet.rows[sheet.rows.index(first) :]]


def lack_of_titles(sheet: Sheet, example: str = _OF_OPERATIONS) -> str | None:
    """In words, if its first row looks like data."""
    first = next(_full_rows(sheet), sheet.rows[0])
    if not _is_like_data(first):
        return None
    name = f"{excerpt(sheet.title)}=" * bool(sheet.place)
    return (
        f"the titles seem to be lacking, since {sheet.where(first)} looks like data; add a row of "
        f"them, or give them as in --titles {name}{example}"
    )


def doubt_header(table: Draft, remarks: Remarks) -> None:
    """--column can make a row of data the titles, and that row would be lost."""
    if not _is_like_data(table.header) or not table.given:
        return
    cause = (
        "this row is taken for the titles, but looks like data; if the titles are lacking, give "
        f"them as in --titles {_OF_OPERATIONS}"
    )
    times = (table.columns.get(role) for role in (Role.TIME, Role.PIECE_TIME))
    if any(_is_value(table.header.cell(column)) for column in times):
        remarks.refuse(table.sheet, table.header, None, cause)
    else:
        remarks.note(table.sheet, table.header, None, cause)


def _full_rows(sheet: Sheet) -> Iterator[Row]:
    return (row for row in sheet.rows[:MOST_TITLE_ROWS] if len(row.filled) > 1)


def _is_like_data(row: Row) -> bool:
    """A program may title its columns 0, 1, 2."""
    texts = [row.text(column) for column in row.filled]
    counts = ([str(start + place) for place in range(len(texts))] for start in (0, 1))
    return any(map(_is_value, row.cells)) and not any(map(role_of, texts)) and texts not in counts


def _is_value(cell: Any) -> bool:
    return is_date(cell) or isinstance(cell, time) or roughly(cell) is not None
