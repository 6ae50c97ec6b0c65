"""Improving chromosomes by tabu search and then by annealing, as a run's parameters say."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.algorithms.steps.defaults import default_parameters
from gpu_fjsp.algorithms.steps.parameters import (
    AnnealingParameters,
    Parameters,
    ScenarioParameters,
    StaffingParameters,
    TabuParameters,
)
from gpu_fjsp.algorithms.steps.scales import typical_changes, typical_time
from gpu_fjsp.algorithms.steps.sizing import Steps
from gpu_fjsp.algorithms.steps.under_noise import has_short_rounds, steps_under_noise
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.keys import Stream, below
from gpu_fjsp.routines.methods import (
    MAX_TEMPERATURE,
    MAX_WORK_PENALTY,
    Annealing,
    LocalSearch,
    Tabu,
)
from gpu_fjsp.routines.records import ONE
from gpu_fjsp.runs.batch import Batch, Costs
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.pool import Slots
from gpu_fjsp.runs.trials import ScenarioAnnealing

Search = TypeVar("Search", bound=LocalSearch)

DIRECTION_COST = 2**16
"""For a front, the temperature is set for this typical cost, and scaled for each direction."""
_PENALTY_POWERS = np.array([-1.0, 0, 1])
"""Of `penalty_spread`. Each search draws one."""
_PENALTY_SHARES = np.array([0, 0.5, 1])
"""Of `work_penalty`, likewise. To relieve a bottleneck may take slow options."""


class Improving(
    ScenarioParameters, StaffingParameters, AnnealingParameters, TabuParameters, Algorithm
):
    """An algorithm that has both searches."""

    def fitted(self, instance: Instance, objective: Objective, budget: Budget) -> Self:
        defaults = default_parameters(instance, objective)
        defaults = defaults | steps_under_noise(instance, objective)
        quiet = (
            self if objective.goal.uncertainty else self.model_copy(update={"scenario_steps": 0})
        )
        return quiet._with_defaults(
            **defaults | {"tenure": max(defaults["tenure"], self.min_tenure)}
        )

    def unused_parameters(self, instance: Instance, objective: Objective) -> dict[str, str]:
        unused: dict[str, str] = {}
        if instance.workers:
            unused["setup_penalty"] = "the shop has workers"
        else:
            unused |= because("the shop has no workers", StaffingParameters)
        if not instance.has_setups:
            unused["setup_penalty"] = "the shop has no setups"
        if self.time_penalty == 0:
            unused["penalty_spread"] = "time_penalty is 0"
        if not objective.goal.uncertainty:
            unused |= dict.fromkeys(ScenarioParameters.model_fields, "there is no noise")
        elif self.scenario_steps == 0:
            unused |= because("scenario_steps is 0", ScenarioParameters)
        if self.tabu_steps == 0:
            unused |= because("tabu_steps is 0", TabuParameters)
        if self.annealing_steps == 0:
            unused |= because("annealing_steps is 0", AnnealingParameters, StaffingParameters)
        return unused

    def require_possible(self, instance: Instance, budget: Budget) -> None:
        if self.scenario_steps and not has_short_rounds(instance):
            shop = instance.name or "the shop"
            raise InputError(
                f"scenario_steps must be 0 on {shop}, where a round would take too long"
            )

    @property
    def steps(self) -> Steps:
        return Steps(self.tabu_steps or 0, self.annealing_steps or 0, self.scenario_steps or 0)


def because(cause: str, *groups: type[Parameters]) -> dict[str, str]:
    """For each parameter of those, but for the steps, which a result always shows."""
    names = (name for group in groups for name in group.model_fields)
    return {name: cause for name in names if not name.endswith(("_steps", "_passes"))}


def searches_for(instance: Instance, objective: Objective, fitted: Any) -> tuple[Tabu, Annealing]:
    """The parameters of an `Improving`, in the whole numbers that the kernels take."""
    min_tenure = min(fitted.min_tenure, fitted.tenure)
    tabu = Tabu(
        steps=fitted.tabu_steps,
        min_tenure=min_tenure,
        tenures=fitted.tenure - min_tenure + 1,
        path_sample=fitted.path_sample,
        time_penalty=round(ONE * fitted.time_penalty),
        setup_penalty=round(ONE * fitted.setup_penalty),
    )
    annealing = Annealing(
        steps=fitted.annealing_steps,
        start_temperature=whole_temperature(instance, objective, fitted.temperature),
        focus=round(ONE * fitted.focus),
        moves_per_survey=fitted.moves_per_survey,
        sort_point=round(ONE * fitted.sort_point),
        kept_options=round(ONE * fitted.kept_options),
        brevity=fitted.brevity,
        work_penalty=_whole_work_penalty(instance, objective, fitted.work_penalty),
    )
    return tabu, annealing


def _annealing_in_scenarios(instance: Instance, objective: Objective, fitted: Any) -> list[Any]:
    temperature = whole_temperature(instance, objective.finer, fitted.scenario_temperature)
    return [ScenarioAnnealing(fitted.scenario_steps, temperature)]


def whole_temperature(instance: Instance, objective: Objective, share: float) -> int:
    """That share of what a typical operation costs."""
    typical_cost = float(typical_changes(instance) @ objective.weights)
    temperature = ONE * share * (DIRECTION_COST if objective.pareto else typical_cost)
    return min(round(temperature), MAX_TEMPERATURE)


def _whole_work_penalty(instance: Instance, objective: Objective, share: float) -> int:
    """A typical operation's time, on every machine, counts as that share of what it costs."""
    whole = whole_temperature(instance, objective, share) / max(typical_time(instance), 1)
    return min(round(whole / instance.machine_count), MAX_WORK_PENALTY)


