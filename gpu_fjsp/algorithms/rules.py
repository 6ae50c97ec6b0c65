"""The two dispatching rules alone, and the first population that the paper builds from them."""

from typing import ClassVar

import numpy as np

from gpu_fjsp.algorithms.algorithm import Algorithm, Footprint
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.operators.construct import LONGEST, SHORTEST, at_random, by_rule
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.pool import Slots

_FIRST_POPULATION = -3


def populate(batch: Batch, slots: Slots, per_rule: int) -> None:
    """Fill the slots: `per_rule` by SPT, as many by LPT, and the rest at random."""
    place, keys = np.arange(slots.shape[1]), batch.keys(_FIRST_POPULATION, slots.shape[1])
    rule = np.where(place < per_rule, SHORTEST, LONGEST)
    batch.apply(by_rule, slots, place < 2 * per_rule, key=keys, low=rule, high=1)
    batch.apply(at_random, slots, place >= 2 * per_rule, key=keys)
    batch.plant_start(slots[:, 0])


class _Rule(Algorithm):
    takes_start: ClassVar[bool] = False
    rule: ClassVar[int]

    @property
    def footprint(self) -> Footprint:
        return Footprint(slots=1, width=1)

    def default_budget(self, instance: Instance, objective: Objective) -> Budget:
        return Budget(evaluations=1)

    def search(self, batch: Batch) -> None:
        batch.apply(by_rule, batch.slots, key=0, low=self.rule, high=0)
        batch.evaluate(batch.slots)


class ShortestFirst(_Rule):
    name: ClassVar[str] = "spt"
    rule: ClassVar[int] = SHORTEST


class LongestFirst(_Rule):
    name: ClassVar[str] = "lpt"
    rule: ClassVar[int] = LONGEST
