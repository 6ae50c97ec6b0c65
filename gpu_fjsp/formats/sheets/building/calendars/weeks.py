"""Weekly shifts, such as "Mon-Fri 06:00-14:00", as sets of minutes."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.extensions.clock import DAYS, parse_shift

ALWAYS = ["00:00-24:00"]
_MINUTE, _MINUTES_OF_A_DAY = timedelta(minutes=1), 24 * 60


def spelt(time_of_day: timedelta) -> str:
    return "{:02}:{:02}".format(*divmod(time_of_day // _MINUTE, 60))


def day_name(weekday: int) -> str:
    return DAYS[weekday][:3].title()


def days_of(shifts: Iterable[str]) -> set[int]:
    """Those on which any begins."""
    return {timedelta(seconds=begin).days for shift in shifts for begin, _ in parse_shift(shift)}


def without(shifts: Iterable[str], pauses: Iterable[str]) -> list[str]:
    """What the pauses leave of the shifts. Both are weekly."""
    days = defaultdict(list)
    for weekday, is_on in enumerate(_minutes(shifts) & ~_minutes(pauses)):
        edges = np.flatnonzero(np.diff(is_on, prepend=False, append=False))
        for span in edges.reshape(-1, 2).tolist():
            days["-".join(spelt(edge * _MINUTE) for edge in span)].append(day_name(weekday))
    return [f"{','.join(own)} {hours}" for hours, own in days.items()]


def span_on(day: datetime, hours: str) -> tuple[datetime, datetime]:
    """Of a shift that begins on that day, whichever weekdays it names."""
    begin, length = (timedelta(seconds=seconds) for seconds in parse_shift(hours)[0])
    start = day + timedelta(seconds=begin.seconds)
    return start, start + length


def as_weekly(span: tuple[datetime, datetime]) -> str:
    begin, end = span
    return f"{day_name(begin.weekday())} {begin:%H:%M}-{end:%H:%M}"


def _minutes(shifts: Iterable[str]) -> NDArray[np.bool_]:
    """[weekday, minute]"""
    is_on = np.zeros(len(DAYS) * _MINUTES_OF_A_DAY, bool)
    for shift in shifts:
        for begin, seconds in parse_shift(shift):
            is_on[np.arange(begin // 60, (begin + seconds) // 60) % len(is_on)] = True
    return is_on.reshape(len(DAYS), -1)
