"""A row of units under the titles, which becomes part of them."""

import re
from collections.abc import Mapping
from itertools import pairwise

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import NAMING_ROLES, Row, Sheet
from gpu_fjsp.formats.sheets.reading.draft import MOST_TITLE_ROWS
from gpu_fjsp.formats.sheets.vocabulary.titles import FOREIGN_UNITS, role_of, unit_of
from gpu_fjsp.formats.sheets.vocabulary.units import UNIT_WORDS

_UNIT = re.compile(
    rf"(?:in )?(?P<unit>(?:{'|'.join([*UNIT_WORDS, *FOREIGN_UNITS])}|[km]?w|%)\.?"
    r"(?: ?(?:/|per) ?(?:piece|pcs?|unit|part|item|ea))?)|"
    r"pcs?\.?|pieces|ea|units|mm|cm|m|eur|usd|[€$£]|date|datetime|"
    r"(?:dd|mm|yyyy)[./-](?:dd|mm)[./-](?:dd|yy|yyyy)(?: hh:mm(?::ss)?)?",
    re.IGNORECASE,
)
_FILLER = re.compile(r"[-–—#]*|n/a|units?:?|text|id|name|no\.?|nr\.?|number", re.IGNORECASE)
_BRACKETS, _DASHES = "()[] ", "-–—"
_OF_NAMES = (*NAMING_ROLES, Role.SEQUENCE, Role.SHIFT, Role.CORNER, Role.TURNED_CORNER)


def lift_units(sheet: Sheet, roles: Mapping[str, Role]) -> dict[str, str]:
    """Returns the titles that have changed, folded, each with its new form."""
    rows = sheet.rows[:MOST_TITLE_ROWS]
    margin = min(row.filled[0] for row in rows)
    for header, below in pairwise(rows):
        if len(header.filled) > 1 and _holds_units(below, header, margin, roles):
            return _lift(sheet, header, below, roles)
        if sum(bool(role_of(header.text(column))) for column in header.filled) > 1:
            break
    return {}


def _holds_units(row: Row, header: Row, margin: int, roles: Mapping[str, Role]) -> bool:
    """A job or a machine may be called S, and a setting is called unit."""
    texts = {at: row.text(at) for at in row.filled if row.cell(at) != header.cell(at)}
    units = [at for at, text in texts.items() if not _FILLER.fullmatch(text.strip(_BRACKETS))]
    titled = {
        at: roles.get(folded(header.text(at))) or role_of(header.text(at)) for at in header.filled
    }
    if {Role.JOB, Role.MACHINE} <= set(titled.values()):  # a further column may be in bar or in °C
        units = [at for at in units if titled.get(at) not in (None, Role.IGNORED)]
    for column in units:
        title, text, role = header.text(column), texts[column], titled.get(column)
        bare = text.strip(_BRACKETS)
        is_name = role in _OF_NAMES or (role is None and column == margin)
        is_clock = role in (Role.FROM, Role.TO) and len(bare) > 1
        is_initial = len(text) == 1 and text.isupper()
        may_be_data = bare == text and ((is_name and not is_clock) or is_initial)
        if not title or not _UNIT.fullmatch(bare) or may_be_data or role == Role.VALUE:
            return False
    is_rule = not any(str(cell).strip(_DASHES + _BRACKETS) for cell in row.cells)
    return bool(units) or (is_rule and any(titled.values()))


def _lift(sheet: Sheet, header: Row, row: Row, roles: Mapping[str, Role]) -> dict[str, str]:
    """A title that a merged cell repeats is no unit."""
    changed, titles = {}, list(header.cells)
    for column in row.filled:
        title, match = header.text(column), _UNIT.fullmatch(row.text(column).strip(_BRACKETS))
        if not match or not match["unit"] or row.text(column) == title:
            continue
        unit = f"({match['unit']})"
        if unit_of(title) not in (None, unit_of(unit)):
            sheet.fail(row, column, f"{excerpt(title)} names another unit than the cell below it")
        if (own := unit_of(unit)) and not (roles.get(folded(title)) or role_of(title)):
            sheet.units[column] = own
        else:
            titles[column] = f"{title} {unit}"
            changed[folded(title)] = folded(titles[column])
    # A printed export repeats both rows on each page.
    sheet.rows = [
        Row(one.number, titles) if one.cells == header.cells else one
        for one in sheet.rows
        if one.cells != row.cells
    ]
    return changed
