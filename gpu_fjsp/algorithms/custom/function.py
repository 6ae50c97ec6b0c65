"""A user's own algorithm: a function that is seeded, budgeted and checked like ours."""

import inspect
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from types import ModuleType
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.algorithms.custom.revision import modules_of, revision_of
from gpu_fjsp.devices.evaluation import TickEvaluator, to_host
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import InputError, excerpt, unknown
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.runs.ledger import Ledger
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.runs.settings import AlgorithmSettings, Footprint

_ONLY = np.array([0])


class _BudgetSpent(BaseException):
    """Ends the user's function. An `except Exception` of theirs does not swallow it."""


class Run:
    """What a user's algorithm is handed: the instance, its randomness, and the way to cost.

    Attributes:
        instance: The shop.
        alpha: The makespan's weight in the objective; None under `objective` or `pareto`.
        pareto: The measures of the front that is asked for; else empty.
        seed: The run's seed.
        rng: A NumPy generator with that seed. Draw from it alone, and the run is reproducible.
        start: The chromosome of the schedule to improve, or None.
    """

    def __init__(self, ledger: Ledger, placement: Placement) -> None:
        (spec,) = ledger.specs
        self.instance = spec.instance
        self.alpha = spec.objective.goal.alpha_number
        self.pareto = spec.objective.goal.pareto
        self.seed = spec.seed
        self.rng = np.random.default_rng(spec.seed)
        self.start = spec.start
        self._objective = spec.objective
        self._ledger = ledger
        self._evaluator = TickEvaluator(spec.instance, placement.open())
        self._all_measures = spec.needs_all_measures
        self._front: dict[int, Chromosome] = {}
        """By place in the archive."""
        self._stopped = False

    def evaluate(self, population: ArrayLike) -> NDArray[np.float64]:
        """The objective of each chromosome. A call is a generation, and the best is kept.

        Under `pareto` it returns those measures as [chromosome, measure], and keeps the front.

        The call that reaches a limit costs only what remains, and does not return: it ends the run.

        Args:
            population: As for `Evaluator.evaluate`.
        """
        if self._stopped:
            raise _BudgetSpent
        ledger = self._ledger
        with self._evaluator.device.activated():
            genes = self._evaluator.as_array(population)[: ledger.remaining(_ONLY)[0]]
            decoded = self._evaluator.evaluate(genes, all_measures=self._all_measures)
            measures = to_host(decoded.measures)
            cost = self._objective.cost(measures)
            criteria = measures[self._objective.pareto].T
            ledger.evaluations += len(cost)
            if len(cost) and ledger.record(_ONLY, cost.min(keepdims=True))[0]:
                best = to_host(genes[int(cost.argmin())])
                ledger.kept = best.astype(np.int32), int(cost.min())
            if self.pareto:
                entrants, places = ledger.archives[0].offer(criteria)
                self._front |= zip(places, to_host(genes[entrants]).astype(np.int32), strict=True)
        if not ledger.close_generation(_ONLY)[0]:
            self._stopped = True
            raise _BudgetSpent
        if self.pareto:
            return criteria / np.array([self.instance.scale_of(name) for name in self.pareto])
        return cost / self._objective.divisor

    @property
    def spent(self) -> float:
        """The share of the budget that is gone, from 0 to 1."""
        return float(self._ledger.spent()[0])


class Custom(AlgorithmSettings):
    name: ClassVar[str] = "custom"
    makes_fronts: ClassVar[bool] = True
    shares_launches: ClassVar[bool] = False

    function: Callable[..., object]
    defaults: dict[str, Any]
    """The function's keyword arguments, which are its parameters."""
    changes: dict[str, Any]
    code: str

    @classmethod
    def of(cls, function: Callable[..., object]) -> Self:
        if not inspect.isfunction(function):
            raise InputError(f"an algorithm is a name or a function, not {excerpt(function)}")
        arguments = list(inspect.signature(function).parameters.values())
        if not arguments or any(one.default is one.empty for one in arguments[1:]):
            raise InputError(f"{function.__name__} must take a run, and have defaults for the rest")
        defaults = {one.name: one.default for one in arguments[1:] if _is_plain(one.default)}
        return cls(function=function, defaults=defaults, changes={}, code=revision_of(function))

    def find_schedules(self, ledger: Ledger, placement: Placement) -> list[list[Schedule]]:
        run = Run(ledger, placement)
        with suppress(_BudgetSpent):
            if run.start is not None:
                run.evaluate(run.start[None])
            self.function(run, **self.changes)
        if ledger.kept is None:
            raise InputError(f"{self.label} returned without evaluating a chromosome")
        kept = [ledger.kept[0]]
        if run.pareto:
            kept = [run._front[place] for place in ledger.archives[0].sorted_places]
        return [[schedule_of(run.instance, chromosome) for chromosome in kept]]

    def configured(self, parameters: Mapping[str, Any]) -> Self:
        for name, value in parameters.items():
            if name not in self.defaults:
                raise unknown(f"parameter of {self.label}", name, self.defaults)
            if not _is_plain(value):
                raise InputError(f"{self.label}.{name} must be a value that JSON can hold")
        changes = {
            name: value for name, value in parameters.items() if value != self.defaults[name]
        }
        return self.model_copy(update={"changes": changes})

    @property
    def label(self) -> str:
        return self.function.__name__

    @property
    def revision(self) -> str:
        return self.code

    def own_modules(self) -> list[ModuleType]:
        return modules_of(self.function)

    @property
    def parameters(self) -> dict[str, Any]:
        return self.defaults | self.changes

    @property
    def changed_parameters(self) -> dict[str, Any]:
        return self.changes

    @property
    def footprint(self) -> Footprint:
        return Footprint(slots=1, width=1)


def _is_plain(value: object) -> bool:
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        return False
    return True
