"""A Gantt chart drawn with matplotlib."""

from collections import defaultdict
from datetime import timedelta
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gpu_fjsp.report.figures.drawing import house_style, render, shortened
from gpu_fjsp.report.gantt.chart import EPOCH, Bar, Chart
from gpu_fjsp.report.gantt.shapes import (
    BREAKS,
    HALF_BAR,
    HEAVY,
    LATE,
    NOW,
    SETUP,
    TRANSPORT,
    WAIT,
    draw_shapes,
)

_LABEL_GAP = 0.04
_LABEL_ROOM = 0.2
"""Below the last lane, for the names of late jobs."""
_DAY_TICKS = ["", "%Y", "%b", "%a %d %b", "%H:%M", "%H:%M"]
"""What a tick says where a year, a month, a day, an hour or a minute begins."""
_MOST_IN_LEGEND = 30
_MOST_NAMED_LANES = 120
_MOST_INCHES = 30
"""Both for the machines, and again for the workers."""
_INCHES_PER_CHARACTER = 0.065


def picture(chart: Chart, format: str) -> bytes:
    with house_style():
        return render(draw(chart), format)


def draw(chart: Chart) -> Figure:
    groups = [len(names) for names in (chart.machines, chart.workers) if names]
    lanes = sum(groups) + len(groups) - 1
    used = [bar.machine for bar in chart.bars] + [task.lane for task in chart.tasks]
    fullest = int(np.bincount(used).max())
    width = np.clip(0.25 * fullest + 4, 9, 30)
    height = min(1.9 + max(0.3 * lanes, min(0.5 * lanes, 4)), _MOST_INCHES * len(groups))
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.add_subplot(title=shortened(chart.title, 110), xlabel="Time")
    span = 1.01 * chart.makespan or 1
    axes.set_xlim(0, span)
    axes.grid(axis="x")
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)

    if chart.clock:
        _label_dates(axes, *chart.clock, span, count=int(width))
    draw_shapes(axes, chart)
    _label_bars(axes, chart, inches_per_unit=0.88 * width / span)
    dated = chart.is_dated
    if dated:
        _label_late_jobs(axes, chart)
    _name_lanes(axes, chart, dated)
    axes.set_ylim(lanes - 0.5 + _LABEL_ROOM * dated, -0.5 - dated)

    entries = _legend(chart, dated)
    longest = max((len(label) for label in entries), default=1)
    columns = max(int(width / (0.55 + _INCHES_PER_CHARACTER * longest)), 1)
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="outside lower center",
        ncols=columns,
        columnspacing=1,
    )
    return figure


def _name_lanes(axes: Axes, chart: Chart, dated: bool) -> None:
    names = {-1: "due"} if dated else {}
    for first, own in ((0, chart.machines), (len(chart.machines) + 1, chart.workers)):
        step = max(-(-len(own) // _MOST_NAMED_LANES), 1)
        names |= {first + at: shortened(own[at], 24) for at in range(0, len(own), step)}
    axes.set_yticks(list(names), list(names.values()))


def _label_dates(axes: Axes, origin: float, unit: int, span: float, count: int) -> None:
    first, last = (EPOCH + timedelta(seconds=origin + time * unit) for time in (0, span))
    locator = dates.AutoDateLocator(minticks=3, maxticks=count)
    days = locator.tick_values(first, max(last, first + timedelta(seconds=count)))
    labels = dates.ConciseDateFormatter(locator, zero_formats=_DAY_TICKS).format_ticks(days)
    times = (np.asarray(days) - dates.date2num(first)) * timedelta(days=1).total_seconds() / unit
    axes.set_xticks(times, labels)
    axes.set(xlim=(0, span), xlabel=f"From {first:%a %Y-%m-%d %H:%M}")


def _label_bars(axes: Axes, chart: Chart, inches_per_unit: float) -> None:
    """A worker's bar says where the work is."""

    def label(bar: Bar, lane: int, *texts: str) -> None:
        room = (bar.end - bar.start) * inches_per_unit / _INCHES_PER_CHARACTER
        if fitting := [text for text in texts if len(text) <= room]:
            middle = (bar.start + bar.end) / 2
            axes.text(middle, lane, fitting[0], ha="center", va="center", size=7, in_layout=False)

    names = [shortened(job.name, 20) for job in chart.jobs]
    for bar in chart.bars:
        label(bar, bar.machine, f"{names[bar.job]}/{bar.operation}", names[bar.job])
    for task in (task for task in chart.tasks if task.stays_on):
        bar = chart.bars[task.bar]
        machine = shortened(chart.machines[bar.machine], 20)
        label(
            bar,
            task.lane,
            f"{names[bar.job]}/{bar.operation} on {machine}",
            f"on {machine}",
            machine,
        )


def _label_late_jobs(axes: Axes, chart: Chart) -> None:
    """Under the last operation of each, the latest first, as far as there is room."""
    late = [job for job in chart.jobs if job.late]
    last_bars = [chart.bars[job.last_bar] for job in late if job.last_bar is not None]
    taken: dict[int, list[tuple[float, float]]] = defaultdict(list)
    per_character = chart.makespan * _INCHES_PER_CHARACTER / axes.figure.bbox_inches.width  # type: ignore[union-attr]
    for bar in sorted(last_bars, key=lambda bar: chart.jobs[bar.job].due - chart.jobs[bar.job].end):
        label = f"{shortened(chart.jobs[bar.job].name, 20)} late"
        left = bar.end - len(label) * per_character
        if all(bar.end < begin or left > end for begin, end in taken[bar.machine]):
            taken[bar.machine].append((left, bar.end))
            place: dict[str, Any] = {
                "ha": "right" if left > 0 else "left",
                "va": "top",
                "in_layout": False,
            }
            axes.text(
                bar.end, bar.machine + HALF_BAR + _LABEL_GAP, label, color=LATE, size=6.5, **place
            )


def _legend(chart: Chart, dated: bool) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    keys = [
        (f"job {shortened(job.name, 24)}{' (late)' * job.late}", job.colour) for job in chart.jobs
    ]
    if chart.is_by_family:
        used = {bar.family for bar in chart.bars}
        families = (one for index, one in enumerate(chart.families) if index in used)
        keys = [(f"family {shortened(name, 24)}", colour) for name, colour in families]
    for label, colour in keys if len(keys) <= _MOST_IN_LEGEND else ():
        entries[label + " " * len(entries) * (label in entries)] = Patch(
            fc=colour, ec="#222222", lw=0.4
        )
    if any(bar.setup_start < bar.start for bar in chart.bars):
        entries["setup"] = Patch(fc="white", **SETUP)
    if any(bar.wait for bar in chart.bars):
        entries["wait"] = Line2D([], [], color="#777777", **WAIT)
    kinds = {one.kind for one in chart.breaks}
    entries |= {kind.value: Patch(**style) for kind, style in BREAKS.items() if kind in kinds}
    if any(bar.transport for bar in chart.bars):
        entries["transport"] = Line2D([], [], **TRANSPORT)
    if any(bar.is_moved for bar in chart.bars):
        entries["moved"] = Patch(fc="white", ec="#222222", lw=HEAVY)
    if chart.now is not None:
        entries["now"] = Line2D([], [], **NOW)
    if dated:
        entries["due date"] = Line2D([], [], marker="v", ls="", mfc="white", mec="#222222")
        entries["overdue"] = Line2D([], [], color=LATE, lw=2.5)
    return entries
