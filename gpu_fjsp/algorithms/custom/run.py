"""What a user's algorithm is handed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.algorithms.custom.improving import improved
from gpu_fjsp.devices.conversion import Converter
from gpu_fjsp.devices.evaluation import beside, to_host
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.routines.keys import derived_seed
from gpu_fjsp.runs.budget import UNLIMITED, Budget
from gpu_fjsp.runs.lone_run import LoneRun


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

    def __init__(self, run: LoneRun, placement: Placement) -> None:
        spec = run.spec
        self.instance = spec.instance
        self.alpha = spec.objective.goal.alpha_number
        self.pareto = spec.objective.goal.pareto
        self.seed = spec.seed
        self.rng = np.random.default_rng(spec.seed)
        self.start = spec.start
        self._run = run
        self._evaluator = run.evaluator
        self._converter = Converter(spec.instance, self._evaluator)
        self._placement = placement
        self._stopped = False

    def evaluate(
        self, population: Any, *, encoding: str = "options", fill_gaps: bool = False
    ) -> NDArray[np.float64]:
        """The objective of each chromosome. A call is a generation, and the best is kept.

        Under `noise` that is its mean in the run's scenarios, or that of their worst.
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

    def improve(
        self, population: Any, steps: int, params: Mapping[str, Any] | None = None
    ) -> tuple[Any, NDArray[np.float64]]:
        """Our local search from each chromosome. Returns the chromosomes and their objectives.

        It is a generation like `evaluate`, and each step counts as an evaluation.

        Args:
            population: Chromosomes, as [chromosome, row].
            steps: For each chromosome.
            params: Those of tabu search and annealing, such as `tenure` or `temperature`.
        """
        self._require_time()
        progress, spec = self._run.progress, self._run.spec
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
                params,
                seed,
                Budget(evaluations=min(self._allowance, UNLIMITED - 1)),
                watch=lambda *_: not progress.goes_on(),
            )
            progress.evaluations += taken
            return beside(given, genes), self._cost(genes)

    def _require_time(self) -> None:
        """What comes after the limit does not count."""
        run = self._run
        is_over = run.has_schedule and run.progress.elapsed() > run.spec.budget.seconds
        if is_over and not self._stopped:
            self._stopped = not run.next_generation()
        if self._stopped:
            raise BudgetSpent

    @property
    def _allowance(self) -> int:
        """A function that has spent all on an `Evaluator` of its own has one more call, in
        which to hand in what it found."""
        run = self._run
        return run.remaining if run.remaining > 0 else run.spec.budget.evaluations or UNLIMITED

    def _cost(self, chromosomes: Any) -> NDArray[np.float64]:
        costs, criteria = self._run.evaluate(chromosomes[: self._allowance])
        if not self._run.next_generation():
            self._stopped = True
            raise BudgetSpent
        if self.pareto:
            scales = np.array([self.instance.scale_of(name) for name in self.pareto])
            return criteria / scales
        return costs / self._run.spec.ranking.divisor

    @property
    def spent(self) -> float:
        """The share of the budget that is gone, from 0 to 1."""
        return float(self._run.progress.spent()[0])
