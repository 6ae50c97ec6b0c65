"""Tables of values by instance, as papers publish them."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from gpu_fjsp.errors import InputError, counted, excerpt, located, warn
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.sheets.cells import Row, Sheet, is_marked_empty
from gpu_fjsp.formats.sheets.sources import read_sheets
from gpu_fjsp.model.ticks import Number, exact

_INSTANCE_TITLES = ("instance", "name", "problem", "instance name")
_VALUE_TITLES = ("objective", "value", "best known", "makespan", "cmax", "best", "ub")
"""Of several, the first counts."""
_SECONDS_TITLES = ("seconds", "time", "time (s)", "cpu", "cpu (s)")


class Published(NamedTuple):
    instance: str
    value: Number
    seed: int | None
    seconds: float | None


def read_values(
    path: Path, column: str | None = None, decimal: str | None = None
) -> list[Published]:
    """`column` is the title of the values. A row that has no value is passed over."""
    with located(path):
        for sheet in read_sheets(Source(path), decimal):
            for header in sheet.rows[:10]:
                titles = {
                    folded(header.text(place).replace("_", " ")): place
                    for place in range(len(header.cells))
                }
                if _first_of(titles, _INSTANCE_TITLES) is not None:
                    return _rows_under(sheet, header, titles, column)
        raise InputError("it needs the columns instance and value")


def _rows_under(
    sheet: Sheet, header: Row, titles: dict[str, int], column: str | None
) -> list[Published]:
    name, seed, seconds = (
        _first_of(titles, one) for one in (_INSTANCE_TITLES, ["seed", "run"], _SECONDS_TITLES)
    )
    others = [place for place in titles.values() if place not in (name, seed, seconds)]
    value = _first_of(titles, [folded(column.replace("_", " "))] if column else _VALUE_TITLES)
    if value is None and (column or len(others) != 1):
        listed = ", ".join(map(header.text, others))
        raise InputError(f"say with --column which of these holds the values: {listed}")
    value = others[0] if value is None else value

    def number(row: Row, place: int | None) -> Number | None:
        return (
            None if place is None or is_marked_empty(row.text(place)) else sheet.number(row, place)
        )

    found = []
    for row in sheet.rows[sheet.rows.index(header) + 1 :]:
        if (own := number(row, value)) is not None:
            own_seed, time = number(row, seed), number(row, seconds)
            if own_seed is not None and not isinstance(own_seed, int):
                sheet.fail(row, seed, "a seed is a whole number")
            found.append(
                Published(row.text(name), own, own_seed, None if time is None else float(time))
            )
    return found


def _first_of(titles: dict[str, int], wanted: Iterable[str]) -> int | None:
    return next((titles[title] for title in wanted if title in titles), None)


def meant_name(text: str, names: Iterable[str]) -> str | None:
    """Tables say MK01 or mk01.fjs for brandimarte/mk01."""
    listed = list(dict.fromkeys(names))
    if text in listed:
        return text
    short = re.sub(r"\.(fjs|txt|json)$", "", folded(text))
    fitting = [name for name in listed if short in (folded(name), folded(name).rpartition("/")[2])]
    if len(fitting) > 1:
        raise InputError(f"{excerpt(text)} may be {' or '.join(fitting)}; write the whole name")
    return fitting[0] if fitting else None


def best_known_values(
    given: str | os.PathLike[str] | Mapping[str, float] | None, names: list[str]
) -> dict[str, float]:
    """By the instances' own names."""
    if given is None:
        return {}
    rows = (
        given.items()
        if isinstance(given, Mapping)
        else (one[:2] for one in read_values(Path(given)))
    )
    values: dict[str, float] = {}
    for text, written in rows:
        with located(f"the best known value of {text}"):
            number = exact(written)
            value = number if isinstance(number, int) else float(number)
            if (name := meant_name(text, names)) and values.setdefault(name, value) != value:
                raise InputError("it is given twice")
    if lacking := sorted(set(names) - values.keys()):
        count = counted(len(lacking), "instance")
        warn(f"the best known values name no value for {count}, such as {lacking[0]}")
    return values
