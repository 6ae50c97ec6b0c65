"""A shop in a workbook or in CSV files, in three steps: cells, a reading of them, and the shop."""

import dataclasses
import gc
import logging
from collections.abc import Iterator
from contextlib import contextmanager

from gpu_fjsp.errors import located, warn
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, ReadOptions
from gpu_fjsp.formats.json import json_text
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.building.shop import shop_of
from gpu_fjsp.formats.sheets.cells import companions
from gpu_fjsp.formats.sheets.cells.sheet import Sheet
from gpu_fjsp.formats.sheets.cells.sources import (
    DELIMITERS,
    find_delimiter,
    first_rows,
    read_sheets,
)
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.survey import survey
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of
from gpu_fjsp.formats.sheets.writing import shop as writer
from gpu_fjsp.formats.text.tokens import looks_like_numbers
from gpu_fjsp.model.instance import Instance

log = logging.getLogger(__name__)


def is_csv(source: Source) -> bool:
    if source.is_zip or json_text.is_json(source):
        return False
    if not any(mark in source.text for mark in DELIMITERS) and looks_like_numbers(source):
        return False
    rows = first_rows(source.text, find_delimiter(source.text))
    titled = any(len(row) > 1 and Role.JOB in map(role_of, row) for row in rows)
    named = source.path.suffix.lower() in (".csv", ".tsv")
    return titled or (named and not looks_like_numbers(source))


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Nearly all that is made of the rows stays in use, so the collector would search in vain."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def read(source: Source, options: ReadOptions) -> Instance:
    reading = reading_of(source, options)
    remarks = Remarks()
    shop = shop_of(reading, companions.shop_name(source.path), options.round_to, remarks)
    if not source.is_draft:
        log.info("%s is read as %s", source.path, reading.summary())
        for note in (*reading.notes, *remarks.notes):
            warn(f"{source.path}: {note}")
    return shop


def reading_of(source: Source, options: ReadOptions) -> Reading:
    remarks = Remarks()
    for path in () if source.is_zip else companions.unused_beside(source.path):
        remarks.notes[f"{path.name} is not read"] = None
    return survey(list(_sheets(source, options)), options, remarks)


def _sheets(source: Source, options: ReadOptions) -> Iterator[Sheet]:
    for sheet in read_sheets(source, options.decimal):
        yield sheet if source.is_zip else dataclasses.replace(sheet, title="")
    for path, title in {} if source.is_zip else companions.companions(source.path).items():
        with located(path.name):
            sheets = read_sheets(Source(path, options.encoding), options.decimal)
        yield from (dataclasses.replace(sheet, title=title, place=path.name) for sheet in sheets)


XLSX = Format("xlsx", lambda source: source.is_zip, read, ".xlsx", writer.write_xlsx)
CSV = Format("csv", is_csv, read, ".csv", writer.write_csv)
