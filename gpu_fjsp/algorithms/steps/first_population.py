"""The ways in which a population begins."""

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.routines.keys import Stream
from gpu_fjsp.routines.operators import (
    LONGEST,
    SHORTEST,
    at_random,
    by_dispatch,
    by_rule,
    greedily,
)
from gpu_fjsp.routines.records import FULL_WEIGHT
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.pool import Slots


def populate(batch: Batch, slots: Slots, per_rule: int) -> None:
    """As the paper does: `per_rule` by SPT, as many by LPT, and the rest at random."""
    place = np.arange(slots.shape[1])
    keys = batch.keys(Stream.FIRST_POPULATION, slots.shape[1])
    rule = np.where(place < per_rule, SHORTEST, LONGEST)
    batch.build(by_rule, slots, place < 2 * per_rule, key=keys, rule=rule, noise=1)
    batch.apply(at_random, slots, place >= 2 * per_rule, key=keys)
    batch.plant_start(slots[:, 0])


def populate_greedily(batch: Batch, slots: Slots, runs: NDArray[np.bool_]) -> None:
    """Fill the slots of some of the runs by a randomised greedy rule, or by dispatching."""
    if not runs.any():
        return
    choices = {
        "key": batch.keys(Stream.FIRST_POPULATION, slots.shape[1]),
        "noise": np.round(FULL_WEIGHT * batch.parameter("noise")),
        "urgency": np.round(FULL_WEIGHT * batch.parameter("urgency")),
    }
    period = batch.parameter("dispatch_period")
    is_dispatched = (period > 0) & (np.arange(slots.shape[1]) % np.maximum(period, 1) == 0)
    batch.build(by_dispatch, slots, runs[:, None] & is_dispatched, **choices)
    is_random = batch.parameter("random_starts") & (np.arange(slots.shape[1]) > 0)
    batch.build(greedily, slots, runs[:, None] & ~is_dispatched & ~is_random, **choices)
    batch.apply(at_random, slots, runs[:, None] & is_random, key=choices["key"])
    if batch.generation == 0:
        batch.plant_start(slots[:, 0])
