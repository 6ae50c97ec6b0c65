"""The ways in which a population begins."""

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.algorithms.steps import sizing
from gpu_fjsp.algorithms.steps.scales import due_date_share
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.routines.operators import (
    LONGEST,
    SHORTEST,
    at_random,
    by_dispatch,
    by_rule,
    greedily,
)
from gpu_fjsp.routines.packing import instance_sizes
from gpu_fjsp.routines.records import FULL_WEIGHT
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.pool import Slots

_FIRST_POPULATION = -3
"""The purpose of its random keys."""

# A small shop needs variety. In a large one, search cannot make up for a poor start.
_MOST_SMALL_OPERATIONS = 400
_SMALL_SHOP_NOISE = 24 * FULL_WEIGHT
_LARGE_SHOP_NOISE = FULL_WEIGHT // 4
_LEAST_DISPATCHED_OPERATIONS = 1000
_MOST_GREEDY_VISITS = 6 * 10**7
"""About a fifth of a second."""
_FULL_URGENCY = FULL_WEIGHT // 2
"""The weight of a due date when only tardiness counts."""


def populate(batch: Batch, slots: Slots, per_rule: int) -> None:
    """As the paper does: `per_rule` by SPT, as many by LPT, and the rest at random."""
    place = np.arange(slots.shape[1])
    keys = batch.keys(_FIRST_POPULATION, slots.shape[1])
    rule = np.where(place < per_rule, SHORTEST, LONGEST)
    batch.build(by_rule, slots, place < 2 * per_rule, key=keys, rule=rule, noise=1)
    batch.apply(at_random, slots, place >= 2 * per_rule, key=keys)
    batch.plant_start(slots[:, 0])


def populate_greedily(batch: Batch, slots: Slots, runs: NDArray[np.bool_]) -> None:
    """Fill the slots of some of the runs by a randomised greedy rule, or by dispatching."""
    if not runs.any():
        return
    specs = batch.running_specs
    urgency = [[due_date_share(run.instance, run.objective)] for run in specs]
    choices = {
        "key": batch.keys(_FIRST_POPULATION, slots.shape[1]),
        "noise": np.where(
            batch.rows > _MOST_SMALL_OPERATIONS, _LARGE_SHOP_NOISE, _SMALL_SHOP_NOISE
        ),
        "urgency": np.round(_FULL_URGENCY * np.array(urgency)),
    }
    period = np.array([[_dispatch_period(run.instance)] for run in specs])
    is_dispatched = (period > 0) & (np.arange(slots.shape[1]) % np.maximum(period, 1) == 0)
    batch.build(by_dispatch, slots, runs[:, None] & is_dispatched, **choices)
    is_random = (batch.rows <= sizing.MOST_TINY_OPERATIONS) & (np.arange(slots.shape[1]) > 0)
    batch.build(greedily, slots, runs[:, None] & ~is_dispatched & ~is_random, **choices)
    batch.apply(at_random, slots, runs[:, None] & is_random, key=choices["key"])
    if batch.generation == 0:
        batch.plant_start(slots[:, 0])


def _dispatch_period(instance: Instance) -> int:
    """One in so many schedules is dispatched, or 0 for none. The greedy rule chooses machines and
    setups better, but its time grows with jobs × options."""
    if greedily.visits(instance_sizes(instance)) > _MOST_GREEDY_VISITS:
        return 1
    is_large = instance.operation_count >= _LEAST_DISPATCHED_OPERATIONS
    return 2 if is_large and not instance.has_setups else 0
