"""From sheets of cells to their reading. Every guess about a sheet or a column is made by now."""

from collections.abc import Sequence
from dataclasses import replace
from types import MappingProxyType

from gpu_fjsp.formats.format import CHOICES, ReadOptions
from gpu_fjsp.formats.roles import OPERATION_KINDS, SETUP_KINDS, Kind
from gpu_fjsp.formats.sheets.cells.sheet import Sheet
from gpu_fjsp.formats.sheets.reading.cannot_run import marks_of
from gpu_fjsp.formats.sheets.reading.priorities import weights_of
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.recognition import recognise
from gpu_fjsp.formats.sheets.reading.settings import read_settings
from gpu_fjsp.formats.sheets.reading.setup_classes import SetupClasses
from gpu_fjsp.formats.sheets.reading.setup_titles import SETUP_WORD
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_survey import TimeSurvey, tables_with_shifts
from gpu_fjsp.formats.sheets.remarks import Remarks

Tables = dict[Kind, tuple[Table, ...]]


def survey(
    sheets: Sequence[Sheet], strays: Sequence[Sheet], options: ReadOptions, remarks: Remarks
) -> Reading:
    """What is wrong with it is among its `problems`."""
    drafts = recognise(sheets, strays, options, remarks)
    tables = {kind: tuple(draft.settled() for draft in own) for kind, own in drafts.items()}
    reading = Reading(MappingProxyType(tables), are_rows_choices=options.layout == CHOICES)
    if not remarks.causes:
        with remarks.gathering():
            reading = _with_meanings(reading, tables, options, remarks)
            of_jobs = [one for kind in (Kind.JOBS, *OPERATION_KINDS) for one in drafts[kind]]
            first = options.priority_1 or reading.settings.get("priority 1")
            reading = replace(reading, weights=weights_of(of_jobs, first, remarks))
    return replace(reading, notes=tuple(remarks.notes), problems=tuple(remarks.causes))


def _with_meanings(
    reading: Reading, tables: Tables, options: ReadOptions, remarks: Remarks
) -> Reading:
    """It takes out of `tables` those that cannot be used after all."""
    settings = read_settings(tables[Kind.SETTINGS])
    times = TimeSurvey(tables, settings, options, remarks).format
    if times.clock is None:
        for table in tables_with_shifts(tables):
            if any(table.rows()):
                cause = "shifts need dates; --origin DATE says when the plan begins"
                remarks.refuse(table.sheet, table.header, None, cause)
    marks = marks_of(*reading.operations, options.cannot_run, remarks)
    reading = replace(reading, times=times, settings=settings, cannot_run=frozenset(marks))
    if not any(tables[kind] for kind in SETUP_KINDS):
        return reading

    classes = SetupClasses(reading.operations[1], tables[Kind.JOBS])
    for kind in SETUP_KINDS:
        tables[kind] = tuple(one for one in tables[kind] if _holds_setups(one, classes, remarks))
    of_setups = [table for kind in SETUP_KINDS for table in tables[kind]]
    return replace(reading, setups_by=settings.get("setups by") or classes.named_in(of_setups))


def _holds_setups(table: Table, classes: SetupClasses, remarks: Remarks) -> bool:
    """A sheet whose title does not speak of setups must name some job or family."""
    if SETUP_WORD.search(table.sheet.title) or classes.fit(table):
        return True
    cause = "it names no job or family, and is not read; --sheet transport=NAME reads machines"
    remarks.note(table.sheet, None, None, cause)
    return False
