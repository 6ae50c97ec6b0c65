"""The shapes of a drawn chart, and their styles."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from gpu_fjsp.report.gantt.breaks import Kind
from gpu_fjsp.report.gantt.chart import Chart

LATE = "#c00000"
HALF_BAR = 0.36
HEAVY = 1.6
_STOP: dict[str, Any] = {"fc": "#ffb00059", "ec": "#b86e00", "hatch": "\\" * 4, "lw": 0.8}
BREAKS: dict[Kind, dict[str, Any]] = {
    Kind.TIME_OFF: {"fc": "#444444", "alpha": 0.3, "lw": 0},
    Kind.DOWNTIME: _STOP,
    Kind.ABSENCE: _STOP,
    Kind.BREAKDOWN: {"fc": "#ff303047", "ec": "#a00000", "hatch": "xxx", "lw": 0.8},
}
_PAUSE: dict[str, Any] = {"fc": "white", "alpha": 0.7, "lw": 0}
TRANSPORT: dict[str, Any] = {"color": "#333333", "lw": 0.6, "ls": "--"}
SETUP: dict[str, Any] = {"ec": "#777777", "hatch": "/////", "lw": 0.3}
WAIT: dict[str, Any] = {"lw": 1.8, "ls": (0, (1, 0.7))}
_WAIT_STEP = 0.06
"""From a bar to the first level of waits, and on to the next."""
_WAIT_STEP_INSIDE = 0.115
SEAM: dict[str, Any] = {"color": "#6a51a3", "lw": 1.3, "ls": (0, (5, 1.5))}
NOW: dict[str, Any] = {"color": "#0b5cad", "lw": 1.5}


def draw_shapes(axes: Axes, chart: Chart) -> None:
    _draw_bars(axes, chart)
    _draw_workers(axes, chart)
    _draw_waits(axes, chart)
    _draw_extensions(axes, chart)
    if chart.is_dated:
        _draw_due_dates(axes, chart, span=axes.get_xlim()[1])


def _boxes(
    spans: list[tuple[int, float, float]], half: float = HALF_BAR, **style: Any
) -> PolyCollection:
    corners = [
        [
            (start, lane - half),
            (end, lane - half),
            (end, lane + half),
            (start, lane + half),
        ]
        for lane, start, end in spans
    ]
    return PolyCollection(corners, **style)


def _draw_bars(axes: Axes, chart: Chart) -> None:
    bars, jobs = chart.bars, chart.jobs
    setups = [
        (bar.machine, bar.setup_start, bar.start) for bar in bars if bar.setup_start < bar.start
    ]
    axes.add_collection(_boxes(setups, fc="white", **SETUP, gid="setups"))
    spans = [(bar.machine, bar.start, bar.end) for bar in bars]
    colours = list(map(chart.colour_of, bars))
    # A zero time shows as a line.
    widths = [HEAVY if bar.is_moved or bar.start == bar.end else 0.4 for bar in bars]
    axes.add_collection(_boxes(spans, fc=colours, ec="#222222", lw=widths, gid="operations"))
    overdue = [
        [(max(bar.start, due), bar.machine + HALF_BAR), (bar.end, bar.machine + HALF_BAR)]
        for bar in bars
        if (due := jobs[bar.job].due) is not None and bar.end > due
    ]
    axes.add_collection(PolyCollection(overdue, closed=False, ec=LATE, lw=2.5, gid="overdue"))


def _draw_workers(axes: Axes, chart: Chart) -> None:
    """A setup that stands alone has its job's colour, which nothing else would tell."""
    if not chart.workers:
        return
    axes.axhline(len(chart.machines), color="#222222", lw=0.6)
    tasks = [(task, chart.bars[task.bar]) for task in chart.tasks]

    setups = [(task, bar) for task, bar in tasks if bar.setup_start < bar.start]
    spans = [(task.lane, bar.setup_start, bar.start) for task, bar in setups]
    colours = ["white" if task.stays_on else chart.colour_of(bar) for task, bar in setups]
    axes.add_collection(_boxes(spans, fc=colours, **SETUP, gid="attended setups"))
    spans = [(task.lane, bar.start, bar.end) for task, bar in tasks if task.stays_on]
    colours = [chart.colour_of(bar) for task, bar in tasks if task.stays_on]
    axes.add_collection(_boxes(spans, fc=colours, ec="#222222", lw=0.4, gid="attended"))
    spans = [(task.lane, begin, end) for task in chart.tasks for begin, end in task.pauses]
    axes.add_collection(_boxes(spans, **_PAUSE, gid="pauses"))


def _draw_waits(axes: Axes, chart: Chart) -> None:
    """Above a machine's lane, which they leave free."""
    paths, colours = [], []
    for bar in chart.bars:
        if bar.wait:
            top = bar.machine - HALF_BAR
            step = _WAIT_STEP_INSIDE if bar.wait.is_inside else -_WAIT_STEP
            height = top + step * (bar.wait.level + 1)
            paths.append([(bar.end, top), (bar.end, height), (bar.wait.end, height)])
            colours.append(chart.colour_of(bar))
    if paths:
        axes.add_collection(LineCollection(paths, colors=colours, **WAIT, zorder=3, gid="waits"))
        times, heights = zip(*(path[-1] for path in paths), strict=True)
        axes.scatter(times, heights, s=9, c=colours, edgecolors="#222222", lw=0.4, zorder=3)


def _draw_extensions(axes: Axes, chart: Chart) -> None:
    for kind, style in BREAKS.items():
        if spans := [one[:3] for one in chart.breaks if one.kind == kind]:
            axes.add_collection(_boxes(spans, 0.5, **style, gid=kind.value))
    legs = [
        [(leg.leaves, leg.machine), (leg.arrives, bar.machine)]
        for bar in chart.bars
        for leg in bar.legs
    ]
    if legs:
        axes.add_collection(LineCollection(legs, **TRANSPORT, gid="transport"))
    if chart.seams:
        seams = [[(end, 0), (end, 1)] for _, end in chart.seams]
        upright = axes.get_xaxis_transform()
        lines = LineCollection(seams, **SEAM, transform=upright, zorder=0.9, gid="seams")
        axes.add_collection(lines, autolim=False)
    if chart.now is not None:
        axes.axvline(chart.now, **NOW, gid="now")


def _draw_due_dates(axes: Axes, chart: Chart, span: float) -> None:
    """A mark at each due date; a line from there to the end of a late job."""
    dated = sorted(
        (job for job in chart.jobs if job.due is not None and job.due <= span),
        key=lambda job: job.due,
    )
    heights = -1.3 + 0.6 * (np.arange(len(dated)) % 5) / 4
    for job, height in zip(dated, heights, strict=True):
        if job.late:
            axes.plot(
                [max(job.due, 0), job.end],
                [height, height],
                color=LATE,
                lw=0.8,
                marker="|",
                markersize=4,
            )
    edges = [LATE if job.late else "#222222" for job in dated]
    colours = ["white" if chart.is_by_family else job.colour for job in dated]
    dues = [max(job.due, 0) for job in dated]
    axes.scatter(
        dues, heights, c=colours, edgecolors=edges, marker="v", lw=0.7, zorder=3, gid="due"
    )
