"""A workbook's numbers as their formats show them: padded, or as dates and durations."""

import re
from datetime import datetime, time
from typing import Any

_PADDING_FORMAT = re.compile(r'(?:0|-|\\.|"[^"]*")+')
_FORMAT_PART = re.compile(r'(0)|(-)|\\(.)|"([^"]*)"')
_NO_DATE = "#VALUE!"


class _Padded(int):
    """A number whose format adds to it, as 00000 does."""

    shown: str

    def __str__(self) -> str:
        return self.shown


class NumberFormat:
    def __init__(self, code: str, epoch: datetime) -> None:
        from openpyxl.styles.numbers import is_date_format, is_timedelta_format

        self._code = code
        self._epoch = epoch
        self._is_date = is_date_format(code)
        self._is_duration = is_timedelta_format(code)
        self._pads = bool(_PADDING_FORMAT.fullmatch(code))

    def number(self, text: str) -> Any:
        number = float(text) if "." in text or "e" in text or "E" in text else int(text)
        if self._is_date:
            return self._serial(number)
        if self._pads and isinstance(number, int) and number >= 0:
            return _padded(number, self._code)
        return number

    def date(self, text: str) -> Any:
        """Of a cell that holds it in ISO 8601."""
        from openpyxl.utils.datetime import from_ISO8601

        return self._shown(from_ISO8601(text))

    def _serial(self, days: float) -> Any:
        from openpyxl.utils.datetime import from_excel

        try:
            return self._shown(from_excel(days, self._epoch, timedelta=self._is_duration))
        except (OverflowError, ValueError):
            return _NO_DATE

    def _shown(self, value: Any) -> Any:
        is_midnight = isinstance(value, datetime) and value.time() == time()
        return value.date() if is_midnight and "h" not in self._code.lower() else value


def _padded(number: int, format: str) -> int:
    parts = _FORMAT_PART.findall(format)
    places = sum(bool(zero) for zero, *_ in parts)
    if not places:
        return number
    digits = f"{number:0{places}}"
    surplus = len(digits) - places
    fillings = iter([digits[: surplus + 1], *digits[surplus + 1 :]])
    padded = _Padded(number)
    padded.shown = "".join(next(fillings) if zero else "".join(texts) for zero, *texts in parts)
    return padded
