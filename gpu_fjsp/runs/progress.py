"""The progress of a batch's runs: what each has spent, when it improved, and why it stopped."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.routines.compilation import clock
from gpu_fjsp.runs.budget import UNLIMITED
from gpu_fjsp.runs.incumbents import Entrants, form_for
from gpu_fjsp.runs.spec import RunSpec, Watch

Integers = NDArray[np.int64]


class Improvement(NamedTuple):
    evaluations: int
    seconds: float
    cost: int


class Estimate(NamedTuple):
    value: float
    standard_error: float


class RawResult(NamedTuple):
    """What a run found and spent, in ticks and costs. It is not checked yet."""

    schedules: list[Schedule]
    """Its best alone, or its front."""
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
    """Like all seconds here but the next, the run's share of its batch's."""
    batch_seconds: float = 0
    batch_runs: int = 1
    estimate: Estimate | None = None
    """Of the objective under noise. The costs are then those in the search's own scenarios."""

    def followed_by(self, later: "RawResult") -> "RawResult":
        """As one run, whose second part started from this one's schedule."""
        improvements = [
            Improvement(self.evaluations + evaluations, self.seconds + seconds, cost)
            for evaluations, seconds, cost in later.improvements
            if cost < self.cost
        ]
        trace = [(self.seconds + at, cost) for at, cost in later.trace if cost < self.cost]
        return later._replace(
            evaluations=self.evaluations + later.evaluations,
            generations=self.generations + later.generations,
            improvements=self.improvements + improvements,
            trace=[*self.trace, *trace],
            seconds=self.seconds + later.seconds,
            batch_seconds=self.batch_seconds + later.batch_seconds,
        )


class RunProgress:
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
        self.target = np.array([spec.target_cost for spec in specs])
        self.incumbents = form_for(specs[0].objective)(specs)

        self.generation = 0
        """The first population is generation 0."""
        self.evaluations = np.zeros(len(specs), dtype=np.int64)
        self.idle = np.zeros(len(specs), dtype=np.int64)
        """Generations since the run's best schedule, or its front, improved."""
        self.backup: tuple[Chromosome, int] | None = None
        """A lone run's best chromosome and its cost, on the host in case a GPU fails."""
        self._interrupted = False
        self._generations = np.zeros(len(specs), dtype=np.int64)
        self._is_exhausted = np.zeros(len(specs), dtype=bool)
        self._stopped_by = ["finished"] * len(specs)
        self._improvements: list[list[Improvement]] = [[] for _ in specs]
        self._traces: list[list[tuple[float, int]]] = [[] for _ in specs]
        self._least_seen = self.incumbents.costs.copy()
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

    def record(self, runs: Integers, costs: Integers, criteria: Integers) -> Entrants:
        """Take in what was costed, as `Incumbents.offer` does."""
        before = self.incumbents.costs[runs]
        entrants = self.incumbents.offer(runs, costs, criteria)
        least, seconds = self.incumbents.costs[runs], self._charge_time()
        for run, cost in zip(
            runs[least < before].tolist(), least[least < before].tolist(), strict=True
        ):
            evaluations = int(self.evaluations[run])
            self._improvements[run].append(Improvement(evaluations, float(seconds[run]), cost))
        self._trace(runs, least)
        return entrants

    def mark_exhausted(self, runs: Integers) -> None:
        """These have costed every schedule, and end with this generation."""
        self._is_exhausted[runs] = True
        for run in runs.tolist():
            self.incumbents.raise_bound(run, self.incumbents.costs[run])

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

    def during_search(self, costs: Integers, evaluations: Integers, owners: Integers) -> bool:
        """Report on searches under way. Returns whether they may go on."""
        self._trace(owners, costs)
        first = owners == 0
        self._report(costs[first].min(initial=UNLIMITED), int(evaluations[first].sum()))
        return self._has_time() and not self._are_settled(costs, owners)

    def _are_settled(self, costs: Integers, owners: Integers) -> bool:
        """Whether a search of each run has reached its bound or its target.

        A counted run waits for its other searches: where their slices end must change nothing.
        """
        if self._seconds == math.inf:
            return False
        has_reached = (costs == self.incumbents.bounds[owners]) | (costs <= self.target[owners])
        return bool(np.isin(owners, owners[has_reached]).all())

    def goes_on(self) -> bool:
        """Report, and return whether there is time for more."""
        self._report()
        return self._has_time()

    def seconds_left(self) -> float:
        return self._seconds - self.elapsed()

    def _has_time(self) -> bool:
        return self.elapsed() < self._seconds and not self._interrupted

    def close_generation(self, runs: Integers) -> NDArray[np.bool_]:
        """Which of the runs go on to another generation."""
        incumbents = self.incumbents
        self.idle[runs] = np.where(incumbents.has_changed[runs], 0, self.idle[runs] + 1)
        incumbents.has_changed[:] = False
        self._generations[runs] = self.generation
        self._report()
        reasons = {
            "lower_bound": incumbents.are_at_bound(runs),
            "finished": self._is_exhausted[runs],
            "target": incumbents.costs[runs] <= self.target[runs],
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

    def close(self, schedules: list[list[Schedule]]) -> list[RawResult]:
        """With those of each run's incumbents."""
        seconds = self._charge_time().tolist()
        return [
            RawResult(
                own,
                cost=int(self.incumbents.costs[run]),
                bound=int(self.incumbents.bounds[run]),
                evaluations=int(self.evaluations[run]),
                generations=int(self._generations[run]),
                stopped_by=self._stopped_by[run],
                improvements=self._improvements[run],
                trace=self._traces[run],
                seconds=seconds[run],
                batch_seconds=self._charged_until,
                batch_runs=len(self.specs),
            )
            for run, own in enumerate(schedules)
        ]

    def elapsed(self) -> float:
        return clock() - self._started

    def _report(self, cost: int = UNLIMITED, steps: int = 0) -> None:
        """On the first run, with what its searches under way have reached and taken."""
        if self._watch:
            best = min(cost, self.incumbents.costs[0])
            evaluations = int(self.evaluations[0]) + steps
            spent = float(min(max(self.spent()[0], evaluations / self._whole_budget[0]), 1))
            value = self.specs[0].ranking.value(best) if best < UNLIMITED else math.inf
            self._interrupted |= bool(self._watch(value, evaluations, spent))


def _limits(specs: Sequence[RunSpec], name: str) -> Integers:
    return np.array([getattr(spec.budget, name) or UNLIMITED for spec in specs])


def _whole_budget(run: RunSpec) -> int:
    """The evaluations that count as the whole budget. A stall limit alone has no end to aim at."""
    budget = run.budget
    if budget.limits.keys() == {"stall"}:
        budget = run.algorithm.default_budget(run.instance, run.objective)
    return budget.evaluations or UNLIMITED
