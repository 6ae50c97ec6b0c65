"""What a user's algorithm is handed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.algorithms.custom.improving import improved
from gpu_fjsp.devices.conversion import Converter
from gpu_fjsp.devices.evaluation import TickEvaluator, beside, to_host
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.measures import names_in
from gpu_fjsp.routines.keys import derived_seed
from gpu_fjsp.runs.budget import UNLIMITED, Budget
from gpu_fjsp.runs.progress import Progress

_ONLY = np.array([0])


class BudgetSpent(BaseException):
    """Ends the user's function. An `except Exception` of theirs does not swallow it."""


class Run:
    """What a user's algorithm is handed: the instance, its randomness, and the way to cost.

    Attributes:
        instance: The shop.
        alpha: The makespan's weight in the objective; None under `objective` or `pareto`.
        pareto: The measures of the front that is asked for; else empty.
        seed: The run's seed. Each replanning of an online run has one of its own.
        rng: A NumPy generator with that seed. Draw from it alone, and the run is reproducible.
        start: The chromosome of the schedule to improve, or None. In an online run it is the old
            plan, repaired, and counts only if the function evaluates it.
    """

    def __init__(self, progress: Progress, placement: Placement) -> None:
        (spec,) = progress.specs
        self.instance = spec.instance
        self.alpha = spec.objective.goal.alpha_number
        self.pareto = spec.objective.goal.pareto
        self.seed = spec.seed
        self.rng = np.random.default_rng(spec.seed)
        self.start = spec.start
        self._objective = spec.objective
        self._progress = progress
        self._evaluator = TickEvaluator(spec.instance, placement.open())
        self._converter = Converter(spec.instance, self._evaluator)
        self._placement = placement
        self._front: dict[int, Chromosome] = {}
        """By place in the archive."""
        self._stopped = False

    def evaluate(
        self, population: Any, *, encoding: str = "options", fill_gaps: bool = False
    ) -> NDArray[np.float64]:
        """The objective of each chromosome. A call is a generation, and the best is kept.

        Under `pareto` it returns those measures as [chromosome, measure], and keeps the front.
        The call that reaches a limit costs only what remains, and does not return: it ends the run.

        Args:
            population: As for `Evaluator.evaluate`.
            encoding: Likewise.
            fill_gaps: Likewise.
        """
        self._require_time()
        with self._evaluator.device.activated():
            return self._cost(self._converter.chromosomes(population, encoding, fill_gaps))

    def improve(self, population: Any, steps: int) -> tuple[Any, NDArray[np.float64]]:
        """Our local search from each chromosome. Returns the chromosomes and their objectives.

        It is a generation like `evaluate`, and each step counts as an evaluation.

        Args:
            population: Chromosomes, as [chromosome, row].
            steps: For each chromosome.
        """
        self._require_time()
        progress, (spec,) = self._progress, self._progress.specs
        seed = derived_seed(spec.seed, progress.generation)
        with self._evaluator.device.activated():
            given = self._evaluator.as_array(population)
            self._evaluator.evaluate(given)  # refuses a malformed chromosome
            genes, taken = improved(
                spec.instance,
                spec.objective,
                self._placement,
                to_host(given),
                steps,
                seed,
                Budget(evaluations=min(self._allowance, UNLIMITED - 1)),
                watch=lambda *_: not progress.goes_on(),
            )
            progress.evaluations += taken
            return beside(given, genes), self._cost(genes)

    def _require_time(self) -> None:
        """What comes after the limit does not count."""
        progress = self._progress
        if (
            progress.kept
            and not self._stopped
            and progress.elapsed() > progress.specs[0].budget.seconds
        ):
            self._stopped = not progress.close_generation(_ONLY)[0]
        if self._stopped:
            raise BudgetSpent

    @property
    def _allowance(self) -> int:
        """A function that has spent all on an `Evaluator` of its own has one more call, in
        which to hand in what it found."""
        remaining = int(self._progress.remaining(_ONLY)[0])
        return (
            remaining if remaining > 0 else self._progress.specs[0].budget.evaluations or UNLIMITED
        )

    def _cost(self, chromosomes: Any) -> NDArray[np.float64]:
        progress = self._progress
        genes = chromosomes[: self._allowance]
        mask = self._objective.measures
        rows = to_host(self._evaluator.evaluate(genes, measures=mask).measures)
        measures = dict(zip(names_in(mask), rows, strict=True))
        cost = self._objective.cost(measures)
        criteria = np.array([measures[name] for name in self.pareto]).T
        progress.evaluations += len(cost)
        if len(cost) and progress.record(_ONLY, cost.min(keepdims=True))[0]:
            best = to_host(genes[int(cost.argmin())])
            progress.kept = best.astype(np.int32), int(cost.min())
        if self.pareto:
            entrants, places = progress.archives[0].offer(criteria)
            self._front |= zip(places, to_host(genes[entrants]).astype(np.int32), strict=True)
        if not progress.close_generation(_ONLY)[0]:
            self._stopped = True
            raise BudgetSpent
        if self.pareto:
            return criteria / np.array([self.instance.scale_of(name) for name in self.pareto])
        return cost / self._objective.divisor

    @property
    def spent(self) -> float:
        """The share of the budget that is gone, from 0 to 1."""
        return float(self._progress.spent()[0])
