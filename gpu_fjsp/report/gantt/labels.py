"""The labels of a drawn chart. Each is measured, and left out where it has no room."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes

from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.report.figures.drawing import shortened
from gpu_fjsp.report.gantt.axis import date_of
from gpu_fjsp.report.gantt.breaks import Kind
from gpu_fjsp.report.gantt.chart import Bar, Chart
from gpu_fjsp.report.gantt.room import LINE_HEIGHT, POINT, Room, width_of
from gpu_fjsp.report.gantt.shapes import HALF_BAR, LATE, NOW

_TITLE_SIZE = 11
_TITLE_PAD = 6
_NOW_SIZE = 8
_BAR_SIZE = 7
_LATE_SIZE = 6.5
_BACKING = {"fc": "white", "alpha": 0.75, "lw": 0, "pad": 0}
"""Behind a label that hatching or a seam may cross."""
_LONGEST_NAME = 20
_LONGEST_LANE_NAME = 24
_LONGEST_NAME_IN_TITLE = 80
_INCHES_PER_LANE_NAME = 0.2
_NARROWEST_CHARACTER = 0.25
"""As a share of the font's size. It spares measuring most texts that cannot fit."""


def name_lanes(axes: Axes, chart: Chart, inches_per_lane: float) -> None:
    heading = len(chart.machines)
    headings = [(heading, "Workers")] * bool(chart.workers) + [(-1, "due")] * chart.is_dated
    reach = int(_INCHES_PER_LANE_NAME / inches_per_lane)
    names: dict[int, str] = {}
    for lane, name in (
        *headings,
        *enumerate(chart.machines),
        *enumerate(chart.workers, heading + 1),
    ):
        if names.keys().isdisjoint(range(lane - reach, lane + reach + 1)):
            names[lane] = shortened(name, _LONGEST_LANE_NAME)
    axes.set_yticks(list(names), list(names.values()))
    if chart.workers:
        axes.get_yticklabels()[0].set_fontweight("bold")


def set_title(axes: Axes, chart: Chart) -> None:
    """A name that is too long gives way to the figures after it."""
    pad = _TITLE_PAD + LINE_HEIGHT * _NOW_SIZE * (chart.now is not None)
    name, colon, figures = chart.title.rpartition(": ")
    for most in range(_LONGEST_NAME_IN_TITLE, 0, -1):
        title = shortened(name, most) + colon + figures
        if width_of(title, _TITLE_SIZE) <= axes.bbox.width:
            break
    axes.set_title(title, size=_TITLE_SIZE, pad=pad)


def label_plot(axes: Axes, chart: Chart) -> None:
    """Once the figure is laid out."""
    room = Room()
    _label_now(axes, chart)
    _label_late_jobs(axes, chart, room)
    _label_bars(axes, chart, room)


def _write(axes: Axes, text: str, middle: float, height: float, **style: Any) -> None:
    across, up = axes.transAxes.inverted().transform((middle, height))
    axes.text(across, up, text, ha="center", transform=axes.transAxes, in_layout=False, **style)


def _within(axes: Axes, middle: float, width: float) -> float:
    return min(max(middle, axes.bbox.x0 + width / 2), axes.bbox.x1 - width / 2)


def _label_now(axes: Axes, chart: Chart) -> None:
    if chart.now is None or chart.now > axes.get_xlim()[1]:
        return
    when = f"{date_of(chart, chart.now):%a %d %b %H:%M}" if chart.clock else spell(chart.now)
    text, at = (
        f"{'replanned at' if chart.now else 'from'} {when}",
        axes.transData.transform((chart.now, 0))[0],
    )
    middle = _within(axes, at, width_of(text, _NOW_SIZE))
    _write(
        axes, text, middle, axes.bbox.y1 + POINT, va="bottom", size=_NOW_SIZE, color=NOW["color"]
    )


def _label_late_jobs(axes: Axes, chart: Chart, room: Room) -> None:
    """Under the last operation of each, the latest first."""
    for job in sorted((job for job in chart.jobs if job.late), key=lambda job: job.due - job.end):
        if job.last_bar is None:
            continue
        bar, text = chart.bars[job.last_bar], f"{shortened(job.name, _LONGEST_NAME)} late"
        end, edge = axes.transData.transform((bar.end, bar.machine + HALF_BAR))
        width, height = width_of(text, _LATE_SIZE), LINE_HEIGHT * _LATE_SIZE * POINT
        middle, top = _within(axes, end - width / 2, width), edge - POINT
        if top - height >= axes.bbox.y0 and room.take(middle, width, top, height):
            _write(
                axes,
                text,
                middle,
                top - height / 2,
                va="center",
                size=_LATE_SIZE,
                color=LATE,
                bbox=_BACKING,
            )


def _label_bars(axes: Axes, chart: Chart, room: Room) -> None:
    height = LINE_HEIGHT * _BAR_SIZE * POINT
    stops = defaultdict(list)
    for stop in (one for one in chart.breaks if one.kind != Kind.TIME_OFF):
        stops[stop.lane].append(stop)
    for bar, lane, texts in _bar_texts(chart):
        corners = [(bar.start, lane + HALF_BAR), (bar.end, lane - HALF_BAR)]
        (left, bottom), (right, top) = axes.transData.transform(corners)
        if top - bottom < height:
            return
        middle, level = (left + right) / 2, (bottom + top) / 2
        for text in texts:
            if len(text) * _NARROWEST_CHARACTER * _BAR_SIZE * POINT > right - left:
                continue
            width = width_of(text, _BAR_SIZE)
            if width <= right - left and room.take(middle, width, level + height / 2, height):
                is_hatched = any(one.begin < bar.end and bar.start < one.end for one in stops[lane])
                backing = _BACKING if is_hatched else None
                _write(axes, text, middle, level, va="center", size=_BAR_SIZE, bbox=backing)
                break


def _bar_texts(chart: Chart) -> Iterator[tuple[Bar, int, list[str]]]:
    """With the lane, and the longest text first. A worker's bar says where the work is."""
    jobs = [shortened(job.name, _LONGEST_NAME) for job in chart.jobs]

    def step(bar: Bar) -> str:
        return f"{jobs[bar.job]}/{shortened(str(bar.operation), _LONGEST_NAME)}"

    for bar in chart.bars:
        yield bar, bar.machine, [step(bar), jobs[bar.job]]
    for task in (task for task in chart.tasks if task.stays_on):
        bar = chart.bars[task.bar]
        machine = shortened(chart.machines[bar.machine], _LONGEST_NAME)
        yield bar, task.lane, [f"{step(bar)} on {machine}", f"on {machine}", machine]
