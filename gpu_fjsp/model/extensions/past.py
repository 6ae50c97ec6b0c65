"""What a shop that is cut down at some moment has to know of the time before."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.measures import ALL_MEASURES, LARGEST_VALUES, MEASURES

Integers = NDArray[np.int64]


class Past(NamedTuple):
    """In ticks. With it, a schedule of the rest has the measures of the whole."""

    now: np.int64
    measures: Integers
    """Of what is done. The workloads are 0 here, and follow from `loads`."""
    loads: Integers
    """For each machine, its processing time so far."""
    counts: Integers
    """For each machine, its operations so far."""
    origins: Integers
    """For each job, the machine that it comes from, or `NOWHERE`."""
    homes: Integers
    """For each operation, its machine in the old plan, or `NOWHERE`."""

    @classmethod
    def none(cls, jobs: int, machines: int, operations: int) -> "Past":
        return cls(
            now=np.int64(0),
            measures=np.zeros(ALL_MEASURES, np.int64),
            loads=np.zeros(machines, np.int64),
            counts=np.zeros(machines, np.int64),
            origins=np.full(jobs, NOWHERE),
            homes=np.full(operations, NOWHERE),
        )

    def joined(self, rest: Mapping[str, Any]) -> list[Any]:
        """The vector of measures of the whole, from those of the rest."""
        return [
            max(done, rest[name]) if name in LARGEST_VALUES else done + rest[name]
            for name, done in zip(MEASURES, self.measures.tolist(), strict=True)
        ]
