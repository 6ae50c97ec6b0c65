"""The genetic algorithm of Azzouz, Ennigrou and Ben Said (2016), section 4, with no improvements.

docs/research/algorithms.md lists what we chose where the paper is silent.
"""

import math
from typing import ClassVar, Self

import numpy as np
from pydantic import Field

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.algorithms.steps import sizing
from gpu_fjsp.algorithms.steps.first_population import populate
from gpu_fjsp.algorithms.steps.survivors import Survivors
from gpu_fjsp.errors import warn
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.host.mating import CERTAIN, Matings, draw_matings
from gpu_fjsp.routines.keys import Stream
from gpu_fjsp.routines.methods import Descent
from gpu_fjsp.routines.operators import balance_mutation, order_crossover
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.pool import Slots
from gpu_fjsp.runs.settings import Footprint

_GENERATIONS = 150


class GeneticAlgorithm(Algorithm):
    name: ClassVar[str] = "ga"

    population: int = Field(150, ge=2, le=1_000_000)
    crossover: float = Field(0.8, ge=0, le=1)
    """The probability that a pair is crossed; otherwise both are mutated."""
    descent_steps: int = Field(1000, ge=0, le=10**9)

    def search(self, batch: Batch) -> None:
        survivors = Survivors(batch, self.population)
        self._initialise(batch, survivors.children)
        survivors.replace()
        while batch.next_generation():
            self._breed(batch, survivors.parents, survivors.children)
            batch.evaluate(survivors.children)
            survivors.replace()

    def _initialise(self, batch: Batch, slots: Slots) -> None:
        """A fifth each by SPT, by LPT and by local search; the rest at random."""
        fifth = self.population // 5
        populate(batch, slots, per_rule=fifth)
        built, descended = np.hsplit(slots, [self.population - fifth])
        batch.evaluate(built)
        if fifth:
            batch.improve(descended, Descent(self.descent_steps))

    def _breed(self, batch: Batch, parents: Slots, children: Slots) -> None:
        matings = Matings(*np.empty((len(Matings._fields), *children.shape), np.int64))
        keys = batch.keys(Stream.SELECTION, -(-self.population // 2))
        draw_matings(keys, parents, batch.rows, round(self.crossover * CERTAIN), matings)
        choices = matings._asdict()
        is_crossed = choices.pop("is_crossed") == 1
        batch.apply(order_crossover, children, is_crossed, **choices)
        keys = batch.keys(Stream.VARIATION, self.population)
        batch.apply(balance_mutation, children, ~is_crossed, first=matings.first, key=keys)

    @property
    def footprint(self) -> Footprint:
        size = self.population
        return Footprint(slots=2 * size, width=size, searches=size // 5)

    def default_budget(self, instance: Instance, objective: Objective) -> Budget:
        return Budget(generations=_GENERATIONS, stall=30)

    def fitted(self, instance: Instance, objective: Objective, budget: Budget) -> Self:
        """Under less than a full run's budget, the first descents keep their share of it."""
        affordable = min(
            budget.evaluations or math.inf, sizing.steps_in(budget.seconds, Descent, instance)
        )
        share = affordable / self.evaluations_in(_GENERATIONS)
        if share >= 1 or "descent_steps" in self.given_parameters:
            return self
        warn(
            f"{self.label}: the budget is below that of a full run, so descent_steps is cut in "
            "proportion; set that parameter to prevent it"
        )
        return self.model_copy(update={"descent_steps": int(share * self.descent_steps)})

    def evaluations_in(self, generations: int) -> int:
        return self.population * (generations + 1) + self.footprint.searches * self.descent_steps
