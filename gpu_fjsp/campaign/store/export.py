"""A store's runs as rows, as `runs.csv`, and summed up by instance."""

import csv
import json
import shutil
import statistics
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from gpu_fjsp.campaign.store.reader import Reader, distinct_names
from gpu_fjsp.campaign.store.schema import RUN_COLUMNS
from gpu_fjsp.datasets.catalog import gap_percent
from gpu_fjsp.formats.files import replacing
from gpu_fjsp.formats.sheets.writing.tables import write_csv
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.solving.result import NOISE_FIELDS, ONLINE_FIELDS

_FIRST = ("instance", "algorithm", "alpha", "seed", "makespan", "mean_tardiness", "objective")
_LAST = ("parameters", "budget", "version", "revision", "instance_digest")
_ADDED = (
    "goal",
    *("weighted_tardiness", "max_tardiness", "late_jobs", "total_flow_time", "total_setup_time"),
    *("total_workload", "max_workload"),
    "points",
    *ONLINE_FIELDS,
    "proven_optimal",
    "imported",
    "entry",
    "best",
    "mean",
    *MEASURES,
    *NOISE_FIELDS,
)
"""Blank where a run does not have them. A column keeps its place, so new ones come last."""
COLUMNS = tuple(
    dict.fromkeys((*_FIRST, "best_known", "gap_percent", *RUN_COLUMNS, *_LAST, *_ADDED))
)
_POINTS = "(SELECT nullif(count(*), 0) FROM points WHERE series = runs.series AND seed = runs.seed)"


def run_rows(reader: Reader, only: Collection[int] | None = None) -> Iterator[dict[str, Any]]:
    """Of all entries, or `only` of those with these ids."""
    entries = reader.entries()
    names = distinct_names(entry.instance for entry in entries)
    for entry in (one for one in entries if only is None or one.id in only):
        shared = {
            "instance": names[entry.instance],
            "instance_digest": entry.instance.digest,
            "best_known": entry.best_known,
            **vars(entry.setting),
            "parameters": entry.parameters,
            "budget": entry.budget,
            "goal": str(entry.setting.goal),
            "imported": entry.setting.term("imported"),
            "entry": entry.id,
        }
        for *values, measures, details in reader.runs(
            entry, (*RUN_COLUMNS, _POINTS, "measures", "details")
        ):
            row = shared | json.loads(measures) | json.loads(details)
            row |= zip(("seed", *RUN_COLUMNS, "points"), values, strict=True)
            row["proven_optimal"] = row["objective"] == row["lower_bound"] and not row["points"]
            row["gap_percent"] = gap_percent(row["objective"], entry.best_known)
            yield {column: row.get(column) for column in COLUMNS}


def write_runs_csv(reader: Reader, folder: Path) -> None:
    with (
        replacing(folder / "runs.csv") as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        write_csv(file, [COLUMNS])
        write_csv(file, (list(row.values()) for row in run_rows(reader)))


def extend_runs_csv(reader: Reader, folder: Path, new_entries: Collection[int]) -> None:
    """Add their rows at its end. A file that is not otherwise up to date is written anew."""
    path, entries = folder / "runs.csv", reader.entries()
    earlier = [entry for entry in entries if entry.id not in new_entries]
    has_new_shops = len({one.instance for one in earlier}) < len({one.instance for one in entries})
    if has_new_shops or rows_in(path) != sum(map(reader.run_count, earlier)):
        write_runs_csv(reader, folder)
        return
    with replacing(path) as draft:
        shutil.copyfile(path, draft)
        with draft.open("a", encoding="utf-8", newline="") as file:
            write_csv(file, (list(row.values()) for row in run_rows(reader, new_entries)))


def rows_in(path: Path) -> int | None:
    """None unless it is as we write it."""
    with suppress(OSError, ValueError, csv.Error), path.open(encoding="utf-8", newline="") as file:
        if tuple(next(rows := csv.reader(file), ())) == COLUMNS:
            return sum(1 for _ in rows)
    return None


def summarise(
    reader: Reader, entry_ids: Collection[int], seeds: Collection[int]
) -> list[dict[str, Any]]:
    """A row for each of the entries that has a run with one of the seeds."""
    entries, rows = reader.entries(), []
    names = distinct_names(entry.instance for entry in entries)
    for entry in (entry for entry in entries if entry.id in entry_ids):
        stored = reader.runs(entry, ("objective", "seconds", _POINTS))
        runs = [run[1:] for run in stored if run[0] in seeds]
        if not runs:
            continue
        values, seconds, points = zip(*runs, strict=True)
        best, mean = min(values), statistics.fmean(values)
        rows.append(
            {
                "instance": names[entry.instance],
                "algorithm": entry.setting.algorithm,
                "alpha": entry.setting.alpha,
                "runs": len(runs),
                "best": best,
                "mean": mean,
                "stdev": statistics.stdev(values) if len(runs) > 1 else None,
                "best_known": entry.best_known,
                "best_gap_percent": gap_percent(best, entry.best_known),
                "mean_gap_percent": gap_percent(mean, entry.best_known),
                "mean_seconds": statistics.fmean(seconds),
                "goal": str(entry.setting.goal),
                "mean_points": statistics.fmean(points) if entry.setting.goal.pareto else None,
            }
        )
    return rows
