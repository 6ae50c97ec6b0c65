"""Orders that name a product, beside routings by product."""

import re
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from itertools import product

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.reading.rows import pass_over_summaries
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.statuses import says_done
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
    routings = [one for one in tables if one.has(Role.MACHINE) and one.has_times]
    orders = [one for one in tables if one.has(Role.JOB) and not one.has(Role.MACHINE)]
    if any(one.has(Role.JOB) for one in routings):
        return list(sheets)
    for routing, listed in ((one, other) for one in routings for other in orders):
        if columns := _product_columns(routing, listed):
            _refuse_quantities(routing, listed, remarks)
            pass_over_summaries(listed, remarks)
            changed = {
                routing.sheet: _routed(routing, listed, *columns, remarks),
                listed.sheet: _retitled(listed, columns[1]),
            }
            return [changed.get(sheet, sheet) for sheet in sheets]
    return list(sheets)


def _product_columns(routing: Draft, orders: Draft) -> tuple[int, int] | None:
    """One in each table, with a product in common. An ID wins over a name."""

    def candidates(table: Draft) -> dict[int, set[str]]:
        columns = (at for at, title in table.others.items() if _PRODUCT.fullmatch(spaced(title)))
        return {at: {folded(row.text(at)) for row in table.rows()} - {""} for at in columns}

    both = product(candidates(routing).items(), candidates(orders).items())
    pairs = [(own, other) for (own, ours), (other, theirs) in both if ours & theirs]
    by_id = [pair for pair in pairs if not spaced(routing.others[pair[0]]).endswith("name ")]
    if len(pairs := by_id or pairs) > 1:
        titles = " or ".join(dict.fromkeys(excerpt(routing.others[own]) for own, _ in pairs))
        cause = f"{titles} may name the product; drop the others with --ignore-column"
        raise InputError(f"{routing.sheet.where(routing.header)}: {cause}")
    return next(iter(pairs), None)


def _refuse_quantities(routing: Draft, orders: Draft, remarks: Remarks) -> None:
    """A routing's own would override that of every order."""
    for role in filter(routing.has, (Role.QUANTITY, Role.QUANTITY_DONE)):
        if role == Role.QUANTITY_DONE or orders.has(role):
            title = excerpt(routing.title(role))
            cause = (
                f"a quantity belongs to an order; rename {title}, or say --ignore-column {title}"
            )
            remarks.refuse(routing.sheet, routing.header, routing.columns[role], cause)


def _routed(routing: Draft, orders: Draft, own: int, other: int, remarks: Remarks) -> Sheet:
    """A blank product is the one above."""
    steps, made = defaultdict(list), ""
    for row in routing.rows():
        made = folded(row.text(own)) or made
        steps[made].append(row)

    width = max(len(row.cells) for row in routing.sheet.rows)
    header = _with_cell(_with_cell(routing.header, own, _UNREAD_TITLE), width, _JOB_TITLE)
    rows, seen = [header], set()
    for order in orders.rows():
        job, made = orders.text(order, Role.JOB), order.text(other)
        if job in seen:
            remarks.refuse(orders.sheet, order, None, f"order {excerpt(job)} has a second row")
        elif not (made and folded(made) in steps):
            if not says_done(Role.STATUS, orders.text(order, Role.STATUS)):
                cause = f"product {excerpt(made)} has no routing"
                remarks.refuse(orders.sheet, order, other, cause)
        else:
            limits.SHEET_CELLS.enforce(width * (len(rows) + len(steps[folded(made)])))
            rows += [_with_cell(row, width, job) for row in steps[folded(made)]]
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
