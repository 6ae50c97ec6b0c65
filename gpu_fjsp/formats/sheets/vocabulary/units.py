"""Units of time, and durations that carry their own: 1:30, or 90 min."""

import re
from datetime import time, timedelta
from decimal import Decimal
from typing import Any

from gpu_fjsp.formats.numbers import parse_number
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS

MINUTES_AND_SECONDS = "m:ss"
"""The unit of a column in which 1:30 is 90 s."""

_SPELLINGS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes h:mm hh:mm h:mm:ss hh:mm:ss",
    "h": "h hr hrs hour hours",
    "d": "d day days",
    MINUTES_AND_SECONDS: "m:ss mm:ss min:sec",
}
UNIT_WORDS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

_WITH_COLONS = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?")
_WITH_UNIT = re.compile(r"([0-9][0-9.,]{0,20}) ?([a-z]+)\.? ?")


def seconds_in(cell: Any, unit: str | None, decimal: str | None = None) -> int | Decimal | None:
    """Of a duration that carries its unit; None for anything else."""
    if isinstance(cell, timedelta):
        return round(cell.total_seconds())
    if isinstance(cell, time):
        cell = f"{cell:%H:%M:%S}"
    if not isinstance(cell, str) or cell.isdigit():
        return None
    if match := _WITH_COLONS.fullmatch(cell):
        first, second, third = (int(part or 0) for part in match.groups())
        if unit == MINUTES_AND_SECONDS and match[3] is None:
            return 60 * first + second
        return 3600 * first + 60 * second + third
    text = cell.casefold()
    parts = [(number, UNIT_WORDS.get(word)) for number, word in _WITH_UNIT.findall(text)]
    if _WITH_UNIT.sub("", text) or not parts or not all(own in UNIT_SECONDS for _, own in parts):
        return None
    return sum(parse_number(number, decimal) * UNIT_SECONDS[str(own)] for number, own in parts)


def plain_unit(unit: str) -> str:
    return "s" if unit == MINUTES_AND_SECONDS else unit
