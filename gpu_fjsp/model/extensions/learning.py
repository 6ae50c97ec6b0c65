"""Learning and wear by position (Biskup 1999), in integers on which every device agrees."""

from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.ticks import MAX_DECIMALS

FACTOR_BITS = 32
"""Of a factor's fraction."""


@dataclass(frozen=True)
class Learning:
    """The r-th operation on a machine, from 1, takes its time × r ** `rate`.

    Args:
        rate: From −1 to 1. Below 0 it is learning, and above 0 wear.
        setups: Whether its setup changes by the same factor.
        decimals: The places to which such a time is rounded; at least the instance's own.
    """

    rate: float
    setups: bool = False
    decimals: int = 2

    def __post_init__(self) -> None:
        is_number = isinstance(self.rate, Real | Decimal) and not isinstance(self.rate, bool)
        if not (is_number and -1 <= float(self.rate) <= 1):
            raise InputError(f"learning: the rate must be from -1 to 1, not {excerpt(self.rate)}")
        if self.decimals not in range(MAX_DECIMALS + 1):
            raise InputError(f"learning: decimals must be a whole number from 0 to {MAX_DECIMALS}")
        object.__setattr__(self, "rate", float(self.rate) + 0.0)  # -0.0 is 0.0
        object.__setattr__(self, "setups", bool(self.setups))
        object.__setattr__(self, "decimals", int(self.decimals))


@lru_cache(maxsize=8)
def factors(rate: float, last_position: int) -> NDArray[np.int64]:
    """By position. Position 0 does not occur, and has the factor of position 1."""
    return np.array([factor_at(rate, max(position, 1)) for position in range(last_position + 1)])


def factor_at(rate: float, position: int) -> int:
    return round(position**rate * 2**FACTOR_BITS)


def learned(ticks: Any, factor: Any) -> Any:
    """(ticks · factor + 2³¹) >> 32, in pieces, so that no product overflows before the result."""
    whole, fraction = np.divmod(factor, 2**FACTOR_BITS)
    high, low = np.divmod(ticks, 2 ** (FACTOR_BITS - 1))
    of_high, odd = np.divmod(high * fraction, 2)
    rest = (low * fraction >> FACTOR_BITS - 1) + odd + 1 >> 1
    return (ticks * whole + of_high + rest).astype(np.int64)
