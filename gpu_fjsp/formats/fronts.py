"""A Pareto front as a table of its points, with a schedule for each."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gpu_fjsp.formats.files import make_folder, write_atomically
from gpu_fjsp.formats.schedules import POINT_SHEET, schedule_table
from gpu_fjsp.formats.sheets.writing.tables import csv_bytes, xlsx_bytes
from gpu_fjsp.model.schedule import Point

_POINT_FILE = re.compile(r"point-[0-9]+\.csv")


def write_front_table(front: Sequence[Point], pareto: Sequence[str], path: Path) -> None:
    """A workbook gets a sheet for each point. `front.csv` gets a folder `front-points`."""
    tables = [schedule_table(point.schedule) for point in front]
    numbers = range(1, len(front) + 1)
    if path.suffix.lower() == ".xlsx":
        titles = [f"{POINT_SHEET}{number}" for number in numbers]
        sheets = {
            "front": _overview(front, pareto, titles),
            **dict(zip(titles, tables, strict=True)),
        }
        write_atomically(path, xlsx_bytes(sheets))
        return

    make_folder(folder := path.with_name(f"{path.stem}-points"))
    files = [folder / f"point-{number}.csv" for number in numbers]
    for file, table in zip(files, tables, strict=True):
        write_atomically(file, csv_bytes(table))
    for earlier in set(folder.iterdir()) - set(files):  # it must not pass for a point of this front
        if _POINT_FILE.fullmatch(earlier.name):
            earlier.unlink()
    places = [f"{folder.name}/{file.name}" for file in files]
    write_atomically(path, csv_bytes(_overview(front, pareto, places)))


def _overview(front: Sequence[Point], pareto: Sequence[str], places: list[str]) -> list[list[Any]]:
    measures = list(dict.fromkeys([*pareto, *front[0].measures]))
    rows = (
        [number, *(point.measures[name] for name in measures), place]
        for number, (point, place) in enumerate(zip(front, places, strict=True), 1)
    )
    return [["point", *measures, "schedule"], *rows]
