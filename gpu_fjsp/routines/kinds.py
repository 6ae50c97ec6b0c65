"""Kinds of shop. Decoders and searches are compiled for the kind at hand, when it is first met."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gpu_fjsp.model.instance import Instance
from gpu_fjsp.routines.records import LANES

_MOST_NARROW = np.iinfo(np.int16).max


class Kind(NamedTuple):
    """What code must be able to do. Code that can do more gives the same results, more slowly."""

    has_setups: bool = True
    has_long_times: bool = True
    """Whether times need more than 16 bits."""
    has_many_operations: bool = True
    """Whether the numbers that a search gives its nodes and places do."""
    has_extras: bool = True
    """Whether it needs an extension of the problem, or more than the paper's measures."""

    @property
    def time_type(self) -> type:
        """Annealing's lanes hold the numbers of nodes too."""
        return np.int32 if self.has_long_times or self.has_many_operations else np.int16

    @property
    def index_type(self) -> type:
        return np.int32 if self.has_many_operations else np.int16

    def __str__(self) -> str:
        """As it stands in the names of compiled functions."""
        return "".join(str(int(need)) for need in self)


def kind_for(instances: Iterable[Instance], all_measures: bool = False) -> Kind:
    """The least kind that serves all of the shops."""
    kind = Kind(*map(any, zip(*map(kind_of, instances), strict=True)))
    return kind._replace(has_extras=kind.has_extras or all_measures)


@lru_cache(maxsize=8)
def kind_of(instance: Instance) -> Kind:
    spare_numbers = max(instance.job_count, instance.machine_count) + 1 + LANES
    has_many_operations = instance.operation_count + spare_numbers > _MOST_NARROW
    longest_times = np.maximum.reduceat(instance.options["time"], instance.first_option[:-1])
    # The horizon takes long to find in a large shop, which the first test rules out.
    has_long_times = instance.has_extensions or bool(
        longest_times.sum() > _MOST_NARROW or instance.horizon > _MOST_NARROW
    )
    has_extras = instance.has_extensions or instance.has_past
    return Kind(instance.has_setups, has_long_times, has_many_operations, has_extras)
