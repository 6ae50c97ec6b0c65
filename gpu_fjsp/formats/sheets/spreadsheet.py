"""A shop in a workbook or in CSV files, in three steps: cells, a reading of them, and the shop."""

import dataclasses
import logging
from collections.abc import Iterator

from gpu_fjsp.errors import InputError, located, warn
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, ReadOptions
from gpu_fjsp.formats.json import json_text
from gpu_fjsp.formats.sheets.building.extensions import ExtensionTables
from gpu_fjsp.formats.sheets.building.operations import ShopTables
from gpu_fjsp.formats.sheets.building.setup_rows import SetupLine, SetupReader
from gpu_fjsp.formats.sheets.building.setups import setups_of_lines, with_own_setups
from gpu_fjsp.formats.sheets.cells import companions
from gpu_fjsp.formats.sheets.cells.sheet import Sheet
from gpu_fjsp.formats.sheets.cells.sources import (
    DELIMITERS,
    find_delimiter,
    first_rows,
    read_sheets,
)
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.recognition import recognise
from gpu_fjsp.formats.sheets.reading.settings import learning_of, read_settings
from gpu_fjsp.formats.sheets.reading.times import Times
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of
from gpu_fjsp.formats.sheets.writing import shop as writer
from gpu_fjsp.formats.text.tokens import looks_like_numbers
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import SETUP_MODES, Job

log = logging.getLogger(__name__)


def is_csv(source: Source) -> bool:
    if source.is_zip or json_text.is_json(source):
        return False
    if not any(mark in source.text for mark in DELIMITERS) and looks_like_numbers(source):
        return False
    rows = first_rows(source.text, find_delimiter(source.text))
    titled = any(len(row) > 1 and "job" in map(role_of, row) for row in rows)
    named = source.path.suffix.lower() in (".csv", ".tsv")
    return titled or (named and not looks_like_numbers(source))


def read(source: Source, options: ReadOptions) -> Instance:
    reading = reading_of(source, options)
    shop = shop_of(reading, source, options)
    if not source.is_draft:
        log.info("%s is read as %s", source.path, reading.summary())
        for note in reading.notes:
            warn(f"{source.path}: {note}")
    return shop


def reading_of(source: Source, options: ReadOptions) -> Reading:
    reading = recognise(list(_sheets(source, options)), options)
    for path in () if source.is_zip else companions.unused_beside(source.path):
        reading.notes[f"{path.name} is not read"] = None
    return reading


def shop_of(reading: Reading, source: Source, options: ReadOptions) -> Instance:
    """It adds to the reading's notes."""
    problems = reading.problems
    problems.refuse_any()
    settings = read_settings(reading.tables["settings"])
    times = Times(reading, settings, options)
    tables = ShopTables(reading, times, options.cannot_run)
    tables.read()
    extensions = ExtensionTables(reading, times, tables.machine_labels).read()
    lines = _setup_lines(reading, SetupReader(reading, times, tables.machine_labels))
    problems.refuse_any()
    jobs, own_setups = tables.jobs.built()
    problems.refuse_any()

    mode = settings.get("setup mode", SETUP_MODES[0])
    setups = setups_of_lines(lines, jobs, mode, settings.get("setups by"), reading)
    if tables.jobs.families.index and not (setups and setups.families):
        reading.notes["the families are not read, because no setups are by family"] = None
        jobs = list(map(_without_families, jobs))
    if any(any(own.values()) for own in own_setups):
        if setups:
            raise InputError(
                "a column and a table both give setups; drop one with --ignore-column TITLE or "
                "--sheet ignore=NAME"
            )
        jobs, setups = with_own_setups(jobs, own_setups, mode)
    return Instance(
        tables.machines,
        jobs,
        setups,
        tables.ready,
        settings.get("name") or companions.shop_name(source.path),
        round_to=options.round_to,
        learning=learning_of(settings),
        break_mode=settings.get("break mode", "pause"),
        listed_machines=list(tables.machine_labels.index),
        **extensions,
    )


def _setup_lines(reading: Reading, reader: SetupReader) -> list[SetupLine]:
    lines: list[SetupLine] = []
    for kind, read_table in (
        ("setup_list", reader.of_list),
        ("setup_matrices", reader.of_matrices),
    ):
        for table in reading.tables[kind]:
            with reading.problems.gathering():
                lines += read_table(table)
    return lines


def _sheets(source: Source, options: ReadOptions) -> Iterator[Sheet]:
    for sheet in read_sheets(source, options.decimal):
        yield sheet if source.is_zip else dataclasses.replace(sheet, title="")
    for path, title in {} if source.is_zip else companions.companions(source.path).items():
        with located(path.name):
            sheets = read_sheets(Source(path, options.encoding), options.decimal)
        yield from (dataclasses.replace(sheet, title=title, place=path.name) for sheet in sheets)


def _without_families(job: Job) -> Job:
    operations = [dataclasses.replace(one, family=None) for one in job.operations]
    return dataclasses.replace(job, operations=operations)


XLSX = Format("xlsx", lambda source: source.is_zip, read, ".xlsx", writer.write_xlsx)
CSV = Format("csv", is_csv, read, ".csv", writer.write_csv)
