"""The clock that ties a shop's times to dates, and its weekly shifts."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal, InvalidOperation

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model.digests import Hashed
from gpu_fjsp.model.ticks import MAX_DECIMALS, Number, exact

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_WEEK = 7 * _DAY
UNIT_SECONDS = {"s": 1, "min": _MINUTE, "h": _HOUR, "d": _DAY}
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SHORTEST_DAY_NAME = 2
_HOURS = r"([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])"
_SHIFT = re.compile(rf"([^0-9]*){_HOURS}\s*[-–]\s*{_HOURS}")


@dataclass(frozen=True)
class Clock:
    """Local dates, without time zones.

    Args:
        origin: The date of time 0, as a `datetime` or as ISO text.
        unit: Of the shop's times: "s", "min", "h" or "d".
        shifts: When each machine works, as in "Mon-Fri 06:00-22:00". "*" stands for every machine
            not listed. A machine with no shifts always works.
    """

    origin: datetime
    unit: str = "min"
    shifts: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        with located("clock"):
            object.__setattr__(self, "origin", parse_date(self.origin).replace(microsecond=0))
            if self.unit not in UNIT_SECONDS:
                raise unknown("unit", self.unit, UNIT_SECONDS)
        shifts = {
            machine: [own] if isinstance(own, str) else list(own)
            for machine, own in self.shifts.items()
        }
        object.__setattr__(self, "shifts", shifts)

    def date(self, time: float) -> datetime:
        """The date of a time, to the second.

        Args:
            time: In the shop's unit.
        """
        try:
            return self.origin + timedelta(seconds=round(time * UNIT_SECONDS[self.unit]))
        except OverflowError:
            raise InputError(f"clock: the time {time} {self.unit} is after the year 9999") from None

    def time(self, date: datetime | str) -> Number:
        """The time of a date, in the shop's unit.

        Args:
            date: A `datetime`, or ISO text.
        """
        seconds = round((parse_date(date) - self.origin).total_seconds())
        if seconds < 0:
            raise InputError(f"{date} lies before the clock's origin, {spell_date(self.origin)}")
        with located(date):
            return in_unit(seconds, self.unit)


def parse_date(date: object) -> datetime:
    try:
        parsed = date if isinstance(date, datetime) else datetime.fromisoformat(str(date).strip())
    except ValueError:
        raise InputError(f"{excerpt(date)} is not a date such as 2027-01-11T06:00") from None
    if parsed.tzinfo:
        raise InputError(f"{excerpt(date)} has a time zone; give the local date without one")
    return parsed


def parse_time(value: object, clock: Clock | None) -> Number:
    """A number, or a date by the clock. Either may be text."""
    if isinstance(value, str):
        with suppress(InvalidOperation):
            value = Decimal(value)
    if not isinstance(value, str | datetime):
        return exact(value)
    if clock is None:
        raise InputError(f"{excerpt(value)} is not a number, and the shop has no clock for dates")
    return clock.time(value)


def spell_date(date: datetime) -> str:
    return date.isoformat(" ", "seconds" if date.second else "minutes")


def week_of(clock: Clock) -> int:
    return _WEEK // UNIT_SECONDS[clock.unit]


def shifts_of_first_week(clock: Clock, machine: str) -> list[tuple[Number, Number]]:
    """From time 0, in the shop's unit. They may overlap."""
    origin = clock.origin
    monday = datetime.combine(origin.date(), datetime.min.time()) - timedelta(origin.weekday())
    offset = int((origin - monday).total_seconds())
    spans = []
    with located(f"shifts of machine {excerpt(machine)}"):
        if not clock.shifts[machine]:
            raise InputError('there are none; "00:00-24:00" is a machine that always works')
        for shift in clock.shifts[machine]:
            for since_monday, seconds in parse_shift(shift):
                begin = (since_monday - offset) % _WEEK
                spans.append((begin, min(begin + seconds, _WEEK)))
                if begin + seconds > _WEEK:
                    spans.append((0, begin + seconds - _WEEK))
        return [(in_unit(begin, clock.unit), in_unit(end, clock.unit)) for begin, end in spans]


def parse_shift(shift: str) -> list[tuple[int, int]]:
    """For each of its days, the second of the week at which it begins, and its seconds."""
    if not (match := _SHIFT.fullmatch(str(shift).strip())):
        raise InputError(f'{excerpt(shift)} is not a shift such as "Mon-Fri 06:00-22:00"')
    begin, end = (int(match[n]) * _HOUR + int(match[n + 1]) * _MINUTE for n in (2, 4))
    seconds = (end - begin) % _DAY or _DAY  # it may pass midnight
    return [(day * _DAY + begin, seconds) for day in _parse_days(match[1].strip() or "Mon-Sun")]


def _parse_days(text: str) -> list[int]:
    days = []
    for span in text.split(","):
        first, _, last = span.replace("–", "-").partition("-")
        start, stop = _day(first), _day(last or first)
        days += [(start + later) % 7 for later in range((stop - start) % 7 + 1)]
    return days


def _day(text: str) -> int:
    word = text.strip().casefold()
    for number, day in enumerate(DAYS):
        if len(word) >= _SHORTEST_DAY_NAME and day.startswith(word):
            return number
    raise unknown("day", text.strip(), (day[:3].title() for day in DAYS))


def in_unit(seconds: int | Decimal, unit: str) -> Number:
    time = Decimal(seconds) / UNIT_SECONDS[unit]
    if time != round(time, MAX_DECIMALS):
        raise InputError(f"{seconds:,} s is no decimal number of {unit}; use a finer unit of time")
    return int(time) if time == int(time) else time


def hashed_clock(clock: Clock | None) -> Hashed:
    return Hashed(
        [clock.origin.isoformat(), clock.unit, sorted(clock.shifts.items())] if clock else []
    )
