"""Tables of values by instance, as papers publish them."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from gpu_fjsp.campaign.value_columns import Columns, best_known_columns, is_header
from gpu_fjsp.errors import InputError, counted, excerpt, located, warn
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet, is_marked_empty
from gpu_fjsp.formats.sheets.cells.sources import read_sheets
from gpu_fjsp.model.ticks import Number, exact

_MOST_ROWS_ABOVE_HEADER = 10


class Published(NamedTuple):
    """A row. It has the `value` of one run, or else the `best` or the `mean` of several."""

    instance: str
    algorithm: str | None
    seed: int | None
    alpha: Number | None
    value: Number | None
    best: Number | None
    mean: Number | None
    seconds: float | None

    @property
    def series(self) -> tuple[object, ...]:
        return self.instance, self.algorithm, self.alpha

    @property
    def values(self) -> list[Number]:
        """The least first."""
        return [one for one in (self.value, self.best, self.mean) if one is not None]


def read_values(
    path: Path, columns_in: Callable[[list[str]], Columns], decimal: str | None = None
) -> list[Published]:
    """A row that has no value is passed over."""
    with located(path):
        for sheet in read_sheets(Source(path), decimal):
            for place, header in enumerate(sheet.rows[:_MOST_ROWS_ABOVE_HEADER]):
                if is_header(titles := list(map(header.text, range(len(header.cells))))):
                    return _published(sheet, sheet.rows[place + 1 :], columns_in(titles), titles)
        raise InputError("it needs the columns instance and value")


def _published(
    sheet: Sheet, rows: list[Row], columns: Columns, titles: list[str]
) -> list[Published]:
    rows = _without_estimates(rows, titles)
    read = [(row, one) for row in rows if (one := _row(sheet, row, columns))]
    if columns.seed is not None:
        if sum(bool(row.text(columns.seed)) for row in rows) > len(read):
            warn("some seeds have no value, and are passed over; means leave such failures out")
        return [one for _, one in read]
    alike = defaultdict(list)
    for row, one in read:
        alike[one.series].append(row)
    _require_seeds(sheet, [own for own in alike.values() if len(own) > 1], columns, titles)
    return [
        one._replace(value=one.values[0], best=None) if len(alike[one.series]) > 1 else one
        for _, one in read  # several bests of one instance are those of its runs
    ]


def _without_estimates(rows: list[Row], titles: list[str]) -> list[Row]:
    """Our own tables say in `goal` which values are means under noise."""
    goal = titles.index("goal") if "goal" in titles else None
    certain = [row for row in rows if not re.search(r"\bmean\b.* under ", row.text(goal))]
    if len(certain) < len(rows):
        warn(f"passed over {counted(len(rows) - len(certain), 'row')} with values under noise")
    return certain


def _row(sheet: Sheet, row: Row, columns: Columns) -> Published | None:
    def number(place: int | None) -> Number | None:
        return (
            None if place is None or is_marked_empty(row.text(place)) else sheet.number(row, place)
        )

    value, best, mean = map(number, (columns.value, columns.best, columns.mean))
    if (value, best, mean) == (None, None, None):
        return None
    if best is not None and mean is not None and best > mean:
        sheet.fail(row, columns.best, f"the best, {best}, is above the mean, {mean}")
    if columns.algorithm is not None and not row.text(columns.algorithm):
        sheet.fail(row, columns.algorithm, "the algorithm is missing")
    seed, time = number(columns.seed), number(columns.seconds)
    if seed is not None and not isinstance(seed, int):
        sheet.fail(row, columns.seed, "a seed is a whole number")
    names = row.text(columns.instance), row.text(columns.algorithm) or None
    seconds = None if time is None else float(time) * columns.seconds_per_unit
    return Published(*names, seed, number(columns.alpha), value, best, mean, seconds)


def _require_seeds(
    sheet: Sheet, groups: list[list[Row]], columns: Columns, titles: list[str]
) -> None:
    """The rows of a group count as seeds. A column that runs through the same values in each of
    several groups is a setting, unless it counts."""
    if groups and columns.mean is not None:
        cause = "this instance has a mean already; name its algorithm in a column"
        sheet.fail(groups[0][1], None, cause)
    varying = {}
    for place in columns.unread:
        levels = [frozenset(row.text(place) for row in rows) for rows in groups]
        if any(len(own) > 1 and not _is_count(own) for own in levels):
            varying[excerpt(titles[place])] = len(levels) > 1 and len(set(levels)) == 1
    remedy = 'Call a column "algorithm" if it names one, or number the runs in a column "seed".'
    for title in (title for title, is_setting in varying.items() if is_setting):
        raise InputError(f"the rows of each instance differ in {title}. {remedy}")
    if varying:
        warn(
            f"rows that differ in {' and '.join(varying)} count as runs of one algorithm. {remedy}"
        )


def _is_count(texts: frozenset[str]) -> bool:
    return any(texts == set(map(str, range(first, first + len(texts)))) for first in (0, 1))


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
        else ((one.instance, one.values[0]) for one in read_values(Path(given), best_known_columns))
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
