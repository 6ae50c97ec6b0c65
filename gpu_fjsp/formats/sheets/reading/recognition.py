"""From sheets to tables whose kinds, rows and columns are settled."""

from collections.abc import Sequence

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import Sheet
from gpu_fjsp.formats.sheets.reading.coded_names import settle_coded_names
from gpu_fjsp.formats.sheets.reading.columns import settle_columns
from gpu_fjsp.formats.sheets.reading.corrections import (
    add_titles_by_option,
    kinds_by_option,
    require_titles,
    roles_by_option,
)
from gpu_fjsp.formats.sheets.reading.draft import Draft, Drafts
from gpu_fjsp.formats.sheets.reading.headers import doubt_header, lack_of_titles
from gpu_fjsp.formats.sheets.reading.kinds import is_guess, kind_of
from gpu_fjsp.formats.sheets.reading.layouts import is_long, layout_of
from gpu_fjsp.formats.sheets.reading.names import settle_names
from gpu_fjsp.formats.sheets.reading.products import refuse_orders, route_orders
from gpu_fjsp.formats.sheets.reading.progress_columns import settle_progress, settle_progress_table
from gpu_fjsp.formats.sheets.reading.routes import route_tables
from gpu_fjsp.formats.sheets.reading.rows import pass_over_summaries
from gpu_fjsp.formats.sheets.reading.ties.claims import Claims
from gpu_fjsp.formats.sheets.reading.unit_rows import lift_units
from gpu_fjsp.formats.sheets.reading.unread_tables import refuse_constraints
from gpu_fjsp.formats.sheets.remarks import Remarks

_MOST_SCANNED_ROWS = 5000


def recognise(
    sheets: Sequence[Sheet], strays: Sequence[Sheet], options: ReadOptions, remarks: Remarks
) -> Drafts:
    """`strays` are the beginnings of files beside the shop, whose names say nothing."""
    drafts: Drafts = {kind: [] for kind in Kind}
    of_operations: list[Draft] = []
    add_titles_by_option(sheets, options)
    roles, kinds = roles_by_option(options), kinds_by_option(sheets, options)
    sheets = [sheet for sheet in sheets if kinds.get(sheet) != "ignore"]
    lifted = {old: new for sheet in sheets for old, new in lift_units(sheet, roles).items()}
    with_units = {lifted.get(title, title): role for title, role in roles.items()}
    require_titles(sheets, with_units)
    roles |= with_units
    are_routed = route_orders(sheets, roles, kinds, remarks)
    for stray in strays:
        with remarks.gathering():
            refuse_constraints(stray)
            if are_routed:
                refuse_orders(stray, roles)
    routes = {} if options.layout else route_tables(sheets)
    for sheet in sheets:
        with remarks.gathering():
            _refuse_cells(sheet)
            kind, table = routes.get(sheet) or kind_of(sheet, kinds.get(sheet), roles, len(sheets))
            is_rival = "operations" in kinds.values() and sheet not in kinds
            if sheet.place and sheet not in kinds and (table is None or is_guess(kind, table)):
                refuse_constraints(sheet)
            if table is None:
                cause = "it has no table that we know, and is not read"
                lack = lack_of_titles(sheet, "TITLE,TITLE")
                remarks.note(sheet, None, None, f"{cause}; {lack}" if lack else cause)
            elif kind == "operations" and is_rival:
                remarks.note(sheet, None, None, "it is not read, since --sheet names another")
            else:
                (of_operations if kind == "operations" else drafts[Kind(kind)]).append(table)
                if sheet.hidden:
                    remarks.note(
                        sheet, None, None, f"hidden, but read: {' and '.join(sheet.hidden)}"
                    )
    with remarks.gathering():
        if len(found := [*of_operations, *drafts[Kind.ROUTES]]) != 1:
            raise InputError(_no_single_table(found, sheets))
        _settle(of_operations, drafts, options, remarks)
    return drafts


def _settle(
    of_operations: list[Draft], drafts: Drafts, options: ReadOptions, remarks: Remarks
) -> None:
    for table in [*of_operations, *drafts[Kind.JOBS], *drafts[Kind.MACHINES]]:
        pass_over_summaries(table, remarks)
    for table in drafts[Kind.WORKERS]:
        pass_over_summaries(table, remarks, (Role.WORKER,))
    (operations,) = [*of_operations, *drafts[Kind.ROUTES]]
    doubt_header(operations, remarks)
    settle_names(operations, drafts)
    Claims(operations, drafts, options, remarks).settle()
    settle_coded_names(operations, drafts)
    for table in of_operations:
        settle_progress(table, remarks, is_long=is_long(table, options))
        drafts[layout_of(table, drafts[Kind.MACHINES], options, remarks)].append(table)
    for table in drafts[Kind.PROGRESS]:
        pass_over_summaries(table, remarks, (Role.JOB, Role.OPERATION))
        settle_progress_table(table)
    for kind, tables in drafts.items():
        for table in tables:
            settle_columns(kind, table, drafts, remarks)


def _refuse_cells(sheet: Sheet) -> None:
    """The cellular shops of Deliktaş and others."""
    for row in sheet.rows[:_MOST_SCANNED_ROWS]:
        titles = [folded(row.text(column)) for column in range(3)]
        if titles[:2] == ["cell", "cell"] and titles[2].startswith("transport"):
            sheet.fail(
                row,
                None,
                "transport times between cells are not part of this problem; name each machine "
                "once, and give the times between machines in a table called transport",
            )


def _no_single_table(tables: list[Draft], sheets: Sequence[Sheet]) -> str:
    if tables:
        places = " and ".join(table.sheet.place or "the file" for table in tables)
        return (
            f"{places} both hold operations; name the one to plan with --sheet NAME, or say what "
            "the other is, as in --sheet setups=NAME or --sheet ignore=NAME"
        )
    cause = (
        "no table of operations was found: it needs the columns job, operation, machine and time, "
        "or job, operation and one for each machine"
    )
    if lack := next(filter(None, map(lack_of_titles, sheets[:1])), None):
        cause += f". Here {lack}"
    headers = [max(sheet.rows[:10], key=lambda row: len(row.filled)) for sheet in sheets[:1]]
    for header in headers:
        titles = ", ".join(excerpt(header.text(column)) for column in header.filled[:12])
        opening = "If they are titles: of" if lack else "Of"
        cause += f". {opening} {titles}, say which is the job with --column job=TITLE"
    return cause
