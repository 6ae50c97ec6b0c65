"""Orders that name a product, beside routings by product."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.reading.draft import Draft
from gpu_fjsp.formats.sheets.reading.rows import pass_over_summaries
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.statuses import says_done
from gpu_fjsp.formats.sheets.vocabulary.titles import ID, spaced
from gpu_fjsp.model import limits

_PRODUCT = re.compile(f"(product|part|item|article|material|sku) {ID}")
_JOB_TITLE, _UNREAD_TITLE = "job", "description"


def route_orders(
    sheets: Sequence[Sheet], roles: Mapping[str, Role], kinds: Mapping[Sheet, str], remarks: Remarks
) -> bool:
    """The routings become operations: each order gets the rows of its product. Those keep their
    numbers and columns, so a fault is still named by its cell. Returns whether there are any."""
    tables = [one for sheet in sheets if (one := next(Draft.candidates(sheet, roles), None))]
    routings = [
        one
        for one in tables
        if one.has(Role.MACHINE) and one.has_times and kinds.get(one.sheet) in (None, "operations")
    ]
    routings = [one for one in routings if one.sheet in kinds] or routings
    lists = [
        one for one in tables if _lists_orders(one) and kinds.get(one.sheet) in (None, Kind.JOBS)
    ]
    if any(one.has(Role.JOB) for one in routings):
        return False
    for routing in routings:
        pairs = {listed: _product_columns(routing, listed) for listed in lists}
        if known := next(filter(None, pairs.values()), None):
            # A list with none of the routings' products is not passed over, but refused.
            columns = {one: own or (known[0], _of_products(one)[0]) for one, own in pairs.items()}
            _join(routing, columns, remarks)
            return True
    return False


def refuse_orders(stray: Sheet, roles: Mapping[str, Role]) -> None:
    """Of a file that is not read, whose orders would be missing from the plan."""
    if any(map(_lists_orders, Draft.candidates(stray, roles))):
        name = excerpt(stray.title)
        cause = f"it lists orders too; say --sheet jobs={name}, or --sheet ignore={name}"
        raise InputError(f"{stray.place}: {cause}")


def _lists_orders(table: Draft) -> bool:
    return table.has(Role.JOB) and not table.has(Role.MACHINE) and bool(_of_products(table))


def _of_products(table: Draft) -> list[int]:
    """An option may have made the product the family too."""
    free = [*table.others, *(at for role, at in table.columns.items() if role == Role.FAMILY)]
    return [column for column in free if _PRODUCT.fullmatch(spaced(table.header.text(column)))]


def _product_columns(routing: Draft, orders: Draft) -> tuple[int, int] | None:
    """One in each table, with a product in common. An ID wins over a name."""

    def candidates(table: Draft) -> dict[int, set[str]]:
        columns = _of_products(table)
        return {at: {folded(row.text(at)) for row in table.rows()} - {""} for at in columns}

    title = routing.header.text
    both = product(candidates(routing).items(), candidates(orders).items())
    pairs = [(own, other) for (own, ours), (other, theirs) in both if ours & theirs]
    by_id = [pair for pair in pairs if not spaced(title(pair[0])).endswith("name ")]
    if len(pairs := by_id or pairs) > 1:
        titles = " or ".join(dict.fromkeys(excerpt(title(own)) for own, _ in pairs))
        cause = f"{titles} may name the product; drop the others with --ignore-column"
        raise InputError(f"{routing.sheet.where(routing.header)}: {cause}")
    return next(iter(pairs), None)


def _join(routing: Draft, columns: Mapping[Draft, tuple[int, int]], remarks: Remarks) -> None:
    """`columns` has for each list of orders the routing's column of products, and its own."""
    width = max(len(row.cells) for row in routing.sheet.rows)
    header = _with_cell(routing.header, width, _JOB_TITLE)
    rows: list[Row] = []
    seen: dict[str, tuple[Draft, str]] = {}
    for orders, (own, other) in columns.items():
        _refuse_quantities(routing, orders, remarks)
        pass_over_summaries(orders, remarks)
        steps = _steps_by_product(routing, own)
        for order in orders.rows():
            job, made = orders.text(order, Role.JOB), order.text(other)
            if job in seen:
                if not _only_adds(orders, made, *seen[job]):
                    remarks.refuse(
                        orders.sheet, order, None, f"order {excerpt(job)} has a second row"
                    )
            elif made and folded(made) in steps:
                limits.SHEET_CELLS.enforce(width * (len(rows) + len(steps[folded(made)])))
                rows += [_with_cell(row, width, job) for row in steps[folded(made)]]
            elif not says_done(Role.STATUS, orders.text(order, Role.STATUS)):
                remarks.refuse(
                    orders.sheet, order, other, f"product {excerpt(made)} has no routing"
                )
            seen.setdefault(job, (orders, made))
        header = _without_title(header, routing, own)
        orders.sheet.rows = [_without_title(orders.header, orders, other), *orders.rows()]
    routing.sheet.rows = [header, *rows]


def _only_adds(orders: Draft, made: str, first: Draft, first_made: str) -> bool:
    """Whether a further list says more of an order, and does not give it again."""
    has_two_quantities = orders.has(Role.QUANTITY) and first.has(Role.QUANTITY)
    return orders is not first and folded(made) == folded(first_made) and not has_two_quantities


def _refuse_quantities(routing: Draft, orders: Draft, remarks: Remarks) -> None:
    """A routing's own would override that of every order."""
    for role in filter(routing.has, (Role.QUANTITY, Role.QUANTITY_DONE)):
        if role == Role.QUANTITY_DONE or orders.has(role):
            title = excerpt(routing.title(role))
            cause = (
                f"a quantity belongs to an order; rename {title}, or say --ignore-column {title}"
            )
            remarks.refuse(routing.sheet, routing.header, routing.columns[role], cause)


def _steps_by_product(routing: Draft, column: int) -> dict[str, list[Row]]:
    """A blank product is the one above."""
    steps, made = defaultdict(list), ""
    for row in routing.rows():
        made = folded(row.text(column)) or made
        steps[made].append(row)
    return steps


def _without_title(header: Row, table: Draft, column: int) -> Row:
    """The column of products has been used, and needs no warning."""
    if column not in table.others:
        return header
    table.sheet.own_titles[column] = table.others[column]
    return _with_cell(header, column, _UNREAD_TITLE)


def _with_cell(row: Row, column: int, cell: str) -> Row:
    cells = row.cells + [""] * (column + 1 - len(row.cells))
    cells[column] = cell
    return Row(row.number, cells)
