"""Every instance format, and which one a file is in."""

import dataclasses
import tempfile
from collections.abc import Callable
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from gpu_fjsp.errors import InputError, located, unknown, warn
from gpu_fjsp.formats.files import Source, require_writable, write_atomically
from gpu_fjsp.formats.format import Format, Misfit, ReadOptions
from gpu_fjsp.formats.json import instance_json, json_dialects
from gpu_fjsp.formats.sheets import spreadsheet
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.text import (
    arcs,
    bare_grid,
    family_setups,
    fjs,
    fjs_workers,
    jobshop,
    sections,
)
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.progress import Progress, Status

FORMATS = (
    instance_json.FORMAT,
    *json_dialects.DIALECTS,
    spreadsheet.XLSX,
    spreadsheet.CSV,
    fjs.FORMAT,
    jobshop.OR_LIBRARY,
    jobshop.TAILLARD,
    arcs.FORMAT,
    family_setups.FORMAT,
    sections.FORMAT,
    jobshop.UNEVEN,
    jobshop.HEADLESS,
    bare_grid.FORMAT,
    fjs_workers.FORMAT,
)
WRITERS = {format.suffix: format.write for format in FORMATS if format.suffix and format.write}
_EXTENSIONS = (
    "transport",
    "learning",
    "breaks",
    "breakdowns",
    "overtime",
    "break_mode",
    "clock",
    "power",
)
_OF_WORKERS = ("workers", "skills", "attendance")


def read_file(path: Path, options: ReadOptions) -> Instance:
    with located(path):
        source = Source(path, options.encoding)
        instance = _only_reading(source, _candidates(source, options.format_name), options)
    setups = instance.listed.setups if options.setup_mode else None
    if options.setup_mode and setups and setups.mode != options.setup_mode:
        return instance.replace(setups=dataclasses.replace(setups, mode=options.setup_mode))
    return instance


def sheet_reading(path: Path, options: ReadOptions) -> Reading | None:
    """None for a file that is no spreadsheet."""
    source = Source(path, options.encoding)
    is_sheet = {spreadsheet.XLSX, spreadsheet.CSV} & set(_candidates(source, options.format_name))
    return spreadsheet.reading_of(source, options) if is_sheet else None


def _candidates(source: Source, name: str | None) -> list[Format]:
    by_name = {format.name: format for format in FORMATS}
    if name is not None:
        if name not in by_name:
            raise unknown("format", name, by_name)
        return [by_name[name]]
    if not source.is_zip and not source.text.strip():
        raise InputError("is empty")
    # What resembles nothing is most likely a damaged .fjs, whose reader will say where.
    return [format for format in FORMATS if format.resembles(source)] or [fjs.FORMAT]


def _only_reading(source: Source, formats: list[Format], options: ReadOptions) -> Instance:
    readings: dict[str, Instance] = {}
    misfits = []
    for format in formats:
        if readings and format.is_last_resort:
            continue
        try:
            readings[format.name] = format.read(source, options)
        except Misfit as misfit:
            misfits.append(misfit)
    if not readings:
        raise max(misfits, key=lambda misfit: misfit.line)
    first, *others = readings.values()
    if any(other != first for other in others):
        choices = " or ".join(f"--format {name}" for name in readings)
        raise InputError(f"fits several formats, with different results; choose {choices}")
    return first


def write(instance: Instance, path: str | Path, *, allow_loss: bool = False) -> list[Path]:
    """Write an instance, and return the files written.

    Args:
        instance: The shop.
        path: Its suffix names the format: .json, .fjs, .xlsx or .csv.
        allow_loss: What the format cannot hold is then a warning, not an error.
    """
    path = Path(path)
    require_writable(path, tuple(WRITERS))
    with located(path):
        files = WRITERS[path.suffix.lower()](instance, path)
        if lost := _differences(instance, _read_back(files, path)):
            message = f"{path.suffix} cannot hold this instance's {', '.join(lost)}"
            if not allow_loss:
                raise InputError(f"{message}; write .json, or pass --allow-loss")
            warn(f"{path}: {message}")
    for target, content in files.items():
        write_atomically(target, content)
    return list(files)


def _read_back(files: dict[Path, bytes], main: Path) -> Instance:
    with tempfile.TemporaryDirectory() as folder:
        for path, content in files.items():
            Path(folder, path.name).write_bytes(content)
        source = Source(Path(folder, main.name), is_draft=True)
        return _only_reading(source, _candidates(source, None), ReadOptions())


def _reported(shop: Instance) -> dict[int, Progress]:
    """A table has a status in every row, so one that may be stale counts for none."""
    reports = shop.reports.of if shop.reports else {}
    return {operation: one for operation, one in reports.items() if one != Progress(Status.OPEN)}


def _differences(original: Instance, copy: Instance) -> list[str]:
    if _reported(original) != _reported(copy):
        return ["progress"]
    if original.listed == copy.listed:
        return []
    original, copy = original.listed, copy.listed
    aspects: dict[str, Callable[[Instance], Any]] = {
        "machine names": lambda shop: shop.machines,
        "job names": lambda shop: shop.job_names,
        "due dates": lambda shop: [job.due for job in shop.jobs],
        "release dates": lambda shop: shop.time(shop.release),
        "ready times": lambda shop: shop.time(shop.machine_ready),
        "weights": lambda shop: [job.weight for job in shop.jobs],
        **{part.replace("_", " "): attrgetter(part) for part in _EXTENSIONS + _OF_WORKERS},
        "workers of operations": lambda shop: shop.option_workers[shop.option_workers >= 0],
        "precedence": lambda shop: [shop.precedence.before, shop.precedence.after],
        "waits": lambda shop: shop.time(shop.waits),
        "setup mode": lambda shop: shop.setup_mode,
        "families": lambda shop: shop.families,
        "start row": lambda shop: shop.setup_tables[:, -1].any(),
    }
    lost = [name for name, of in aspects.items() if not np.array_equal(of(original), of(copy))]
    return lost or ["setups"]
