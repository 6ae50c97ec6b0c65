"""Orders that name a product, beside routings by product."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.labels import Labels, squeezed
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.reading.rows import pass_over_summaries
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.titles import ID, spaced
from gpu_fjsp.model import limits

_PRODUCT = re.compile(f"(product|part|item|article|material|sku) {ID}")
_JOB_TITLE, _UNREAD_TITLE = "job", "description"


def with_orders_routed(
    sheets: Sequence[Sheet], roles: Mapping[str, Role], fixed: Container[Sheet], remarks: Remarks
) -> list[Sheet]:
    """The routings become operations: each order gets the rows of its product. Those keep their
    numbers and columns, so a fault is still named by its cell."""
    free = [sheet for sheet in sheets if sheet not in fixed]
    tables = [one for sheet in free if (one := next(Draft.candidates(sheet, roles), None))]
    routings = [one for one in tables if one.has(Role.MACHINE) and _has_times(one)]
    orders = [one for one in tables if one.has(Role.JOB) and not one.has(Role.MACHINE)]
    if any(one.has(Role.JOB) for one in routings):
        return list(sheets)
    for routing, listed in ((one, other) for one in routings for other in orders):
        if columns := next(_product_columns(routing, listed), None):
            pass_over_summaries(listed, remarks)
            changed = {
                routing.sheet: _routed(routing, listed, *columns, remarks),
                listed.sheet: _retitled(listed, columns[1]),
            }
            return [changed.get(sheet, sheet) for sheet in sheets]
    return list(sheets)


def _has_times(table: Draft) -> bool:
    return table.has(Role.TIME) or table.has(Role.PIECE_TIME)


def _product_columns(routing: Draft, orders: Draft) -> Iterator[tuple[int, int]]:
    """Pairs of one in each table that have a product in common."""
    for own in (at for at, title in routing.others.items() if _PRODUCT.fullmatch(spaced(title))):
        known = Labels({row.text(own) for row in routing.rows()} - {""}, squeezed)
        for other, title in orders.others.items():
            cells = (row.text(other) for row in orders.rows())
            if _PRODUCT.fullmatch(spaced(title)) and any(map(known.find, cells)):
                yield own, other


def _routed(routing: Draft, orders: Draft, own: int, other: int, remarks: Remarks) -> Sheet:
    """A blank product is the one above."""
    products, steps, product = Labels(form=squeezed), defaultdict(list), ""
    for row in routing.rows():
        if text := row.text(own):
            product = products.find(text) or products.add(text)
        steps[product].append(row)

    width = max(len(row.cells) for row in routing.sheet.rows)
    header = _with_cell(_with_cell(routing.header, own, _UNREAD_TITLE), width, _JOB_TITLE)
    rows, seen = [header], set()
    for order in orders.rows():
        job, product = orders.text(order, Role.JOB), order.text(other)
        if job in seen:
            remarks.refuse(orders.sheet, order, None, f"order {excerpt(job)} has a second row")
        elif (known := products.find(product)) is None:
            remarks.refuse(orders.sheet, order, other, f"product {excerpt(product)} has no routing")
        else:
            limits.SHEET_CELLS.enforce(width * (len(rows) + len(steps[known])))
            rows += [_with_cell(row, width, job) for row in steps[known]]
        seen.add(job)
    return replace(routing.sheet, rows=rows)


def _retitled(orders: Draft, column: int) -> Sheet:
    """Its column of products has been used, and needs no warning."""
    header = _with_cell(orders.header, column, _UNREAD_TITLE)
    return replace(orders.sheet, rows=[header, *orders.rows()])


def _with_cell(row: Row, column: int, cell: str) -> Row:
    cells = row.cells + [""] * (column + 1 - len(row.cells))
    cells[column] = cell
    return Row(row.number, cells)
