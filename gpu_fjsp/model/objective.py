"""The paper's aggregate objective, as an integer cost that every backend ranks alike."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.limits import MAX_TICKS
from gpu_fjsp.model.measures import MAKESPAN, MEASURES

MAX_COST = 2**61
"""Leaves room in 64 bits for an annealing threshold on top of a cost."""


def parse_alpha(alpha: object) -> Fraction:
    try:
        written = Decimal(str(alpha))
    except InvalidOperation:
        written = Decimal("NaN")
    if not written.is_finite() or not 0 <= written <= 1 or written != round(written, 4):
        raise InputError(
            f"alpha must be a number from 0 to 1 with at most four decimals, not {excerpt(alpha)}"
        )
    return Fraction(written)


@dataclass(frozen=True)
class Objective:
    """α · makespan + (1 − α) · mean tardiness, times `divisor`, as weights of the measures."""

    alpha: Fraction
    weights: tuple[int, ...]
    """One for each of `MEASURES`."""
    divisor: int

    @classmethod
    def of(cls, instance: Instance, alpha: object) -> "Objective":
        share = parse_alpha(alpha)
        a, b = share.as_integer_ratio()
        name = instance.name or "the instance"
        if share < 1 and not instance.has_due_dates:
            raise InputError(
                f"alpha {float(share):g} weighs tardiness, but {name} has no due dates; add them "
                "with `gpufjsp generate --from INSTANCE --due-dates --out FILE.json`"
            )
        weight = b * instance.job_count
        if weight * MAX_TICKS > MAX_COST and weight * instance.horizon > MAX_COST:
            raise InputError(f"costs on {name} could overflow; give alpha fewer decimals")
        weights = {"makespan": a * instance.job_count, "total_tardiness": b - a}
        vector = tuple(weights.get(measure, 0) for measure in MEASURES)
        return cls(share, vector, divisor=weight * 10**instance.decimals)

    def cost(self, measures: Iterable[Any]) -> Any:
        """Of a vector of measures in ticks; each may be an array."""
        return sum(weight * value for weight, value in zip(self.weights, measures, strict=True))

    @property
    def is_makespan(self) -> bool:
        """Whether nothing else counts."""
        return sum(self.weights) == self.weights[MAKESPAN]

    def value(self, cost: int) -> float:
        """A cost as the objective value that users see."""
        return float(cost / self.divisor)
