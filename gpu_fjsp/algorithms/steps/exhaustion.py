"""Costing every schedule of a tiny shop, which proves its optimum or its whole front.

Two neighbouring rows that share no arc, machine or worker can swap, and the schedule stays the
same. Of all the chromosomes that such swaps connect, only the lexicographically first is made.
"""

from functools import lru_cache
from typing import cast

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.algorithms.steps.sizing import MOST_TINY_OPERATIONS
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.settings import Footprint
from gpu_fjsp.runs.spec import RunSpec

Chromosomes = NDArray[np.uint8]
OptionSets = NDArray[np.uint64]
"""With a bit for each option."""

MOST_SCHEDULES = 2_000_000
"""Seven operations on five machines have fewer."""
FOOTPRINT = Footprint(slots=4096, width=4096, busy_threads=1)
"""To list the schedules takes longer than to cost them, so a GPU is of no use."""

_MOST_OPTIONS = 64
_MOST_ALWAYS_EXHAUSTED = 7
"""Up to so many operations, the default budget pays for every schedule."""
_CHEAP_SCHEDULES = 200_000
"""In any tiny shop it pays for so many, which take no longer than a search."""
_SCHEDULES_PER_SECOND = 200_000
"""A nominal pace, well below any machine's."""
_PREFIXES_PER_SCHEDULE = 3
"""At the most, in a shop that is exhausted: some prefixes lead to no first chromosome."""
_START = 1
"""The evaluation of a user's own schedule."""
MOST_EVALUATIONS = MOST_SCHEDULES + _START


def least_default_evaluations(instance: Instance) -> int:
    is_small = instance.operation_count <= _MOST_ALWAYS_EXHAUSTED
    every = every_schedule(instance, MOST_SCHEDULES if is_small else _CHEAP_SCHEDULES)
    return 0 if every is None else len(every) + _START


def is_affordable(instance: Instance, budget: Budget) -> bool:
    if budget.generations or budget.stall:
        return False
    evaluations = min(budget.evaluations or np.inf, budget.seconds * _SCHEDULES_PER_SECOND)
    return every_schedule(instance, int(min(evaluations - _START, MOST_SCHEDULES))) is not None


def exhaust(batch: Batch) -> None:
    """A user's own schedule comes first, and so wins a tie."""
    waiting = list(map(_chromosomes_for, batch.runs))
    while True:
        parts = [waiting[run][: FOOTPRINT.width] for run in batch.running]
        for slots, part in zip(batch.slots, parts, strict=True):
            batch.write(slots[0], part)
        costed = batch.evaluate_first(batch.slots, np.array(list(map(len, parts))))
        for run, count in zip(batch.running, costed, strict=True):
            waiting[run] = waiting[run][count:]
        batch.mark_exhausted(np.array([len(waiting[run]) == 0 for run in batch.running]))
        if not batch.next_generation():
            return


def _chromosomes_for(run: RunSpec) -> NDArray[np.integer]:
    every = cast(Chromosomes, every_schedule(run.instance, MOST_SCHEDULES))
    return every if run.start is None else np.vstack([run.start, every])


@lru_cache(maxsize=4)
def every_schedule(instance: Instance, most: int) -> Chromosomes | None:
    """One chromosome for each choice of options and of their sequences; None if there are more.

    All prefixes grow by a row at a time. An option is *asleep* behind a larger one that it could
    swap with, until a row comes that it could not.
    """
    if instance.operation_count > MOST_TINY_OPERATIONS or len(instance.options) > _MOST_OPTIONS:
        return None
    operation, machine = instance.options["operation"], instance.options["machine"]
    worker, arcs = instance.option_workers, np.zeros((instance.operation_count,) * 2, bool)
    arcs[instance.precedence.after, instance.precedence.before] = True
    is_alternative, waits_for = operation[:, None] == operation, arcs[np.ix_(operation, operation)]
    share_worker = (worker[:, None] == worker) & (worker != NO_WORKER)
    is_bound = (
        is_alternative | waits_for | waits_for.T | share_worker | (machine[:, None] == machine)
    )
    swappable = _sets(~is_bound)
    smaller = _sets(np.tri(len(operation), k=-1, dtype=bool))
    ready_after = _ready_options(arcs, operation)

    prefixes, done = np.zeros((1, 0), np.uint8), np.zeros(1, np.int64)
    asleep = np.zeros(1, np.uint64)
    for _ in range(instance.operation_count):
        may_follow = _members(ready_after[done] & ~asleep, len(operation))
        if np.count_nonzero(may_follow) > _PREFIXES_PER_SCHEDULE * most:
            return None
        prefix, option = np.nonzero(may_follow)
        prefixes = np.column_stack([prefixes[prefix], option.astype(np.uint8)])
        done = done[prefix] | 1 << operation[option]
        asleep = (asleep[prefix] | smaller[option]) & swappable[option]
    return prefixes if len(prefixes) <= most else None


def _ready_options(arcs: NDArray[np.bool_], operation: NDArray[np.int32]) -> OptionSets:
    """For each set of done operations, with a bit for each. `arcs` is [later, earlier]."""
    is_open = ~np.arange(1 << len(arcs))[:, None] >> np.arange(len(arcs)) & 1 == 1
    return _sets((is_open & ~(is_open @ arcs.T))[:, operation])


def _sets(members: NDArray[np.bool_]) -> OptionSets:
    """From [set, option]."""
    return (members.astype(np.uint64) << np.arange(members.shape[1], dtype=np.uint64)).sum(axis=1)


def _members(sets: OptionSets, options: int) -> NDArray[np.uint8]:
    """[set, option]"""
    as_bytes = sets.astype("<u8")[:, None].view(np.uint8)
    return np.unpackbits(as_bytes, axis=1, count=options, bitorder="little")
