"""The paper's aggregate objective, as an integer cost that every backend ranks alike."""

from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.instance import Instance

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
    """α · makespan + (1 − α) · mean tardiness, times `divisor`."""

    alpha: Fraction
    makespan_weight: int
    tardiness_weight: int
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
        if weight * 2**31 > MAX_COST and weight * instance.horizon > MAX_COST:
            raise InputError(f"costs on {name} could overflow; give alpha fewer decimals")
        return cls(share, a * instance.job_count, b - a, weight * 10**instance.decimals)

    def cost(self, makespan: int, total_tardiness: int) -> int:
        return self.makespan_weight * makespan + self.tardiness_weight * total_tardiness

    def value(self, cost: int) -> float:
        """A cost as the objective value that users see."""
        return float(cost / self.divisor)
