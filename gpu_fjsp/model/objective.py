"""A goal on one instance, as an integer cost that every backend ranks alike."""

import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from gpu_fjsp.errors import InputError
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.limits import MAX_COST, MAX_TICKS
from gpu_fjsp.model.measures import MAKESPAN, MEASURES, OF_DUE_DATES, PAPER_MEASURES

FRONT_HEADROOM = 2**16
"""The searches for a front weigh its measures together, and some of them steeply."""


@dataclass(frozen=True)
class Objective:
    """The goal's value times `divisor`. That of a front is its first measure."""

    goal: Goal
    weights: tuple[int, ...]
    """One for each of `MEASURES`."""
    divisor: int

    @classmethod
    def of(cls, instance: Instance, goal: Goal) -> "Objective":
        require_measures(instance, goal.measures, asked_by=str(goal))
        return cls.of_part(instance, goal, instance.job_count)

    @classmethod
    def of_part(cls, instance: Instance, goal: Goal, jobs: int) -> "Objective":
        """Of a shop of so many jobs. The part may lack the due dates that the goal weighs."""
        if goal.alpha is None:
            wanted = dict(goal.weights) or {goal.pareto[0]: Fraction(1)}
            per_tick = {name: weight / instance.scale_of(name) for name, weight in wanted.items()}
            divisor = math.lcm(*(weight.denominator for weight in per_tick.values()))
            weights = {name: int(weight * divisor) for name, weight in per_tick.items()}
        else:  # α · makespan + (1 − α) · mean tardiness
            a, b = goal.alpha.as_integer_ratio()
            weights = {"makespan": a * jobs, "total_tardiness": b - a}
            divisor = b * jobs * 10**instance.decimals
        objective = cls(goal, tuple(weights.get(name, 0) for name in MEASURES), divisor)
        objective.refuse_overflow(instance)
        return objective

    def refuse_overflow(self, instance: Instance) -> None:
        pairs = zip(MEASURES, self.weights, strict=True)
        weights = [max(one, FRONT_HEADROOM * (name in self.goal.pareto)) for name, one in pairs]

        def overflows(horizon: int) -> bool:
            most = (max(value, 1) for value in most_measures(instance, horizon))
            return sum(map(operator.mul, weights, most)) > MAX_COST

        if overflows(MAX_TICKS) and overflows(instance.horizon):  # which takes longer to find
            name = instance.name or "the instance"
            remedy = "alpha fewer decimals" if self.goal.alpha is not None else "smaller weights"
            raise InputError(f"costs on {name} could overflow; give {remedy}")

    def cost(self, measures: Iterable[Any]) -> Any:
        """Of a vector of measures in ticks; each may be an array. It may lack unused ones."""
        pairs = zip(self.weights, measures, strict=False)
        return sum(weight * value for weight, value in pairs if weight)

    @property
    def pareto(self) -> list[int]:
        """The places of a front's measures in `MEASURES`."""
        return [MEASURES.index(name) for name in self.goal.pareto]

    @property
    def is_makespan(self) -> bool:
        """Whether nothing else counts."""
        return sum(self.weights) == self.weights[MAKESPAN] and not self.goal.pareto

    @property
    def needs_all_measures(self) -> bool:
        return any(self.weights[PAPER_MEASURES:]) or bool(self.goal.pareto)

    def value(self, cost: int) -> float:
        """A cost as the objective value that users see."""
        return float(cost / self.divisor)


def require_measures(instance: Instance, measures: Iterable[str], asked_by: str) -> None:
    for measure in measures:
        if measure not in instance.measures:
            raise InputError(f"{measure} needs an old plan, so only `replan` can measure it")
        if measure in OF_DUE_DATES and not instance.has_due_dates:
            raise InputError(
                f"{asked_by} weighs tardiness, but {instance.name or 'the instance'} has no due "
                "dates; add them with "
                "`gpufjsp generate --from INSTANCE --due-dates --out FILE.json`"
            )


def most_measures(instance: Instance, horizon: int) -> list[int]:
    """No schedule that ends by that tick has larger ones."""
    jobs, loads = instance.job_count, instance.past.loads
    lateness = horizon + instance.overdue
    most = dict.fromkeys(MEASURES, horizon) | {
        "total_tardiness": jobs * lateness,
        "weighted_tardiness": sum(instance.weights.tolist()) * lateness,
        "max_tardiness": lateness,
        "late_jobs": jobs,
        "total_flow_time": jobs * horizon,
        "total_workload": horizon + int(loads.sum()),
        "max_workload": horizon + int(loads.max()),
        "moved_operations": instance.operation_count,
    }
    return instance.past.joined(most)
