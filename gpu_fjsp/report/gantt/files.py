"""Gantt charts as files: a lane per machine, a colour per job, setups hatched."""

import os
from pathlib import Path

from gpu_fjsp.formats.files import require_writable, write_atomically
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.report.gantt.chart import chart_of

SUFFIXES = (".png", ".svg", ".pdf", ".html")


def write_gantt(schedule: Schedule, path: str | os.PathLike[str], title: str | None = None) -> None:
    """Draw a schedule.

    Args:
        schedule: From `solve` or `decode`.
        path: Its suffix names the format: .png, .svg, .pdf or .html.
        title: By default the instance's name.
    """
    path = Path(path)
    require_writable(path, SUFFIXES)
    chart, format = chart_of(schedule, title), path.suffix.lower()[1:]
    if format == "html":
        from gpu_fjsp.report.html import render_html

        write_atomically(path, render_html("gantt.html", title=chart.title, charts=[chart]))
    else:
        from gpu_fjsp.report.gantt.figure import picture

        write_atomically(path, picture(chart, format))
