"""The features that shops need of compiled code."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from gpu_fjsp.model.horizon import worst_makespan
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import FURTHER_MEASURES, PAPER_MEASURES, Mask
from gpu_fjsp.routines.features import Features
from gpu_fjsp.routines.records import LANES

_MOST_NARROW = np.iinfo(np.int16).max
_MOST_SUMMABLE = 2**25
"""Four such times, and a penalty of 16 more, stay below tabu search's estimate of a tabu move."""
_SPARE_NUMBERS = 2 * LANES
"""For annealing's guests, or for the vector of places behind the last machine's."""


def features_for(instances: Iterable[Instance], measures: Mask = PAPER_MEASURES) -> Features:
    """The least that serve all of the shops."""
    features = Features(*map(any, zip(*map(features_of, instances), strict=True)))
    return features.adding(["further_measures"] if measures & FURTHER_MEASURES else [])


@lru_cache(maxsize=8)
def features_of(shop: Instance) -> Features:
    numbers = shop.operation_count + shop.precedence.strand_count + shop.machine_count
    numbers += _SPARE_NUMBERS
    many_operations = max(numbers, 0 if shop.workers else len(shop.options)) > _MOST_NARROW
    longest = max(shop.options["time"].max(), shop.setup_tables.max())
    listed = longest if shop.learning else 0  # which may then be longer than any schedule
    calendars = {*shop.calendars, *shop.post_calendars.values()} if shop.downtime else ()
    last_break = max((one.breaks.max(initial=0) for one in calendars), default=0)
    long_times = many_operations or max(listed, last_break) > _MOST_NARROW
    long_times = long_times or _may_last_beyond(shop, _MOST_NARROW)
    return Features(
        setups=shop.has_setups,
        learning=bool(shop.learning),
        transport=shop.has_transport,
        breaks=bool(shop.downtime),
        workers=bool(shop.workers),
        graphs=shop.has_graph,
        waits=shop.has_waits,
        further_measures=shop.has_past,
        many_operations=many_operations,
        long_durations=bool(long_times and longest > _MOST_NARROW),
        long_times=bool(long_times),
        huge_times=bool(listed > _MOST_SUMMABLE or _may_last_beyond(shop, _MOST_SUMMABLE)),
    )


def _may_last_beyond(shop: Instance, ticks: int) -> bool:
    """The horizon takes long to find in a large shop, so two quick figures come first."""
    longest_times = np.maximum.reduceat(shop.options["time"], shop.first_option[:-1])
    if longest_times.sum() > ticks:
        return True
    return worst_makespan(shop, usable_only=False) > ticks and shop.horizon > ticks
