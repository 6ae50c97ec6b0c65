"""What the title of a table of setups says: for which machine it is, and in which unit."""

import re
from itertools import takewhile

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import Labels, folded
from gpu_fjsp.formats.sheets.cells.sheet import Row
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.vocabulary.titles import unit_of
from gpu_fjsp.formats.sheets.vocabulary.units import UNIT_WORDS

SETUP_WORD = re.compile(r"(set[ -]?ups?|change[ -]?overs?)([ _-]*(times?|matrix))?", re.IGNORECASE)

_UNIT = re.compile(
    rf"[(\[]\s*(in )?({'|'.join(UNIT_WORDS)})\s*[)\]]|\bin ({'|'.join(UNIT_WORDS)})\b", re.I
)
_NO_MACHINE = re.compile(
    r"(all|by|for|per|jobs?|family|families|machines?|list|table|data|sequence|dependent|[ _-])*",
    re.IGNORECASE,
)
_POINTER = re.compile(
    r"^((on|for|of|at)\s+)?(the\s+)?((machine|resource|work ?cent(er|re))[ .:_=-]*)?", re.I
)
_MOST_MACHINES_SOUGHT = 1000


def is_title(row: Row) -> bool:
    """One cell; or `Machine:` and then a name."""
    filled = row.filled
    return len(filled) == 1 or (len(filled) == 2 and row.text(filled[0]).endswith(":"))


def text_of(row: Row) -> str:
    return " ".join(map(row.text, row.filled))


def unit_of_sheet(table: Table) -> str | None:
    """From its name, from a title above its table, or from a matrix's corner."""
    rows = table.sheet.rows
    titles = [table.sheet.title, *map(text_of, takewhile(is_title, rows))]
    if not table.columns:
        if len(units := set(table.sheet.units.values())) > 1:
            table.sheet.fail(table.header, None, "the columns of a matrix must have one unit")
        titles += [f"({unit})" for unit in units]
        titles += [row.text(row.filled[0]) for row in rows[len(titles) - 1 :][:1]]
    return next(filter(None, map(unit_in, titles)), None)


def unit_in(title: str) -> str | None:
    match = _UNIT.search(title)
    return unit_of(f"({match[0].strip('()[]')})") if match else None


def machine_in(title: str, machines: Labels, *, must_tell: bool) -> str | None:
    """The machine of "M1", "Setups M1" or "Changeover times for Booth (min)".

    A mistyped machine must not pass for all machines. So a title that points at one is refused, and
    with `must_tell` also any that says more than "setups".
    """
    rest = SETUP_WORD.sub("", _UNIT.sub("", title)).strip(" ._-:()–")
    bare = _POINTER.sub("", rest)
    if machine := machines.find(title) or machines.find(rest) or machines.find(bare):
        return machine
    mentioned = [
        name
        for name in list(machines.index)[:_MOST_MACHINES_SOUGHT]
        if not name.isdigit()
        and re.search(rf"(?<!\w){re.escape(folded(name))}(?!\w)", folded(rest))
    ]
    mentioned = [
        one for one in mentioned if not any(one != other and one in other for other in mentioned)
    ]
    if len(mentioned) == 1:
        return mentioned[0]
    if mentioned or ((must_tell or bare != rest) and not _NO_MACHINE.fullmatch(rest)):
        raise InputError(
            f'the title {excerpt(title)} names no machine, or several; for all, call it "setups"'
        )
    return None
