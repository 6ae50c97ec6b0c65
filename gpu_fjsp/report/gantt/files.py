"""Gantt charts as files: a lane per machine, a colour per job, setups hatched."""

import os
from collections.abc import Sequence
from pathlib import Path

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.files import require_writable, write_atomically
from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.model.schedule import Point, Schedule
from gpu_fjsp.report.gantt.chart import chart_of

SUFFIXES = (".png", ".svg", ".pdf", ".html")


def write_gantt(schedule: Schedule, path: str | os.PathLike[str], title: str | None = None) -> None:
    """Draw a schedule.

    Args:
        schedule: From `solve` or `decode`.
        path: Its suffix names the format: .png, .svg, .pdf or .html.
        title: By default the instance's name.
    """
    if not isinstance(schedule, Schedule):
        raise InputError("lines alone cannot be drawn; `as_schedule(instance, lines)` can")
    path = Path(path)
    require_writable(path, SUFFIXES)
    chart, format = chart_of(schedule, title), path.suffix.lower()[1:]
    if format == "html":
        from gpu_fjsp.report.html import render_html

        write_atomically(path, render_html("gantt.html", title=chart.title, charts=[chart]))
    else:
        from gpu_fjsp.report.gantt.figure import picture

        write_atomically(path, picture(chart, format))


def front_page(front: Sequence[Point], pareto: Sequence[str], title: str) -> str:
    """HTML in which a click on a point shows its chart."""
    from gpu_fjsp.report.html import render_html

    points = [[point.measures[name] for name in pareto] for point in front]
    charts = []
    for number, (point, values) in enumerate(zip(front, points, strict=True), 1):
        facts = (f"{name} {spell(value)}" for name, value in zip(pareto, values, strict=True))
        charts.append(
            chart_of(point.schedule)._replace(title=f"Point {number}: {', '.join(facts)}")
        )
    content = {"measures": pareto, "points": points}
    return render_html("front.html", title=f"{title}: Pareto front", charts=charts, front=content)
