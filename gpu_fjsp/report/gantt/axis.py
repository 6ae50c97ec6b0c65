"""The time axis of a drawn chart. `gantt_time.js` chooses the page's ticks in the same way."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import count, islice
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.model.extensions.calendar import Calendar
from gpu_fjsp.report.gantt.chart import EPOCH, Chart
from gpu_fjsp.report.gantt.room import DPI, Room, width_of

_MARGIN = 1.01
_SIZE = 9
_DAY = 86_400
_WEEK = 7 * _DAY
_FIRST_MONDAY = 4 * _DAY
_DATE_STEPS = (1, 10, 60, 300, 900, 1800, 3600, 7200, 14_400, 21_600, 43_200, _DAY, 2 * _DAY)
_STEP_WITH_YEARS = 4 * _WEEK
_INCHES_PER_TICK = 0.7
_ROUNDING = 1e-6


class _Tick(NamedTuple):
    time: float
    text: str
    day: int | None = None
    """The place of the tick that tells its day, if it does not do so itself."""


def lay_axis(axes: Axes, chart: Chart) -> None:
    """With one tick that keeps room for those of `set_ticks`."""
    scale = _scale(chart)
    if chart.seams:
        axes.set_xscale("function", functions=(scale.worked, scale.resumed))
    axes.set_xticks([0], ["0\n0" if chart.clock else "0"])
    axes.set_xlim(0, scale.resumed(_MARGIN * scale.worked(chart.makespan)) or 1)
    first = float(scale.resumed(0))
    axes.set_xlabel(f"From {date_of(chart, first):%a %Y-%m-%d %H:%M}" if chart.clock else "Time")
    axes.grid(axis="x")


def set_ticks(axes: Axes, chart: Chart) -> None:
    """Once the figure is laid out. Days come before hours, and no hour stands without its day."""
    most = max(int(axes.bbox.width / DPI / _INCHES_PER_TICK), 2)
    ticks, room = _ticks(chart, axes.get_xlim()[1], most), Room()
    kept: dict[int, _Tick] = {}
    for place, tick in sorted(enumerate(ticks), key=lambda one: one[1].day is not None):
        middle, width = axes.transData.transform((tick.time, 0))[0], width_of(tick.text, _SIZE)
        is_inside = width / 2 <= middle <= axes.figure.bbox.width - width / 2
        if is_inside and (tick.day is None or tick.day in kept) and room.take(middle, width):
            kept[place] = tick
    shown = [kept[place] for place in sorted(kept)]
    axes.set_xticks([tick.time for tick in shown], [tick.text for tick in shown], size=_SIZE)


def date_of(chart: Chart, time: float) -> datetime:
    origin, unit = chart.clock or (0, 1)
    return EPOCH + timedelta(seconds=round(origin + time * unit))


def _scale(chart: Chart) -> Calendar:
    """A time's place on the axis is the working time before it, with the folds as breaks."""
    return Calendar([np.reshape(chart.seams, (-1, 2))])


def _ticks(chart: Chart, span: float, most: int) -> list[_Tick]:
    for step in _steps(chart, _scale(chart).worked(span) / most):
        if len(times := list(islice(_times(chart, step, span), most + 1))) <= most:
            break
    if not chart.clock:
        return [_Tick(time, spell(float(f"{time:.12g}"))) for time in times]
    ticks: list[_Tick] = []
    firsts: dict[int, int] = {}
    for place, time in enumerate(times):
        date = date_of(chart, time)
        hour = date.time().isoformat("seconds" if date.second else "minutes")
        if step >= _DAY:
            form = "%d %b\n%Y" if step >= _STEP_WITH_YEARS else "%a\n%d %b"
            ticks.append(_Tick(time, f"{date:{form}}"))
        elif date.toordinal() in firsts:
            ticks.append(_Tick(time, hour, firsts[date.toordinal()]))
        else:
            firsts[date.toordinal()] = place
            ticks.append(_Tick(time, f"{hour}\n{date:%a %d %b}"))
    return ticks


def _steps(chart: Chart, least: float) -> Iterator[float]:
    """Ever longer; with a clock, in seconds."""
    if chart.clock:
        yield from _DATE_STEPS
        yield from (_WEEK * 2**power for power in count())
    else:
        for power in count(math.floor(math.log10(least))):
            yield from (factor * 10**power for factor in (1, 2, 5))


def _times(chart: Chart, step: float, span: float) -> Iterator[float]:
    """Those in a fold become one at its end, when work goes on."""
    origin, unit = (chart.clock[0] - _FIRST_MONDAY, chart.clock[1]) if chart.clock else (0, 1)
    scale, index = _scale(chart), math.ceil(origin / step)
    while (time := float(scale.resumed(scale.worked((index * step - origin) / unit)))) <= span:
        yield time
        index = max(index, math.floor((origin + time * unit) / step + _ROUNDING)) + 1
