"""The accounts of a batch's runs: what each has spent, its best cost, and why it stopped."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.bounds import least_measures, lower_bound
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.routines.compilation import clock
from gpu_fjsp.runs.archive import Archive
from gpu_fjsp.runs.budget import UNLIMITED
from gpu_fjsp.runs.spec import RunSpec, Watch

Integers = NDArray[np.int64]

NO_BOUND = -1
"""In place of a bound that a schedule has beaten. The run then claims nothing, and goes on."""


class Improvement(NamedTuple):
    evaluations: int
    seconds: float
    cost: int


class Account(NamedTuple):
    """Of a run that has ended."""

    cost: int
    bound: int
    evaluations: int
    generations: int
    stopped_by: str
    improvements: list[Improvement]
    """At the end of each launch, so they are the same on every device."""
    trace: Sequence[tuple[float, int]] = ()
    """The seconds and the cost of those too that a search reported on its way."""
    seconds: float = 0
    """Like all seconds here, the run's share of its batch's."""


class Progress:
    """Its arrays have an entry for every run; `runs` arguments are indices into them."""

    def __init__(self, specs: Sequence[RunSpec], watch: Watch | None) -> None:
        self._started = clock()
        self._watch = watch
        self.specs = specs
        self._seconds = specs[0].budget.seconds  # time-limited runs in one batch share their limit
        self._most_generations = _limits(specs, "generations")
        self._most_evaluations = _limits(specs, "evaluations")
        self._most_idle = _limits(specs, "stall")
        self._whole_budget = np.array([_whole_budget(spec) for spec in specs])
        self.bound = np.array([lower_bound(spec.instance, spec.objective) for spec in specs])
        self.target = np.array([spec.target_cost for spec in specs])
        criteria = len(specs[0].objective.pareto)
        self.archives = [Archive(criteria) for _ in specs] if criteria else []
        """One for each run, if they ask for fronts."""
        self.ideals = [
            np.array([least_measures(spec.instance)[name] for name in spec.objective.goal.pareto])
            for spec in specs[: len(self.archives)]
        ]
        """For each archive, the lower bound of each measure."""

        self.generation = 0
        """The first population is generation 0."""
        self.evaluations = np.zeros(len(specs), dtype=np.int64)
        self.idle = np.zeros(len(specs), dtype=np.int64)
        """Generations since the run's best schedule, or its front, improved."""
        self.kept: tuple[Chromosome, int] | None = None
        """The host's copy of a lone run's best chromosome, with its cost. A GPU's may get lost."""
        self._interrupted = False
        self._generations = np.zeros(len(specs), dtype=np.int64)
        self._best = np.full(len(specs), UNLIMITED)
        self._best_before = self._best.copy()
        self._is_exhausted = np.zeros(len(specs), dtype=bool)
        self._stopped_by = ["finished"] * len(specs)
        self._improvements: list[list[Improvement]] = [[] for _ in specs]
        self._traces: list[list[tuple[float, int]]] = [[] for _ in specs]
        self._least_seen = self._best.copy()
        self._rows = np.array([spec.instance.operation_count for spec in specs], float)
        self._is_charged = np.ones(len(specs), dtype=bool)
        self._own_seconds = np.zeros(len(specs))
        self._charged_until = 0.0

    def remaining(self, runs: Integers) -> Integers:
        return self._most_evaluations[runs] - self.evaluations[runs]

    def spent(self) -> NDArray[np.float64]:
        """The largest share spent of any limit."""
        shares = np.maximum(
            self.evaluations / self._whole_budget, self.generation / self._most_generations
        )
        return shares.clip(min(self.elapsed() / self._seconds, 1), 1)

    def record(self, runs: Integers, costs: Integers) -> NDArray[np.bool_]:
        """Note a cost for each run. Returns which of them are a new best."""
        better = costs < self._best[runs]
        self._best[runs[better]] = costs[better]
        self.bound[runs[costs < self.bound[runs]]] = NO_BOUND
        seconds = self._charge_time()
        for run, cost in zip(runs[better].tolist(), costs[better].tolist(), strict=True):
            evaluations = int(self.evaluations[run])
            self._improvements[run].append(Improvement(evaluations, float(seconds[run]), cost))
        self._trace(runs, costs)
        return better

    def raise_bound(self, run: int, proved: int) -> None:
        """A proof may have built on a bound that was beaten, and then counts for nothing."""
        is_sound = self.bound[run] != NO_BOUND and proved <= self._best[run]
        self.bound[run] = max(self.bound[run], proved) if is_sound else NO_BOUND

    def mark_exhausted(self, runs: Integers) -> None:
        self._is_exhausted[runs] = True
        for run in runs.tolist():
            self.raise_bound(run, self._best[run])

    def _trace(self, owners: Integers, costs: Integers) -> None:
        least, seconds = self._least_seen.copy(), self._charge_time()
        np.minimum.at(self._least_seen, owners, costs)
        for run in np.flatnonzero(self._least_seen < least).tolist():
            self._traces[run].append((float(seconds[run]), int(self._least_seen[run])))

    def _charge_time(self) -> NDArray[np.float64]:
        """Share the time since the last call among the runs still going, by their work."""
        now, work = self.elapsed(), self._is_charged * self._rows * np.maximum(self.evaluations, 1)
        self._own_seconds += (now - self._charged_until) * work / work.sum()
        self._charged_until = now
        return self._own_seconds

    def during_search(self, costs: Integers, steps: Integers, owners: Integers) -> bool:
        """Report on searches under way. Returns whether they may go on."""
        self._trace(owners, costs)
        first = owners == 0
        self._report(costs[first].min(initial=self._best[0]), int(steps[first].sum()))
        return self._has_time()

    def goes_on(self) -> bool:
        """Report, and return whether there is time for more."""
        self._report(self._best[0], 0)
        return self._has_time()

    def _has_time(self) -> bool:
        return self.elapsed() < self._seconds and not self._interrupted

    def close_generation(self, runs: Integers) -> NDArray[np.bool_]:
        """Which of the runs go on to another generation."""
        has_gained = self._best[runs] < self._best_before[runs]
        is_optimal = self._best[runs] <= self.bound[runs]
        if self.archives:
            has_gained, is_optimal = np.array([self._close_front(run) for run in runs]).T
        self.idle[runs] = np.where(has_gained, 0, self.idle[runs] + 1)
        self._best_before[:] = self._best
        self._generations[runs] = self.generation
        self._report(self._best[0], 0)
        reasons = {
            "lower_bound": is_optimal,
            "finished": self._is_exhausted[runs],
            "target": self._best[runs] <= self.target[runs],
            "evaluations": self.remaining(runs) <= 0,
            "generations": self.generation >= self._most_generations[runs],
            "stall": self.idle[runs] >= self._most_idle[runs],
            "time_limit": np.full(len(runs), self.elapsed() >= self._seconds),
            "interrupted": np.full(len(runs), self._interrupted),
        }
        reached = np.array(list(reasons.values()))
        stopping = np.logical_or.reduce(reached)
        for place in np.flatnonzero(stopping):
            self._stopped_by[runs[place]] = list(reasons)[reached[:, place].argmax()]
        if stopping.any() and not stopping.all():  # the last runs pay for the batch's end
            self._charge_time()
            self._is_charged[runs[stopping]] = False
        self.generation += 1
        return ~stopping

    def _close_front(self, run: int) -> tuple[bool, bool]:
        """Whether it has changed, and whether it has a point with every measure at its bound."""
        archive = self.archives[run]
        has_changed, archive.is_changed = archive.is_changed, False
        if (archive.points < self.ideals[run]).any():
            self.bound[run] = NO_BOUND
            self.ideals[run] = np.full_like(self.ideals[run], NO_BOUND)
        return has_changed, bool((archive.points <= self.ideals[run]).all(axis=1).any())

    def close(self) -> float:
        """Returns the batch's seconds, to which those of its runs add up."""
        self._charge_time()
        return self._charged_until

    def account(self, run: int) -> Account:
        return Account(
            cost=int(self._best[run]),
            bound=int(self.bound[run]),
            evaluations=int(self.evaluations[run]),
            generations=int(self._generations[run]),
            stopped_by=self._stopped_by[run],
            improvements=self._improvements[run],
            trace=self._traces[run],
            seconds=float(self._own_seconds[run]),
        )

    def elapsed(self) -> float:
        return clock() - self._started

    def _report(self, best: int, steps: int) -> None:
        if self._watch:
            evaluations = int(self.evaluations[0]) + steps
            spent = float(min(max(self.spent()[0], evaluations / self._whole_budget[0]), 1))
            value = self.specs[0].objective.value(best) if best < UNLIMITED else math.inf
            self._interrupted |= bool(self._watch(value, evaluations, spent))


def _limits(specs: Sequence[RunSpec], name: str) -> Integers:
    return np.array([getattr(spec.budget, name) or UNLIMITED for spec in specs])


def _whole_budget(run: RunSpec) -> int:
    """The evaluations that count as the whole budget. A stall limit alone has no end to aim at."""
    budget = run.budget
    if budget.limits.keys() == {"stall"}:
        budget = run.algorithm.default_budget(run.instance, run.objective)
    return budget.evaluations or UNLIMITED
