"""Dates in their usual spellings."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.format import DATE_ORDERS
from gpu_fjsp.model.extensions.clock import parse_date

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_LIKE_A_DATE = re.compile(
    r"([a-z]{2,9}\.?,? )?"  # a weekday
    r"([0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[/-][0-9]{1,2}\b|"
    r"[0-9]{1,2}\. ?[0-9]{1,2}\.( ?[0-9]{4}|[0-9]{2})?(?![0-9])|"
    rf"[0-9]{{1,2}}(st|nd|rd|th|\.)?[ /-]?{_MONTH}|{_MONTH}[a-z]*\.?[ -][0-9]).{{0,30}}",
    re.IGNORECASE,
)
_DAY_AND_MONTH = re.compile(r"(?<![0-9/.:-])([0-9]{1,2})([/.-]) ?([0-9]{1,2})")
_MONTHS, _MOST_DAYS = 12, 31
_BARE_NUMBER_BEHIND = re.compile(r"[^0-9]*[0-9]{1,2}[/-][0-9]{1,2} +[0-9]{1,2}")
_TIME_OF_DAY = re.compile(
    r"([01]?[0-9]|2[0-3]|24(?=:00))(?::([0-5][0-9])(?::[0-5][0-9])?|(?= ?[ap]))"
    r" ?(?:([ap])\.?m\.?)?",
    re.IGNORECASE,
)
_WITH_TIME = re.compile(r":|[0-9] ?[ap]\.?m\b|[0-9]T[0-9]", re.IGNORECASE)
_NOON = 12

_EXCELS_EPOCH = datetime(1899, 12, 30)
_LIKELY_SERIALS = 40_000, 60_000
"""The years 2009 to 2064, as a spreadsheet counts their days."""
_RUN_TOGETHER = re.compile(r"20[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])")
_WITHOUT_YEAR = re.compile(r"(0?[1-9]|[12][0-9]|3[01])\.(0[1-9]|1[0-2])")


def is_date(cell: Any) -> bool:
    return isinstance(cell, date) or (isinstance(cell, str) and bool(_LIKE_A_DATE.fullmatch(cell)))


def is_whole_day(cell: Any) -> bool:
    """A date with no time."""
    if isinstance(cell, str):
        return is_date(cell) and not _WITH_TIME.search(cell)
    return isinstance(cell, date) and not isinstance(cell, datetime)


def time_of_day(cell: Any) -> timedelta | None:
    """Of 06:30, 2:15 PM or 24:00, to the minute."""
    if isinstance(cell, time):
        return timedelta(hours=cell.hour, minutes=cell.minute)
    if not isinstance(cell, str) or not (match := _TIME_OF_DAY.fullmatch(cell)):
        return None
    hours = int(match[1])
    if match[3]:
        hours = hours % _NOON + _NOON * (match[3].lower() == "p")
    return timedelta(hours=hours, minutes=int(match[2] or 0))


def is_within_a_day(cell: Any) -> bool:
    """A time of day, but for 24:00, which may as well be a duration."""
    found = time_of_day(cell)
    return found is not None and not found.days


def evident_order(cell: Any) -> str | None:
    """13/01 has its day first, and so has any date with dots."""
    if not isinstance(cell, str) or not is_date(cell) or not (match := _DAY_AND_MONTH.search(cell)):
        return None
    if int(match[3]) > _MONTHS:
        return "mdy"
    return "dmy" if match[2] == "." or int(match[1]) > _MONTHS else None


def date_of(cell: Any, order: str | None, near: datetime) -> datetime:
    first, *others = readings_of(cell, order, near)
    if others:
        raise InputError(
            f"{excerpt(cell)} may be {first:%d %B} or {others[0]:%d %B}; "
            "say --date-order dmy or --date-order mdy"
        )
    return first


@lru_cache(maxsize=4096)
def readings_of(cell: Any, order: str | None, near: datetime) -> list[datetime]:
    """One date, or two. Without a year, it is the one nearest to `near`."""
    with suppress(InputError):
        return [parse_date(cell)]
    text = str(cell)
    if not (match := _DAY_AND_MONTH.search(text)):
        return [_parsed(text, False, near)]
    if max(int(match[1]), int(match[3])) > _MOST_DAYS or _BARE_NUMBER_BEHIND.fullmatch(text):
        raise _no_date(text)
    evident = evident_order(text)
    if order and evident and order != evident and max(int(match[1]), int(match[3])) > _MONTHS:
        raise InputError(f"{excerpt(text)} is not in the order {order}, as other dates are")
    text = re.sub(r"^([^0-9]*[0-9]+)\. ?([0-9]+)\.(?: ?([0-9]+)(?![0-9:]))?", _with_slashes, text)
    orders = [order or evident] if order or evident else DATE_ORDERS
    return list(dict.fromkeys(_parsed(text, one == "dmy", near) for one in orders))


def _with_slashes(match: re.Match[str]) -> str:
    return "/".join(filter(None, match.groups()))


def _parsed(text: str, has_day_first: bool, near: datetime) -> datetime:
    from dateutil import parser

    def zone(name: str | None, offset: int | None) -> int | None:
        """dateutil would drop a zone that it does not know."""
        return 0 if name else offset

    def in_year(year: int) -> datetime:
        default = datetime(year, 1, 1)
        return parse_date(parser.parse(text, default=default, dayfirst=has_day_first, tzinfos=zone))

    dates = []
    for year in range(near.year - 1, near.year + 2):
        with suppress(ValueError, OverflowError):  # also a 29 February of the wrong year
            dates.append(in_year(year))
    if not dates:
        raise _no_date(text)
    return min(dates, key=lambda one: abs(one - near))


def _no_date(text: str) -> InputError:
    return InputError(f"{excerpt(text)} is not a local date such as 2027-01-11 06:00")


def date_in_number(text: str) -> datetime | str | None:
    """The date that a number looks like: 20270112, a spreadsheet's 46399, or 12.01."""
    with suppress(ValueError):
        if _RUN_TOGETHER.fullmatch(text):
            return datetime.strptime(text, "%Y%m%d")
        if _WITHOUT_YEAR.fullmatch(text):
            return f"{text}."
        if _LIKELY_SERIALS[0] <= (days := float(text.replace(",", "."))) < _LIKELY_SERIALS[1]:
            return _EXCELS_EPOCH + timedelta(minutes=round(days * 24 * 60))
    return None
