"""Exact conversion between the user's times and the integer ticks that kernels count in."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, excerpt, located

Number = int | float | Decimal

MAX_DECIMALS = 9
ROUNDING_HINT = "round them with --round DECIMALS (round_to= in Python)"
_LARGEST = 10**15


def exact(value: object) -> int | Decimal:
    """A time as the decimal that its author wrote: the float 1.9 is 19 tenths."""
    if type(value) is int and 0 <= value < _LARGEST:
        return value
    if isinstance(value, bool) or not isinstance(value, Number | np.integer | np.floating):
        raise InputError(f"{excerpt(value)} is not a number")
    number = Decimal(value if isinstance(value, int) else str(value))
    if not number.is_finite() or not 0 <= number < _LARGEST:
        raise InputError(f"{excerpt(number)} is not a time: times run from 0 to below 10^15")
    return int(number) if number == int(number) else number


def signed(value: Any) -> int | Decimal:
    """As `exact`, for a time that may lie before 0."""
    is_number = isinstance(value, Number | np.integer | np.floating) and value == value
    return -exact(-value) if is_number and value < 0 else exact(value)


class Times:
    """An array of times, read exactly and waiting for the instance's common scale."""

    def __init__(self, values: Any, round_to: int | None) -> None:
        if isinstance(values, list) and set(map(type, values)) == {int}:
            values = np.array(values)  # of objects, if one is too large
        whole = isinstance(values, np.ndarray) and values.dtype.kind in "iu"
        cells = values if whole else np.array(values, dtype=object)
        self.shape: tuple[int, ...] = cells.shape
        self.decimals = 0
        self._values: Any
        if whole:
            exact(cells.min(initial=0))
            exact(cells.max(initial=0))
            self._values = cells.astype(np.int64)
        else:
            self._values = [rounded(exact(cell), round_to) for cell in cells.flat]
            self.decimals = _decimals(self._values)

    def ticks(self, decimals: int) -> NDArray[np.int64]:
        scale = 10**decimals
        if isinstance(self._values, np.ndarray):
            _require_scalable(self._values.max(initial=0), scale)
            return self._values * scale
        _require_scalable(max(self._values, default=0), scale)
        ticks = [int(value * scale) for value in self._values]
        return np.array(ticks, dtype=np.int64).reshape(self.shape)


def read_times(title: str, values: Any, round_to: int | None) -> Times:
    with located(title):
        return Times(values, round_to)


def rounded(value: int | Decimal, places: int | None) -> int | Decimal:
    if places is None or isinstance(value, int):
        return value
    return signed(value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP))


def _decimals(values: Iterable[int | Decimal]) -> int:
    most = 0
    for value in {value for value in values if isinstance(value, Decimal)}:
        if value != round(value, MAX_DECIMALS):
            raise InputError(f"times such as {excerpt(value)} are too fine; {ROUNDING_HINT}")
        most = max(most, -int(value.normalize().as_tuple().exponent))
    return most


def _require_scalable(largest: Any, scale: int) -> None:
    if int(largest) * scale >= _LARGEST:
        raise InputError(f"the times span more than 15 digits; {ROUNDING_HINT}")
