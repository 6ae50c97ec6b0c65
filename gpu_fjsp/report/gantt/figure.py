"""A Gantt chart drawn with matplotlib."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gpu_fjsp.report.figures.drawing import house_style, render, shortened
from gpu_fjsp.report.gantt.axis import lay_axis, set_ticks
from gpu_fjsp.report.gantt.chart import Chart
from gpu_fjsp.report.gantt.labels import label_plot, name_lanes, set_title
from gpu_fjsp.report.gantt.room import DPI, POINT, width_of
from gpu_fjsp.report.gantt.shapes import (
    BREAKS,
    HEAVY,
    LATE,
    NOW,
    SEAM,
    SETUP,
    TRANSPORT,
    WAIT,
    draw_shapes,
)

_LABEL_ROOM = 0.3
"""Below the last lane, for the names of late jobs."""
_MOST_IN_LEGEND = 30
_LEGEND_SIZE = 9
_KEY_WIDTH = 4 * _LEGEND_SIZE * POINT
"""Of a legend's sample, with the gaps around it."""
_INCHES_PER_LEGEND_ROW = 0.2
_INCHES_OF_FRAME = 1.4
"""For the title and the axis."""
_SIDE_INCHES = 0.1
_LANE_INCHES = 0.3
_LANE_INCHES_WITH_LATE = 0.42
"""A late job's name then fits between two bars."""
_MOST_INCHES = 30
"""Both for the machines, and again for the workers."""


def picture(chart: Chart, format: str) -> bytes:
    with house_style():
        return render(draw(chart), format)


def draw(chart: Chart) -> Figure:
    groups = [len(names) for names in (chart.machines, chart.workers) if names]
    lanes = sum(groups) + len(groups) - 1
    top, bottom = -0.5 - chart.is_dated, lanes - 0.5 + _LABEL_ROOM * chart.is_dated
    used = [bar.machine for bar in chart.bars] + [task.lane for task in chart.tasks]
    width = np.clip(0.25 * int(np.bincount(used).max()) + 4, 9, 30)
    pitch = _LANE_INCHES_WITH_LATE if any(job.late for job in chart.jobs) else _LANE_INCHES
    pitch = min(max(pitch, min(0.5, 4 / lanes)), _MOST_INCHES * len(groups) / lanes)

    entries = _legend(chart)
    widest = max((width_of(label, _LEGEND_SIZE) for label in entries), default=0)
    columns = max(int(width * DPI / (_KEY_WIDTH + widest)), 1)
    rows = -(-len(entries) // columns)
    height = pitch * (bottom - top) + _INCHES_OF_FRAME + _INCHES_PER_LEGEND_ROW * rows
    figure = Figure(figsize=(width, height), dpi=DPI)
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="outside lower center",
        ncols=columns,
        columnspacing=1,
        fontsize=_LEGEND_SIZE,
    )

    axes = figure.add_subplot(ylim=(bottom, top))
    lay_axis(axes, chart)
    draw_shapes(axes, chart)
    name_lanes(axes, chart, pitch)
    set_title(axes, chart)
    # Labels are fitted to this layout, so it is done here and not again on saving.
    ConstrainedLayoutEngine(w_pad=_SIDE_INCHES).execute(figure)
    set_title(axes, chart)
    set_ticks(axes, chart)
    label_plot(axes, chart)
    return figure


def _legend(chart: Chart) -> dict[str, Any]:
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
    if chart.seams:
        entries["folded time off"] = Line2D([], [], **SEAM)
    if any(bar.transport for bar in chart.bars):
        entries["transport"] = Line2D([], [], **TRANSPORT)
    if any(bar.is_moved for bar in chart.bars):
        entries["moved"] = Patch(fc="white", ec="#222222", lw=HEAVY)
    if chart.now is not None:
        entries["now"] = Line2D([], [], **NOW)
    if chart.is_dated:
        entries["due date"] = Line2D([], [], marker="v", ls="", mfc="white", mec="#222222")
        entries["overdue"] = Line2D([], [], color=LATE, lw=2.5)
    return entries
