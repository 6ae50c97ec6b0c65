"""A shop in a workbook or in CSV files, in three steps: cells, a reading of them, and the shop."""

import dataclasses
import gc
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gpu_fjsp.errors import located, warn
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, ReadOptions
from gpu_fjsp.formats.json import json_text
from gpu_fjsp.formats.labels import folded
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
    if source.is_zip:
        return survey(read_sheets(source, options.decimal), [], options, remarks)
    parts, strays = companions.companions(source.path), []
    named = {folded(name) for _, name in options.sheets_by_kind}
    for path, title in companions.strays(source.path).items():
        if named & {folded(title), folded(path.name)}:
            parts[path] = title
            continue
        strays.append(companions.beginning_of(path, title))
        if title == path.stem:  # beside shop.csv, shop.plan.csv and the like are no surprise
            remarks.notes[f"{path.name} is not read"] = None
    return survey(list(_files(source, parts, options)), strays, options, remarks)


def _files(source: Source, parts: dict[Path, str], options: ReadOptions) -> Iterator[Sheet]:
    for sheet in read_sheets(source, options.decimal):
        yield dataclasses.replace(sheet, title="")
    for path, title in parts.items():
        with located(path.name):
            sheets = read_sheets(Source(path, options.encoding), options.decimal)
        yield from (dataclasses.replace(sheet, title=title, place=path.name) for sheet in sheets)


XLSX = Format("xlsx", lambda source: source.is_zip, read, ".xlsx", writer.write_xlsx)
CSV = Format("csv", is_csv, read, ".csv", writer.write_csv)
