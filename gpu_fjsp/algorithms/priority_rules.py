"""The usual baselines: non-delay dispatching by a priority rule and a machine rule.

`kernels/policies/rules.cpp` dispatches. What a rule knows beforehand is worked out here.
"""

import math
from typing import Any, ClassVar, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from gpu_fjsp.algorithms.rules import Rule
from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.jobs import NEVER_DUE
from gpu_fjsp.model.limits import MAX_TICKS
from gpu_fjsp.routines.needs import features_of
from gpu_fjsp.routines.operators import by_priority
from gpu_fjsp.routines.packing import instance_sizes, tables_of
from gpu_fjsp.routines.records import Tables
from gpu_fjsp.runs.batch import Batch

Integers = NDArray[np.int64]
MachineRule = Literal["earliest-end", "earliest-start", "shortest-time", "least-load"]

_NO_URGENCY, _TIME_IN_QUEUE, _APPARENT_COST = range(3)
_LOG_UNIT, _SCALE_UNIT = 2**32, 1000
_MEAN_UNIT = math.lcm(*range(1, 17))
"""In such parts of a tick, the mean of up to 16 times is exact. So equal work makes a tie."""
_UNUSED = np.zeros(0, np.int64)


class Dispatching(NamedTuple):
    """The struct of that name."""

    tables: Tables
    ranks: Integers
    due_dates: Integers
    log_ratios: Integers
    genes: Chromosome
    machine_rule: int
    urgency: int
    slack_scale: int = 0
    setup_scale: int = 0


class PriorityRule(Rule):
    urgency: ClassVar[int] = _NO_URGENCY

    machine_rule: MachineRule = "earliest-end"

    def search(self, batch: Batch) -> None:
        for (slot,), run in zip(batch.slots, batch.running_specs, strict=True):
            assert isinstance(run.algorithm, PriorityRule)
            batch.write(slot, run.algorithm.dispatched(run.instance))
        batch.evaluate(batch.slots)

    def dispatched(self, shop: Instance) -> Chromosome:
        """Its rows are in the order of the choices."""
        dispatching, sizes, host = self._dispatching(shop), instance_sizes(shop), cpu_device()
        scratch = host.scratch(by_priority.scratch_words(sizes), 1)
        visits = by_priority.visits(sizes)
        host.apply(by_priority, dispatching, 1, scratch, visits, features_of(shop))
        return dispatching.genes

    def _dispatching(self, shop: Instance) -> Dispatching:
        return Dispatching(
            tables_of(shop),
            ranks=np.ascontiguousarray(self._ranks(shop), np.int64),
            due_dates=_UNUSED,
            log_ratios=_UNUSED,
            genes=np.empty(shop.operation_count, np.int32),
            machine_rule=get_args(MachineRule).index(self.machine_rule),
            urgency=self.urgency,
        )

    def _ranks(self, shop: Instance) -> NDArray[Any]:
        """By operation. The lowest goes first."""
        raise NotImplementedError


class FirstInFirstOut(PriorityRule):
    name: ClassVar[str] = "fifo"
    urgency: ClassVar[int] = _TIME_IN_QUEUE

    def _ranks(self, shop: Instance) -> NDArray[Any]:
        return np.zeros(shop.operation_count)


class MostWorkRemaining(PriorityRule):
    name: ClassVar[str] = "mwkr"

    def _ranks(self, shop: Instance) -> NDArray[Any]:
        sums = np.add.reduceat(shop.options["time"], shop.first_option[:-1])
        counts = np.diff(shop.first_option)
        whole, rest = np.divmod(sums, counts)
        means = whole * _MEAN_UNIT + rest * _MEAN_UNIT // counts
        return -(means + shop.precedence.tails(means))


class MostOperationsRemaining(PriorityRule):
    name: ClassVar[str] = "mopnr"

    def _ranks(self, shop: Instance) -> NDArray[Any]:
        return -shop.precedence.tails(np.ones(shop.operation_count, np.int64))


class EarliestDueDate(PriorityRule):
    name: ClassVar[str] = "edd"

    def _ranks(self, shop: Instance) -> NDArray[Any]:
        return shop.due[shop.operation_job]


class ApparentTardinessCost(PriorityRule):
    """With setups."""

    name: ClassVar[str] = "atcs"
    urgency: ClassVar[int] = _APPARENT_COST

    k1: float = Field(2.0, ge=0.01, le=1000)
    k2: float = Field(1.0, ge=0.01, le=1000)

    def _ranks(self, shop: Instance) -> NDArray[Any]:
        """An index of 0 has no logarithm. Such operations go last."""
        return (_latest_ends(shop) == NEVER_DUE) | (shop.weights[shop.operation_job] == 0)

    def _dispatching(self, shop: Instance) -> Dispatching:
        dispatching, options = super()._dispatching(shop), shop.options
        is_last = dispatching.ranks.astype(bool)
        weights = np.where(is_last, 1, shop.weights[shop.operation_job])[options["operation"]]
        log_ratios = np.log(weights / options["time"].clip(min=1))
        return dispatching._replace(
            due_dates=np.where(is_last, 0, _latest_ends(shop).clip(max=MAX_TICKS)),
            log_ratios=np.rint(log_ratios * _LOG_UNIT).astype(np.int64),
            slack_scale=round(self.k1 * _SCALE_UNIT),
            setup_scale=round(self.k2 * _SCALE_UNIT),
        )


def _latest_ends(shop: Instance) -> Integers:
    """For each operation, when it must end so that all that follows it can be on time."""
    precedence, waits = shop.precedence, shop.waits
    due, shortest = shop.due[shop.operation_job], shop.least_option(shop.options["time"]).tolist()
    latest = np.where(due == NEVER_DUE, NEVER_DUE, due - waits).tolist()
    backwards = np.argsort(-precedence.order.argsort()[precedence.after])
    before, after = precedence.before[backwards], precedence.after[backwards]
    arcs = zip(before.tolist(), waits[before].tolist(), after.tolist(), strict=True)
    for earlier, wait, later in arcs:
        if latest[later] != NEVER_DUE:
            latest[earlier] = min(latest[earlier], latest[later] - shortest[later] - wait)
    return np.array(latest)
