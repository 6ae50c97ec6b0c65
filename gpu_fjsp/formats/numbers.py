"""Numbers as people type them."""

import re
from decimal import Decimal

from gpu_fjsp.errors import InputError, excerpt

_PLAIN = re.compile(r"[+-]?([0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
_SPACED = re.compile(r"[0-9]{1,3}([ '’\u00a0\u202f][0-9]{3})+([.,][0-9]+)?")
_GROUPED = {
    ".": re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?"),
    ",": re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?"),
}


def parse_number(text: str, decimal: str | None = ".") -> int | Decimal:
    """The exact value of `text`. With no `decimal` mark known, 1,234 is refused as ambiguous."""
    if text.isascii() and text.isdigit() and len(text) < 40:
        return int(text)
    values = {value for mark in decimal or ".," if (value := read_with(text, mark)) is not None}
    if len(values) > 1:
        low, high = sorted(values)
        raise InputError(
            f"{excerpt(text)} may be {low} or {high}; give the decimal mark with --decimal . "
            "or --decimal ,"
        )
    if not values:
        raise InputError(f"{excerpt(text)} is not a number")
    value = values.pop()
    return int(value) if value == value.to_integral_value() else value


def read_with(text: str, decimal: str) -> Decimal | None:
    """The value of `text` under a decimal mark, or None if it is no number under that mark."""
    other = "," if decimal == "." else "."
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^0-9.,]", "", text)
    elif _GROUPED[decimal].fullmatch(text):
        text = text.replace(other, "")
    if other in text or not _PLAIN.fullmatch(plain := text.replace(",", ".")):
        return None
    return Decimal(plain)


def spell(time: float | Decimal) -> str:
    """A time without an exponent or a needless fraction."""
    return str(time) if isinstance(time, int) else f"{Decimal(repr(float(time))).normalize():f}"
