"""A Gantt chart drawn with matplotlib."""

from collections import defaultdict
from datetime import timedelta
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gpu_fjsp.report.figures.drawing import house_style, render, shortened
from gpu_fjsp.report.gantt.chart import EPOCH, Bar, Chart

_LATE = "#c00000"
_HALF_BAR = 0.36
_LABEL_GAP = 0.04
_LABEL_ROOM = 0.2
"""Below the last lane, for the names of late jobs."""
_HEAVY = 1.6
_BREAK: dict[str, Any] = {"fc": "#444444", "alpha": 0.38, "lw": 0}
_PAUSE: dict[str, Any] = {"fc": "white", "alpha": 0.7, "lw": 0}
_TRANSPORT: dict[str, Any] = {"color": "#333333", "lw": 0.6, "ls": "--"}
_SETUP: dict[str, Any] = {"ec": "#777777", "hatch": "/////", "lw": 0.3}
_WAIT: dict[str, Any] = {"lw": 1.8, "ls": (0, (1, 0.7))}
_WAIT_STEP = 0.06
"""From a bar to the first level of waits, and on to the next."""
_NOW: dict[str, Any] = {"color": "#0b5cad", "lw": 1.5}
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
    _draw_bars(axes, chart)
    _draw_workers(axes, chart)
    _draw_waits(axes, chart)
    _draw_extensions(axes, chart)
    _label_bars(axes, chart, inches_per_unit=0.88 * width / span)
    dated = any(job.due is not None for job in chart.jobs)
    if dated:
        _draw_due_dates(axes, chart, span)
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


def _boxes(
    spans: list[tuple[int, float, float]], half: float = _HALF_BAR, **style: Any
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
    axes.add_collection(_boxes(setups, fc="white", **_SETUP, gid="setups"))
    spans = [(bar.machine, bar.start, bar.end) for bar in bars]
    colours = list(map(chart.colour_of, bars))
    # A zero time shows as a line.
    widths = [_HEAVY if bar.is_moved or bar.start == bar.end else 0.4 for bar in bars]
    axes.add_collection(_boxes(spans, fc=colours, ec="#222222", lw=widths, gid="operations"))
    overdue = [
        [(max(bar.start, due), bar.machine + _HALF_BAR), (bar.end, bar.machine + _HALF_BAR)]
        for bar in bars
        if (due := jobs[bar.job].due) is not None and bar.end > due
    ]
    axes.add_collection(PolyCollection(overdue, closed=False, ec=_LATE, lw=2.5, gid="overdue"))


def _draw_workers(axes: Axes, chart: Chart) -> None:
    """A setup that stands alone has its job's colour, which nothing else would tell."""
    if not chart.workers:
        return
    heading = len(chart.machines)
    axes.axhline(heading, color="#222222", lw=0.6)
    place: dict[str, Any] = {"ha": "right", "va": "center", "textcoords": "offset points"}
    axes.annotate("Workers", (0, heading), (-7, 0), weight="bold", **place)
    tasks = [(task, chart.bars[task.bar]) for task in chart.tasks]

    setups = [(task, bar) for task, bar in tasks if bar.setup_start < bar.start]
    spans = [(task.lane, bar.setup_start, bar.start) for task, bar in setups]
    colours = ["white" if task.stays_on else chart.colour_of(bar) for task, bar in setups]
    axes.add_collection(_boxes(spans, fc=colours, **_SETUP, gid="attended setups"))
    spans = [(task.lane, bar.start, bar.end) for task, bar in tasks if task.stays_on]
    colours = [chart.colour_of(bar) for task, bar in tasks if task.stays_on]
    axes.add_collection(_boxes(spans, fc=colours, ec="#222222", lw=0.4, gid="attended"))
    spans = [(task.lane, begin, end) for task in chart.tasks for begin, end in task.pauses]
    axes.add_collection(_boxes(spans, **_PAUSE, gid="pauses"))


def _draw_waits(axes: Axes, chart: Chart) -> None:
    """Above the lane, which they leave free."""
    paths, colours = [], []
    for bar in chart.bars:
        if bar.wait:
            top = bar.machine - _HALF_BAR
            height = top - _WAIT_STEP * (bar.wait.level + 1)
            paths.append([(bar.end, top), (bar.end, height), (bar.wait.end, height)])
            colours.append(chart.colour_of(bar))
    if paths:
        axes.add_collection(LineCollection(paths, colors=colours, **_WAIT, zorder=3, gid="waits"))
        times, heights = zip(*(path[-1] for path in paths), strict=True)
        axes.scatter(times, heights, s=9, c=colours, edgecolors="#222222", lw=0.4, zorder=3)


def _draw_extensions(axes: Axes, chart: Chart) -> None:
    if chart.breaks:
        axes.add_collection(_boxes(chart.breaks, 0.5, **_BREAK, gid="breaks"))
    legs = [
        [(leg.leaves, leg.machine), (leg.arrives, bar.machine)]
        for bar in chart.bars
        for leg in bar.legs
    ]
    if legs:
        axes.add_collection(LineCollection(legs, **_TRANSPORT, gid="transport"))
    if chart.now is not None:
        axes.axvline(chart.now, **_NOW, gid="now")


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
                color=_LATE,
                lw=0.8,
                marker="|",
                markersize=4,
            )
    edges = [_LATE if job.late else "#222222" for job in dated]
    colours = ["white" if chart.is_by_family else job.colour for job in dated]
    dues = [max(job.due, 0) for job in dated]
    axes.scatter(
        dues, heights, c=colours, edgecolors=edges, marker="v", lw=0.7, zorder=3, gid="due"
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
                bar.end, bar.machine + _HALF_BAR + _LABEL_GAP, label, color=_LATE, size=6.5, **place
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
        entries["setup"] = Patch(fc="white", **_SETUP)
    if any(bar.wait for bar in chart.bars):
        entries["wait"] = Line2D([], [], color="#777777", **_WAIT)
    if chart.breaks:
        entries["break"] = Patch(**_BREAK)
    if any(bar.transport for bar in chart.bars):
        entries["transport"] = Line2D([], [], **_TRANSPORT)
    if any(bar.is_moved for bar in chart.bars):
        entries["moved"] = Patch(fc="white", ec="#222222", lw=_HEAVY)
    if chart.now is not None:
        entries["now"] = Line2D([], [], **_NOW)
    if dated:
        entries["due date"] = Line2D([], [], marker="v", ls="", mfc="white", mec="#222222")
        entries["overdue"] = Line2D([], [], color=_LATE, lw=2.5)
    return entries
