"""A goal on one instance, as an integer cost that every backend ranks alike."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.limits import MAX_COST, MAX_TICKS
from gpu_fjsp.model.measures import MEASURES, PLACES, Mask, mask_of
from gpu_fjsp.model.stretching import FINER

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
        weights = self.weighted | {
            name: max(self.weighted.get(name, 0), FRONT_HEADROOM) for name in self.goal.pareto
        }

        def overflows(horizon: int) -> bool:
            most = most_measures(instance, horizon)
            return sum(weight * max(most[name], 1) for name, weight in weights.items()) > MAX_COST

        if overflows(MAX_TICKS) and overflows(instance.horizon):  # which takes longer to find
            name = instance.name or "the instance"
            remedy = "alpha fewer decimals" if self.goal.alpha is not None else "smaller weights"
            if self.goal.pareto:
                remedy = "the shop's times, weights and power fewer digits"
            raise InputError(f"costs on {name} could overflow; give {remedy}")

    @property
    def finer(self) -> "Objective":
        """The same, in the finer costs that scenarios have."""
        return Objective(
            self.goal, tuple(FINER * one for one in self.weights), FINER * self.divisor
        )

    @property
    def weighted(self) -> dict[str, int]:
        """The weights that are not 0."""
        return {name: one for name, one in zip(MEASURES, self.weights, strict=True) if one}

    @property
    def measures(self) -> Mask:
        """All that a run must know of a schedule."""
        return mask_of([*self.weighted, *self.goal.pareto])

    @property
    def pareto(self) -> list[int]:
        """The places of a front's measures in `MEASURES`."""
        return [PLACES[name] for name in self.goal.pareto]

    @property
    def is_makespan(self) -> bool:
        """Whether nothing else counts."""
        return self.measures == mask_of(["makespan"])

    def cost(self, measures: Mapping[str, Any]) -> Any:
        """Of measures in ticks. Each may be an array."""
        return sum(weight * measures[name] for name, weight in self.weighted.items())

    def criteria(self, measures: Mapping[str, Any]) -> NDArray[np.int64]:
        """Of arrays, as [schedule, measure of the front]. One objective has no such measure."""
        shape = len(self.goal.pareto), len(next(iter(measures.values())))
        return np.array([measures[name] for name in self.goal.pareto], np.int64).reshape(shape).T

    def value(self, cost: int) -> float:
        """A cost as the objective value that users see."""
        return float(cost / self.divisor)


def require_measures(instance: Instance, measures: Iterable[str], asked_by: str) -> None:
    for name in measures:
        if not (need := MEASURES[name].needs).is_met(instance):
            shop = instance.name or "the instance"
            raise InputError(need.refusal.format(measure=name, goal=asked_by, shop=shop))


def most_measures(instance: Instance, horizon: int) -> dict[str, int]:
    """No schedule that ends by that tick has larger ones."""
    most = {name: measure.most(instance, horizon) for name, measure in MEASURES.items()}
    return instance.past.joined(most)
