"""Gantt charts as files: a lane per machine and worker, a colour per job or family."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.files import require_writable, write_atomically
from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.checking.timetable import tabulate
from gpu_fjsp.model.chromosome import from_assignment
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Point, Schedule, ScheduledOperation
from gpu_fjsp.report.gantt.chart import chart_of, spell_end

SUFFIXES = (".png", ".svg", ".pdf", ".html")


def write_gantt(
    schedule: Schedule,
    path: str | os.PathLike[str],
    title: str | None = None,
    colour: str = "job",
    fold: bool = False,
) -> None:
    """Draw a schedule.

    Args:
        schedule: From `solve` or `decode`.
        path: Its suffix names the format: .png, .svg, .pdf or .html.
        title: By default the instance's name.
        colour: What the colours stand for: "job" or "family".
        fold: Fold the time in which nobody works, such as nights, to thin seams. A page has a
            switch for it, and opens so.
    """
    if not isinstance(schedule, Schedule):
        raise InputError("lines alone cannot be drawn; `as_schedule(instance, lines)` can")
    path = Path(path)
    require_writable(path, SUFFIXES)
    chart, format = chart_of(schedule, title, colour, fold), path.suffix.lower()[1:]
    if format == "html":
        from gpu_fjsp.report.html import render_html

        write_atomically(path, render_html("gantt.html", title=chart.title, charts=[chart]))
    else:
        from gpu_fjsp.report.gantt.figure import picture

        write_atomically(path, picture(chart, format))


def draw_lines(
    instance: Instance,
    lines: Sequence[ScheduledOperation],
    path: Path,
    title: str,
    colour: str,
    fold: bool = False,
) -> None:
    """Feasible or not: all lines that name an operation and one of its machines."""
    table, _ = tabulate(instance, lines)
    if len(table.operation) == 0:
        raise InputError(f"{path}: no line of the schedule fits the shop, so nothing can be drawn")
    times = Demands(instance, table, now=None).schedule_times
    times = times.astype(float if (times % 1).any() else np.int64)
    order = np.lexsort((table.operation, times[0]))
    genes = from_assignment(instance, *table.choices(order))
    write_gantt(Schedule(instance, genes, *times[:, order]), path, title, colour, fold)


def front_page(
    front: Sequence[Point], pareto: Sequence[str], title: str, fold: bool = False
) -> str:
    """HTML in which a click on a point shows its chart."""
    from gpu_fjsp.report.html import render_html

    points = [[point.measures[name] for name in pareto] for point in front]
    charts = []
    for number, (point, values) in enumerate(zip(front, points, strict=True), 1):
        shop = point.schedule.instance
        fields = (
            spell_end(shop, value) if name == "makespan" else f"{name} {spell(value)}"
            for name, value in zip(pareto, values, strict=True)
        )
        charts.append(
            chart_of(point.schedule, fold=fold)._replace(
                title=f"Point {number}: {', '.join(fields)}"
            )
        )
    content = {"measures": pareto, "points": points}
    return render_html("front.html", title=f"{title}: Pareto front", charts=charts, front=content)
