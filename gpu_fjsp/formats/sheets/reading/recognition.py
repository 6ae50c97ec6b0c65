"""From sheets of cells to a reading. Nothing here looks at what the tables mean together."""

import re
from collections.abc import Sequence

from gpu_fjsp.errors import InputError, excerpt, unknown
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.sheets.cells.sheet import Sheet
from gpu_fjsp.formats.sheets.reading.columns import settle_columns
from gpu_fjsp.formats.sheets.reading.layouts import layout_of
from gpu_fjsp.formats.sheets.reading.operation_codes import table_without_job_title
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.routes import route_tables
from gpu_fjsp.formats.sheets.reading.rows import pass_over_summaries
from gpu_fjsp.formats.sheets.reading.setup_titles import SETUP_WORD
from gpu_fjsp.formats.sheets.reading.table import IGNORED, Table
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of

_TITLED_KINDS = {
    "transport": re.compile(r"transport(s|ation)?( times?)?|travel times?"),
    "breaks": re.compile(r"breaks?|down ?times?|maintenance|holidays?"),
    "breakdowns": re.compile(r"breakdowns?"),
    "shifts": re.compile(r"shifts?( plan| calendar)?|working hours"),
}
_EXTENSION_COLUMNS: dict[str, list[tuple[str, ...]]] = {
    "transport": [("from", "to", "time"), ("corner",), ("turned_corner",)],
    "breaks": [("start", "end"), ("from", "to"), ("start_date", "end_date")],
    "breakdowns": [("start", "end"), ("from", "to"), ("start_date", "end_date")],
    "shifts": [("from", "to"), ("start", "end"), ("shift",)],
}
SHEET_KINDS = ("operations", "jobs", "machines", "setups", "settings", *_TITLED_KINDS, "ignore")
_OF_JOBS = ("due", "release", "weight", "priority", "family", "quantity", "status")
_MOST_SCANNED_ROWS = 5000


def recognise(sheets: Sequence[Sheet], options: ReadOptions) -> Reading:
    """What is wrong with it is among the reading's `problems`."""
    reading = Reading()
    roles = {folded(title): role for role, title in options.columns_by_role}
    roles |= dict.fromkeys(map(folded, options.ignore_columns or ()), IGNORED)
    kinds = _kinds_by_option(sheets, options)
    sheets = [sheet for sheet in sheets if kinds.get(sheet) != "ignore"]
    _require_titles(sheets, roles)
    routes = {} if options.layout else route_tables(sheets)
    for sheet in sheets:
        with reading.problems.gathering():
            _refuse_cells(sheet)
            kind, table = routes.get(sheet) or _kind_of(sheet, kinds.get(sheet), roles, len(sheets))
            is_rival = "operations" in kinds.values() and sheet not in kinds
            if table is None:
                reading.note(sheet, None, None, "it has no table that we know, and is not read")
            elif kind == "operations" and is_rival:
                reading.note(sheet, None, None, "it is not read, since --sheet names another")
            else:
                reading.tables[kind].append(table)
                if sheet.hidden:
                    reading.note(
                        sheet, None, None, f"hidden, but read: {' and '.join(sheet.hidden)}"
                    )
    with reading.problems.gathering():
        _settle(reading, sheets, options)
    return reading


def _settle(reading: Reading, sheets: Sequence[Sheet], options: ReadOptions) -> None:
    found = reading.tables.pop("operations", [])
    if len(found) + len(reading.tables["routes"]) != 1:
        raise InputError(_no_single_table([*found, *reading.tables["routes"]], sheets))
    for table in [*found, *reading.tables["jobs"], *reading.tables["machines"]]:
        pass_over_summaries(table, reading)
    for table in found:
        reading.tables[layout_of(table, reading, options)].append(table)
    for kind, tables in list(reading.tables.items()):
        for table in tables:
            settle_columns(kind, table, reading)


def _kinds_by_option(sheets: Sequence[Sheet], options: ReadOptions) -> dict[Sheet, str]:
    kinds = {}
    for text in options.sheets or ():
        kind, _, title = text.partition("=")
        if kind not in SHEET_KINDS or not title:
            kind, title = "operations", text
        named = [one for one in sheets if folded(title) in (folded(one.title), folded(one.place))]
        if not named:
            raise unknown("sheet", title, filter(None, (sheet.title for sheet in sheets)))
        kinds[named[0]] = kind
    return kinds


