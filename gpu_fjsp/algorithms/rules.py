"""The paper's two dispatching rules alone, and what all rules share."""

from typing import ClassVar

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.operators import LONGEST, SHORTEST, by_rule
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.settings import Footprint


class Rule(Algorithm):
    """It builds one schedule."""

    takes_start: ClassVar[bool] = False

    @property
    def footprint(self) -> Footprint:
        return Footprint(slots=1, width=1)

    def default_budget(self, instance: Instance, objective: Objective) -> Budget:
        return Budget(evaluations=1)


class _ByTime(Rule):
    rule: ClassVar[int]

    def search(self, batch: Batch) -> None:
        batch.apply(by_rule, batch.slots, key=0, rule=self.rule, noise=0)
        batch.evaluate(batch.slots)


class ShortestFirst(_ByTime):
    name: ClassVar[str] = "spt"
    rule: ClassVar[int] = SHORTEST


class LongestFirst(_ByTime):
    name: ClassVar[str] = "lpt"
    rule: ClassVar[int] = LONGEST
