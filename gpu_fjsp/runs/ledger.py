"""The accounts of a batch's runs: what each has spent, its best cost, and why it stopped."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.bounds import lower_bound
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.routines.compilation import clock
from gpu_fjsp.runs.budget import UNLIMITED
from gpu_fjsp.runs.spec import Finding, RunSpec, Watch

Integers = NDArray[np.int64]


class Ledger:
    """Its arrays have an entry for every run; `runs` arguments are indices into them."""

    def __init__(self, runs: Sequence[RunSpec], watch: Watch | None) -> None:
        self._started, self._watch, self._runs = clock(), watch, runs
        self._seconds = runs[0].budget.seconds  # time-limited runs in one batch share their limit
        self._most_generations, self._most_evaluations, self._most_idle = (
            np.array([getattr(run.budget, limit) or UNLIMITED for run in runs])
            for limit in ("generations", "evaluations", "stall")
        )
        self._full_effort = np.array([_full_effort(run) for run in runs])
        self.bound = np.array([lower_bound(run.instance, run.objective) for run in runs])

        self._interrupted = False
        self.generation = 0
        """The first population is generation 0."""
        self.evaluations, self.idle, self._generations = np.zeros((3, len(runs)), dtype=np.int64)
        self._best, self._best_before = np.full((2, len(runs)), UNLIMITED)
        self._stopped_by = ["finished"] * len(runs)
        self._convergence: list[list[tuple[int, int]]] = [[] for _ in runs]

    def remaining(self, runs: Integers) -> Integers:
        return self._most_evaluations[runs] - self.evaluations[runs]

    def spent(self) -> NDArray[np.float64]:
        """The largest share spent of any limit."""
        shares = np.maximum(
            self.evaluations / self._full_effort, self.generation / self._most_generations
        )
        return shares.clip(min(self._elapsed() / self._seconds, 1), 1)

    def record(self, runs: Integers, costs: Integers) -> NDArray[np.bool_]:
        """Note a cost for each run. Returns which of them are a new best."""
        better = costs < self._best[runs]
        self._best[runs[better]] = costs[better]
        for run, cost in zip(runs[better].tolist(), costs[better].tolist(), strict=True):
            self._convergence[run].append((int(self.evaluations[run]), cost))
        return better

    def during_search(self, costs: Integers, steps: Integers, owners: Integers) -> bool:
        """Report on searches under way. Returns whether they may go on."""
        first = owners == 0
        self._report(costs[first].min(initial=self._best[0]), int(steps[first].sum()))
        return self._elapsed() < self._seconds and not self._interrupted

    def close_generation(self, runs: Integers) -> NDArray[np.bool_]:
        """Which of the runs go on to another generation."""
        self.idle[runs] = np.where(
            self._best[runs] < self._best_before[runs], 0, self.idle[runs] + 1
        )
        self._best_before[:] = self._best
        self._generations[runs] = self.generation
        self._report(self._best[0], 0)
        reasons = {
            "lower_bound": self._best[runs] <= self.bound[runs],
            "evaluations": self.remaining(runs) <= 0,
            "generations": self.generation >= self._most_generations[runs],
            "stall": self.idle[runs] >= self._most_idle[runs],
            "time_limit": np.full(len(runs), self._elapsed() >= self._seconds),
            "interrupted": np.full(len(runs), self._interrupted),
        }
        reached = np.array(list(reasons.values()))
        stopping = np.logical_or.reduce(reached)
        for place in np.flatnonzero(stopping):
            self._stopped_by[runs[place]] = list(reasons)[reached[:, place].argmax()]
        self.generation += 1
        return ~stopping

    def finding(self, run: int, chromosome: Chromosome) -> Finding:
        counts = self._best[run], self.bound[run], self.evaluations[run], self._generations[run]
        cost, bound, evaluations, generations = map(int, counts)
        return Finding(
            chromosome,
            cost,
            bound,
            evaluations,
            generations,
            self._stopped_by[run],
            self._convergence[run],
        )

    def _elapsed(self) -> float:
        return clock() - self._started

    def _report(self, best: int, steps: int) -> None:
        if self._watch:
            evaluations = int(self.evaluations[0]) + steps
            spent = float(min(max(self.spent()[0], evaluations / self._full_effort[0]), 1))
            value = self._runs[0].objective.value(best)
            self._interrupted |= bool(self._watch(value, evaluations, spent))


def _full_effort(run: RunSpec) -> int:
    """The evaluations that count as the whole budget. A stall limit alone has no end to aim at."""
    budget = run.budget
    if budget.limits.keys() == {"stall"}:
        budget = run.algorithm.default_budget(run.instance, run.objective)
    return budget.evaluations or UNLIMITED