def _require_titles(sheets: Sequence[Sheet], roles: dict[str, str]) -> None:
    tables = (table for sheet in sheets for table in Table.candidates(sheet, roles))
    seen = (
        {folded(one.header.text(column)) for one in tables for column in one.given} if roles else ()
    )
    for title in roles:
        if title not in seen and (roles[title] != IGNORED or not _has_cell(sheets, title)):
            raise InputError(f"no column is titled {excerpt(title)}")


def _has_cell(sheets: Sequence[Sheet], title: str) -> bool:
    rows = (row for sheet in sheets for row in sheet.rows[:_MOST_SCANNED_ROWS])
    return any(folded(row.text(column)) == title for row in rows for column in row.filled)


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


def _kind_of(
    sheet: Sheet, given: str | None, roles: dict[str, str], sheets: int
) -> tuple[str, Table | None]:
    title = folded(sheet.title.replace("_", " "))
    titled = (kind for kind, pattern in _TITLED_KINDS.items() if pattern.fullmatch(title))
    tables = list(Table.candidates(sheet, roles))
    if (kind := given or next(titled, None)) in _EXTENSION_COLUMNS:
        choices = _EXTENSION_COLUMNS[kind]
        fitting = next((one for one in tables if any(one.has(*own) for own in choices)), None)
        if fitting or given:
            return kind, fitting or _lacking(sheet, choices[0])
    if given in ("jobs", "machines", "settings"):
        needed = ("setting", "value") if given == "settings" else (given[:-1],)
        return given, next((one for one in tables if one.has(*needed)), None) or _lacking(
            sheet, needed
        )

    is_of_setups = given == "setups" or (not given and bool(SETUP_WORD.search(sheet.title)))
    whole = Table(sheet, sheet.rows[0])
    for table in tables:
        if found := _kind_by_columns(table, is_of_setups, given == "operations"):
            return found, whole if found == "setup_matrices" else table
    if is_of_setups:
        return "setup_matrices", whole
    is_main = given == "operations" or sheets == 1 or not sheet.place or "oper" in title
    return "operations", table_without_job_title(sheet, roles) if is_main else None


def _kind_by_columns(table: Table, is_of_setups: bool, is_of_operations: bool) -> str | None:
    if is_of_operations:
        return "operations" if table.has("job") else None
    if table.has("from", "to") and (table.has("time") or table.has("setup")):
        return "setup_list"
    if table.has("job", "machine") and (table.has("time") or table.has("piece_time")):
        return "operations"
    if table.has("corner") or table.has("turned_corner"):
        return "setup_matrices"
    if table.has("from", "to"):
        return "setup_list" if is_of_setups else None
    if table.has("from") and table.others:
        return "setup_matrices"
    if table.has("setting", "value"):
        return "settings"
    if is_of_setups and not table.has("operation"):
        return None
    if table.has("job", "operation") or table.has("job", "sequence") or table.has("job", "machine"):
        return "operations"
    if table.has("job"):
        sheet = table.sheet
        is_beside = (
            any(map(table.has, _OF_JOBS)) and sheet.place and "oper" not in sheet.title.lower()
        )
        is_list = not table.others or is_beside or role_of(sheet.title) == "job"
        return "jobs" if is_list else "operations"
    is_of_work = table.has("operation") or table.has("time")
    return "machines" if table.has("machine") and not is_of_work else None


def _lacking(sheet: Sheet, roles: tuple[str, ...]) -> Table:
    raise InputError(f"{sheet.place}: it needs the columns {', '.join(roles)}")


def _no_single_table(tables: list[Table], sheets: Sequence[Sheet]) -> str:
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
    headers = [max(sheet.rows[:10], key=lambda row: len(row.filled)) for sheet in sheets[:1]]
    for header in headers:
        titles = ", ".join(excerpt(header.text(column)) for column in header.filled[:12])
        cause += f". Of {titles}, say which is the job with --column job=TITLE"
    return cause
