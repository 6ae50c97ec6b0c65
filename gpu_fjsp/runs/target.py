"""A value at which a run stops."""

import math
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import NamedTuple

from gpu_fjsp.errors import InputError, excerpt

_MOST_DIGITS = 18


class Target(NamedTuple):
    number: Decimal
    is_gap: bool
    """Whether the number is a percentage above the best known value."""

    @classmethod
    def of(cls, target: object) -> "Target":
        text = str(target).strip()
        try:
            number = Decimal(text.removesuffix("%"))
        except InvalidOperation:
            number = Decimal("NaN")
        if not number.is_finite() or abs(number.adjusted()) > _MOST_DIGITS:
            raise InputError(f"a target is a value, or a gap such as 1%, not {excerpt(target)}")
        return cls(number.normalize(), text.endswith("%"))

    def value(self, best_known: float | None) -> Fraction | None:
        """None for a gap where no value is known."""
        if not self.is_gap:
            return Fraction(self.number)
        return (
            None
            if best_known is None
            else Fraction(str(best_known)) * (1 + Fraction(self.number) / 100)
        )

    def cost(self, best_known: float | None, divisor: int, instance: str) -> int:
        if (value := self.value(best_known)) is None:
            raise InputError(f"the target {self} needs a best known value, and {instance} has none")
        return max(min(math.floor(value * divisor), 2**62), -1)

    def __str__(self) -> str:
        return f"{self.number:f}" + "%" * self.is_gap
