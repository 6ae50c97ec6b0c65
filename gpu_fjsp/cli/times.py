"""Times as a planner reads them: in dates and hours, where the shop has a clock."""

from datetime import timedelta
from typing import TYPE_CHECKING

from gpu_fjsp.cli.console import number

if TYPE_CHECKING:
    from gpu_fjsp.model.instance import Instance


def moment(shop: "Instance", time: float | None) -> str | None:
    from gpu_fjsp.model.extensions.clock import spell_date

    if time is None or shop.clock is None:
        return number(time)
    date = shop.clock.date(time)
    return f"{date:%a} {spell_date(date)}"


def with_date(shop: "Instance", time: float | None) -> str | None:
    return f"{number(time)} ({moment(shop, time)})" if shop.clock else number(time)


def duration(shop: "Instance", time: float | None) -> str | None:
    """As 2 d 3 h 15 min. A day has 24 hours."""
    from gpu_fjsp.model.extensions.clock import UNIT_SECONDS

    if not time or shop.clock is None:
        return number(time)
    left, parts = timedelta(seconds=round(abs(time) * UNIT_SECONDS[shop.clock.unit])), []
    for unit, seconds in reversed(UNIT_SECONDS.items()):
        count, left = divmod(left, timedelta(seconds=seconds))
        parts += [f"{count} {unit}"] * bool(count)
    return "-" * (time < 0) + (" ".join(parts) or "0")
