"""The weights for which a file's priorities stand."""

from collections.abc import Mapping, Sequence
from typing import Any

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.priorities import first_by_title, level_of, scale_of
from gpu_fjsp.model.ticks import Number

Cells = dict[str, tuple[Table, Row]]
"""Each text, with the first row that has it."""


def weights_of(
    tables: Sequence[Draft], first: str | None, remarks: Remarks
) -> Mapping[str, Number]:
    """By a cell's text. `first` is what an option or a setting says of priority 1."""
    if not (cells := _cells_of(tables)):
        return {}
    table = next(one for one in tables if one.has(Role.PRIORITY))
    title, column = table.title(Role.PRIORITY), table.columns[Role.PRIORITY]
    scales = set(map(scale_of, cells))
    if len(scales) == 1 and None not in scales:
        weights = _ranks({text: level_of(text) for text in cells}, tables)
        ranked = sorted(weights, key=weights.__getitem__, reverse=True)
        spelt = ", ".join(f"{text} = {weights[text]}" for text in ranked)
        cause = f"the column {excerpt(title)} is read as the weights {spelt}"
        remarks.note(table.sheet, table.header, column, cause)
        return weights
    numbers = {
        text: own.sheet.number(row, own.columns[Role.PRIORITY])
        for text, (own, row) in cells.items()
    }
    if (first := first or first_by_title(title)) == "highest":
        return _ranks({text: -number for text, number in numbers.items()}, tables)
    if first is None and column not in table.given:
        cause = (
            f"the column {excerpt(title)} is read as the weight: a higher number counts more in "
            "weighted_tardiness; say --priority-1 highest if 1 comes first, or --priority-1 lowest"
        )
        remarks.note(table.sheet, table.header, column, cause)
    return numbers


def _cells_of(tables: Sequence[Table]) -> Cells:
    cells: Cells = {}
    for table in tables:
        for row in table.rows() if table.has(Role.PRIORITY) else ():
            cells.setdefault(table.text(row, Role.PRIORITY), (table, row))
    return {text: cell for text, cell in cells.items() if not is_marked_empty(text)}


def _ranks(urgencies: Mapping[str, Any], tables: Sequence[Table]) -> dict[str, Number]:
    """From 1 for the least urgent, so that a 999 does not make 1 and 2 count nearly the same."""
    levels = sorted(set(urgencies.values()))
    ranks = {level: rank for rank, level in enumerate(levels, 1 + _lacks_some(tables))}
    return {text: ranks[level] for text, level in urgencies.items()}


def _lacks_some(tables: Sequence[Table]) -> bool:
    """Whether a job has no priority, and so takes the weight 1."""
    has_one: dict[str, bool] = {}
    for table in tables:
        job = ""
        for row in table.rows():
            job = folded(table.text(row, Role.JOB)) or job
            has_one[job] = has_one.get(job) or not is_marked_empty(table.text(row, Role.PRIORITY))
    return not all(has_one.values())
