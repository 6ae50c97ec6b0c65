"""Moments and durations as a user types them."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, located
from gpu_fjsp.formats.sheets.vocabulary import dates
from gpu_fjsp.formats.sheets.vocabulary.units import seconds_in
from gpu_fjsp.model.extensions.clock import in_unit, parse_time
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.ticks import Number, exact


def time_now(at: Any, shop: Instance, date_order: str | None = None) -> Number:
    """A number, or a date in any spelling that a sheet may have."""
    with located("at"):
        if shop.clock and dates.is_date(text := at.strip() if isinstance(at, str) else None):
            at = dates.date_of(text, date_order, shop.clock.origin)
        return parse_time(at, shop.clock)


def duration_of(value: Any, shop: Instance) -> Number:
    if not isinstance(value, str | timedelta):
        return exact(value)
    if (seconds := seconds_in(value, None)) is None:
        with suppress(InputError):
            return parse_time(value, None)
        raise InputError(f"{excerpt(value)} is not a duration such as 480, 8h or 1:30")
    if shop.clock is None:
        raise InputError(f"{excerpt(value)} has a unit, but the shop has no clock; give a number")
    return exact(in_unit(seconds, shop.clock.unit))
