"""What a shop that is cut down at some moment has to know of the time before."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.digests import Hashed
from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.measures import MEASURES

Integers = NDArray[np.int64]

NO_ARRIVALS = np.zeros(0, np.int64)

_HASHED_MEASURES = 10
"""Stored digests hold so many zeros."""


class Past(NamedTuple):
    """In ticks. With it, a schedule of the rest has the measures of the whole."""

    now: np.int64
    measures: Integers
    """Of what is done. A decoder works those of machines out anew, from `loads` and `setups`."""
    loads: Integers
    """For each machine, its processing time so far."""
    setups: Integers
    """For each machine, its setup time so far."""
    counts: Integers
    """For each machine, its operations so far."""
    origins: Integers
    """For each job, the machine that it comes from, or `NOWHERE`."""
    homes: Integers
    """For each operation, its machine in the old plan, or `NOWHERE`."""
    worker_free: Integers
    """For each worker, when the last task lets go."""
    worker_loads: Integers
    """For each worker, the working time for which it has been held."""
    completions: Integers
    """For each job of a graph, its latest end so far, with any wait."""
    arrivals: Integers = NO_ARRIVALS
    """For each option in a graph, when all that is done has reached its machine."""
    begun: Integers = NO_ARRIVALS
    """The operations that are facts though their lines begin only `now`."""
    restarts: Integers = NO_ARRIVALS
    """The machines on which a job that is gone ran last. Their start rows follow that job."""

    @classmethod
    def none(cls, jobs: int, machines: int, operations: int, workers: int = 0) -> "Past":
        return cls(
            now=np.int64(0),
            measures=np.zeros(len(MEASURES), np.int64),
            loads=np.zeros(machines, np.int64),
            setups=np.zeros(machines, np.int64),
            counts=np.zeros(machines, np.int64),
            origins=np.full(jobs, NOWHERE),
            homes=np.full(operations, NOWHERE),
            worker_free=np.zeros(workers, np.int64),
            worker_loads=np.zeros(workers, np.int64),
            completions=np.zeros(jobs, np.int64),
        )

    @property
    def has_loose_ends(self) -> bool:
        """Whether it says more of a job than a release and an origin can."""
        return bool(self.completions.any() or self.arrivals.any())

    def has_begun(self, operations: Integers, setup_starts: NDArray[Any]) -> NDArray[np.bool_]:
        return (setup_starts < self.now) | np.isin(operations, self.begun)

    def joined(self, rest: Mapping[str, Any]) -> dict[str, Any]:
        """The measures of the whole, from those of the rest."""
        done = dict(zip(MEASURES, self.measures.tolist(), strict=True))
        return {name: MEASURES[name].joined(done[name], value) for name, value in rest.items()}

    @property
    def hashed(self) -> Hashed:
        """A shop with no past has these zeros in its digest, so their number must stay."""
        first, later = np.split(self.measures, [_HASHED_MEASURES])
        of_ties = self.worker_free, self.worker_loads, self.completions, self.arrivals
        further = [one for one in (later, self.setups) if one.any()]
        further += of_ties * any(one.any() for one in of_ties)
        tallies = self.loads, self.counts, self.origins, self.homes
        return Hashed(arrays=[np.array(self.now), first, *tallies, *further])
