"""The field's usual table: each instance with its best known value, and then the best, the mean
and the time of each algorithm."""

from typing import Any

from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.results import best_and_mean, mean_of
from gpu_fjsp.report.tables.table import BOLD_NOTE, Column, Table

_LEADING = 2
_PARTS = ("Best", "Mean", "Time")


def paper_table(comparison: Comparison) -> Table:
    """With all finished runs. The lowest best and the lowest mean of a row are bold. A column
    that lacks an instance has no mean, which could not be compared with the others'."""
    rows: list[list[Any]] = []
    for instance in comparison.instances:
        rows.append([instance.name, instance.best_known if comparison.alpha == 1 else None])
        for runs in comparison.runs_on(instance):
            rows[-1] += [
                *best_and_mean(runs.values()),
                mean_of(one.seconds for one in runs.values()),
            ]
    _, *values = zip(*rows, strict=True)
    rows.append(["Mean", *map(mean_of, values)])

    styles = "exact" if comparison.alpha == 1 else ".2f", ".2f", ".3f"
    columns = [Column("Instance"), Column("Best known", "exact")]
    for label in comparison.labels:
        columns += map(Column, _PARTS, styles, [label] * len(_PARTS))
    title = f"{comparison.title}: best and mean over the runs, and mean seconds"
    name = f"results-{comparison.slug}"
    return Table(
        name, title, columns, rows, _lowest(rows), keys=_LEADING, has_means=True, notes=[BOLD_NOTE]
    )


def _lowest(rows: list[list[Any]]) -> set[tuple[int, int]]:
    bold = set()
    for number, row in enumerate(rows):
        for part in map(_PARTS.index, ("Best", "Mean")):
            places = range(_LEADING + part, len(row), len(_PARTS))
            known = {place: row[place] for place in places if row[place] is not None}
            if len(known) > 1:
                bold |= {(number, at) for at, one in known.items() if one == min(known.values())}
    return bold
