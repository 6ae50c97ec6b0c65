"""What the runs of a batch have found so far: each a best schedule, or each a Pareto front.

Every such schedule has a place. Whoever holds the chromosomes keeps it there.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.bounds import least_measures, lower_bound
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.host.replacement import UNCOSTED
from gpu_fjsp.runs.archive import MOST_POINTS, Archive
from gpu_fjsp.runs.spec import RunSpec

Integers = NDArray[np.int64]

NO_BOUND = -1
"""In place of a bound that a schedule has beaten. The run then claims nothing, and goes on."""


class Entrants(NamedTuple):
    """Those of an offer that are kept: their indices in it, and their places."""

    runs: Integers
    individuals: Integers
    places: Integers


class Incumbents(ABC):
    """Its arrays have an entry for every run; `runs` arguments are indices into them."""

    places_per_run: ClassVar[int]

    def __init__(self, specs: Sequence[RunSpec]) -> None:
        self.costs = np.full(len(specs), UNCOSTED)
        """The least so far. That of a front is its first measure."""
        self.bounds = np.array(list(map(_bound_of, specs)))
        self.has_changed = np.zeros(len(specs), dtype=bool)

    def offer(self, runs: Integers, costs: Integers, criteria: Integers) -> Entrants:
        """Of [run, individual], and of a front's measures as [run, individual, measure]."""
        entrants = self._admit(runs, costs, criteria)
        self.has_changed[runs[entrants.runs]] = True
        self.costs[runs] = np.minimum(self.costs[runs], costs.min(axis=1))
        self.bounds[self.costs < self.bounds] = NO_BOUND
        return entrants

    def raise_bound(self, run: int, proved: int) -> None:
        """A proof may have built on a bound that was beaten, and then counts for nothing."""
        is_sound = self.bounds[run] != NO_BOUND and proved <= self.costs[run]
        self.bounds[run] = max(self.bounds[run], proved) if is_sound else NO_BOUND

    @abstractmethod
    def places(self, run: int) -> Integers:
        """In the order of the result."""

    @abstractmethod
    def are_at_bound(self, runs: Integers) -> NDArray[np.bool_]:
        """Whether nothing is left to find."""

    @abstractmethod
    def _admit(self, runs: Integers, costs: Integers, criteria: Integers) -> Entrants: ...


class BestSchedules(Incumbents):
    places_per_run = 1

    def places(self, run: int) -> Integers:
        return np.zeros(1, np.int64)

    def are_at_bound(self, runs: Integers) -> NDArray[np.bool_]:
        return self.costs[runs] <= self.bounds[runs]

    def _admit(self, runs: Integers, costs: Integers, criteria: Integers) -> Entrants:
        better = np.flatnonzero(costs.min(axis=1) < self.costs[runs])
        return Entrants(better, costs[better].argmin(axis=1), np.zeros_like(better))


class Fronts(Incumbents):
    places_per_run = MOST_POINTS

    def __init__(self, specs: Sequence[RunSpec]) -> None:
        super().__init__(specs)
        names = specs[0].objective.goal.pareto
        self.archives = [Archive(len(names)) for _ in specs]
        least = (least_measures(spec.instance) for spec in specs)
        self.ideals = np.array([[own[name] for name in names] for own in least])
        """[run, measure]: its lower bound."""

    def places(self, run: int) -> Integers:
        return self.archives[run].sorted_places

    def are_at_bound(self, runs: Integers) -> NDArray[np.bool_]:
        below = (self.archives[run].points <= self.ideals[run] for run in runs)
        return np.array([own.all(axis=1).any() for own in below])

    def _admit(self, runs: Integers, costs: Integers, criteria: Integers) -> Entrants:
        entrants = []
        for index, run in enumerate(runs):
            candidates = criteria[index, costs[index] != UNCOSTED]  # they are the first
            if (candidates < self.ideals[run]).any():
                self.bounds[run] = self.ideals[run] = NO_BOUND
            individuals, places = self.archives[run].offer(candidates)
            entrants.append([np.full_like(places, index), individuals, places])
        return Entrants(*np.hstack(entrants))


def _bound_of(spec: RunSpec) -> int:
    """In scenarios, times may be shorter than those that a bound rests on."""
    return 0 if spec.objective.goal.uncertainty else lower_bound(spec.instance, spec.objective)


def form_for(objective: Objective) -> type[Incumbents]:
    return Fronts if objective.goal.pareto else BestSchedules