class PerRun:
    """Some searches, each with its settings for every run of a batch."""

    def __init__(self, batch: Batch, searches_of: Callable[..., Sequence[LocalSearch]]) -> None:
        self._batch = batch
        each = (searches_of(run.instance, run.objective, run.algorithm) for run in batch.runs)
        self._searches = list(map(_stacked, zip(*each, strict=True)))

    def running(self) -> list[Any]:
        """The searches, with their settings as [running run, 1]."""
        running = self._batch.running
        return [
            type(search)(*(values[running] for values in vars(search).values()))
            for search in self._searches
        ]


class Improver:
    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self.searches = PerRun(batch, searches_for)
        is_noisy = batch.runs[0].objective.goal.uncertainty
        self._in_scenarios = PerRun(batch, _annealing_in_scenarios) if is_noisy else None

    def __call__(
        self,
        slots: Slots,
        *earlier: LocalSearch,
        warmth: ArrayLike = 1,
        meanwhile: Callable[[], object] = lambda: None,
        nominally: ArrayLike = True,
        in_scenarios: ArrayLike = True,
    ) -> Costs:
        """Annealing starts at the share `warmth` of its temperature.

        The last two say which chromosomes are searched in nominal times, and which in scenarios.
        """
        batch = self._batch
        tabu, annealing = (_only(nominally, search) for search in self.searches.running())
        temperature = np.multiply(annealing.start_temperature, warmth).astype(np.int64)
        annealing = replace(annealing, start_temperature=temperature)
        if annealing.work_penalty.any():
            draws = below(batch.keys(Stream.WORK_PENALTY, slots.shape[1]), len(_PENALTY_SHARES))
            penalty = (annealing.work_penalty * _PENALTY_SHARES[draws]).astype(np.int64)
            annealing = replace(annealing, work_penalty=penalty)
        if tabu.time_penalty.any():
            draws = below(batch.keys(Stream.TIME_PENALTY, slots.shape[1]), len(_PENALTY_POWERS))
            factors = batch.parameter("penalty_spread") ** _PENALTY_POWERS[draws]
            tabu = replace(tabu, time_penalty=(tabu.time_penalty * factors).astype(np.int64))
        last = _only(in_scenarios, *self._in_scenarios.running()) if self._in_scenarios else None
        return batch.improve(
            slots, *earlier, tabu, annealing, meanwhile=meanwhile, in_scenarios=last
        )


def _only(where: ArrayLike, search: Any) -> Any:
    return search if where is True else replace(search, steps=search.steps * where)


def _stacked(searches: Sequence[Search]) -> Search:
    """One search whose settings are [run, 1]."""
    columns = zip(*(vars(search).values() for search in searches), strict=True)
    return type(searches[0])(*(np.array(column)[:, None] for column in columns))
