"""Our memetic search, after González, Vela and Varela (2013): the host selects, crosses and
replaces, and the device improves every child by local search."""

import math
from functools import partial
from typing import ClassVar, Self

import numpy as np
from pydantic import Field

from gpu_fjsp.algorithms.steps import exhaustion, sizing, widening
from gpu_fjsp.algorithms.steps.directions import Directions
from gpu_fjsp.algorithms.steps.epochs import Epochs
from gpu_fjsp.algorithms.steps.first_defaults import first_parameters
from gpu_fjsp.algorithms.steps.first_population import populate_greedily
from gpu_fjsp.algorithms.steps.first_searches import FirstSearches
from gpu_fjsp.algorithms.steps.improvement import Improver, Improving, because
from gpu_fjsp.algorithms.steps.islands import Islands
from gpu_fjsp.algorithms.steps.parameters import (
    AnnealingParameters,
    BeamParameters,
    ConstructionParameters,
    FrontParameters,
    JobAnnealingParameters,
    JobListParameters,
    ScenarioParameters,
    StaffingParameters,
    SweepParameters,
    TabuParameters,
)
from gpu_fjsp.algorithms.steps.under_noise import LastShare
from gpu_fjsp.devices.device import Device
from gpu_fjsp.devices.hardware import CORE_IN_WARPS
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.methods import MOVING_METHODS, Beam, JobAnnealing, Sweeps
from gpu_fjsp.routines.operators import restore_start_order
from gpu_fjsp.routines.records import WARP
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.settings import Footprint

_CLONE_COOLING = 2
"""A clone's temperature falls with this power of the share of its epoch that is left."""
_WALKERS = 2
"""Of an island, in scenarios. A few long walks beat many short ones."""
_OF_ISLANDS = "closeness", "crosses", "migration_interval"
_OF_EVERY_SEARCH = (
    *(TabuParameters, AnnealingParameters, ConstructionParameters, FrontParameters),
    *(JobListParameters, BeamParameters, JobAnnealingParameters, SweepParameters),
    *(StaffingParameters, ScenarioParameters),
)


class Memetic(
    FrontParameters,
    JobAnnealingParameters,
    BeamParameters,
    JobListParameters,
    ConstructionParameters,
    SweepParameters,
    Improving,
):
    name: ClassVar[str] = "memetic"
    makes_fronts: ClassVar[bool] = True

    population: int | None = Field(None, ge=2, le=1000)
    islands: int = Field(1, ge=1, le=100_000)
    epochs: int | None = Field(None, ge=1, le=10**9)
    closeness: float | None = Field(None, ge=0, le=1)
    """When an epoch starts, two schedules are close within this share of the mean distance."""
    crosses: bool | None = None
    """Whether children have two parents. If not, each starts from its island's best member."""
    migration_interval: int = Field(10, ge=1, le=10**9)
    exhaustive: bool | None = None
    scenario_share: float = Field(0.15, ge=0, lt=1)
    """Under noise, the last share of the budget. It anneals the best schedule in scenarios."""

    def search(self, batch: Batch) -> None:
        if self.exhaustive:
            exhaustion.exhaust(batch)
        elif batch.runs[0].objective.pareto:
            self._search_front(batch)
        else:
            self._search_best(batch)

    def _search_front(self, batch: Batch) -> None:
        directions = Directions(batch)
        populate_greedily(batch, directions.children, np.ones(len(batch.runs), bool))
        FirstSearches(batch).seek_an_end(directions.children)
        directions.advance()
        while batch.next_generation():
            directions.advance()

    def _search_best(self, batch: Batch) -> None:
        islands = Islands(batch, self.islands, self.population or 0)
        nominal_share = self._nominal_share(batch.runs[0].objective)
        epochs, last_share = Epochs(batch, nominal_share), LastShare(batch, nominal_share)
        is_walker = np.arange(islands.children.shape[1]) % (self.population or 1) < _WALKERS
        improve, first_searches = Improver(batch), FirstSearches(batch)
        while True:
            epochs.advance()
            is_nominal = ~last_share.has_begun()
            starting, evolving = is_nominal & epochs.is_new, is_nominal & ~epochs.is_new
            if not is_nominal.all():
                islands.clone_incumbents(~is_nominal)
            populate_greedily(batch, islands.children, starting)
            islands.cross(evolving)
            is_cloned = evolving[:, None] & ~batch.parameter("crosses")
            improve(
                islands.children,
                *first_searches.of(starting),
                warmth=np.where(is_cloned, (1 - epochs.progress[:, None]) ** _CLONE_COOLING, 1),
                meanwhile=partial(islands.prepare, evolving),
                nominally=True if nominal_share == 1 else is_nominal[:, None],
                in_scenarios=~is_nominal[:, None] & is_walker,
            )
            batch.apply(restore_start_order, islands.children)
            islands.restart(starting)
            islands.admit(
                evolving, closeness=batch.parameter("closeness")[:, 0] * (1 - epochs.progress)
            )
            if self.islands > 1 and batch.generation % self.migration_interval == 0:
                islands.migrate()
            if not batch.next_generation():
                break

    def _nominal_share(self, objective: Objective) -> float:
        return 1 - self.scenario_share * bool(
            objective.goal.uncertainty and self.scenario_steps != 0
        )

    @property
    def steps(self) -> sizing.Steps:
        """Those of a child, which is not annealed in scenarios."""
        return super().steps._replace(in_scenarios=0)

    @property
    def footprint(self) -> Footprint:
        if self.exhaustive:
            return exhaustion.FOOTPRINT
        size = self.population or 0
        children = self.islands * size
        first = (Beam, self.beam_passes), (JobAnnealing, self.job_steps), (Sweeps, self.sweep_steps)
        return Footprint(
            slots=2 * children,
            width=children,
            searches=children,
            comparisons=children * 2 * size,
            busy_threads=WARP * children,
            methods=(*MOVING_METHODS, *(method for method, count in first if count)),
        )

    def default_budget(self, instance: Instance, objective: Objective) -> Budget:
        evaluations = self.islands * sizing.default_evaluations(instance, objective)
        if self.exhaustive:
            evaluations = exhaustion.MOST_EVALUATIONS
        elif not (self.changed_parameters or objective.goal.uncertainty):
            evaluations = max(evaluations, exhaustion.least_default_evaluations(instance))
        return Budget(evaluations=evaluations)

    def require_possible(self, instance: Instance, budget: Budget) -> None:
        super().require_possible(instance, budget)
        if self.exhaustive and not exhaustion.is_affordable(instance, Budget()):
            raise InputError(f"{instance.name or 'the shop'} is too large for an exhaustive search")
        if self.sweep_steps and instance.learning:
            raise InputError("sweeps know nothing of learning, so sweep_steps must be 0 with it")
        if self.sweep_steps and instance.has_ties:
            raise InputError("sweep_steps must be 0 in a shop with workers, precedences or waits")
        for name, method in (("job_steps", JobAnnealing), ("sweep_steps", Sweeps)):
            if getattr(self, name) and not sizing.has_short_steps(method, instance):
                shop = instance.name or "the shop"
                raise InputError(f"{name} must be 0 on {shop}, where one step would take too long")

    def fitted(self, instance: Instance, objective: Objective, budget: Budget) -> Self:
        is_plain = not (self.changed_parameters or objective.goal.uncertainty)
        exhausts = is_plain and exhaustion.is_affordable(instance, budget)
        fitted = super().fitted(instance, objective, budget)._with_defaults(exhaustive=exhausts)
        children = sizing.children_within(budget, instance, fitted.steps)
        if children == math.inf:
            default = self.default_budget(instance, objective)
            children = sizing.children_within(default, instance, fitted.steps)
        children = children * fitted._nominal_share(objective) / self.islands
        fitted = fitted._with_defaults(epochs=sizing.epochs_for(children, instance))
        population = sizing.population_for(children / (fitted.epochs or 1))
        fitted = fitted._with_defaults(population=population)
        starts = (fitted.population or 1) * (fitted.epochs or 1)
        turns = min(children / starts, fitted._most_turns(instance, objective, budget))
        seconds = turns * sizing.child_seconds(instance, fitted.steps)
        return fitted._with_defaults(**first_parameters(instance, objective, seconds))

    def _most_turns(self, instance: Instance, objective: Objective, budget: Budget) -> float:
        """The children of a member in an epoch, for which its first searches may plan."""
        if not any(self.steps):  # the user wants no local search
            return 0
        generations = budget.generations + 1 if budget.generations else math.inf
        if budget.stall:
            usual = self.default_budget(instance, objective)
            children = sizing.children_within(usual, instance, self.steps)
            generations = min(generations, children / self.footprint.width)
        return generations / (self.epochs or 1)

    def unused_parameters(self, instance: Instance, objective: Objective) -> dict[str, str]:
        unused = super().unused_parameters(instance, objective)
        if self.beam_passes == 0:
            unused |= because("beam_passes is 0", BeamParameters)
        if self.sweep_steps == 0:
            unused |= because("sweep_steps is 0", SweepParameters)
        if self.job_steps == 0:
            unused |= because("job_steps is 0", JobAnnealingParameters)
        if self.beam_passes == self.job_steps == 0:
            unused |= because("beam_passes and job_steps are 0", JobListParameters)
        if self._nominal_share(objective) == 1:
            unused["scenario_share"] = "nothing is annealed in scenarios"
        if self.islands == 1:
            unused["migration_interval"] = "there is one island"
        if objective.pareto:
            unused |= dict.fromkeys((*_OF_ISLANDS, "penalty_spread"), "a front is sought")
        else:
            unused |= because("no front is sought", FrontParameters)
        if self.exhaustive:
            cause = "every schedule is costed"
            unused |= because(cause, *_OF_EVERY_SEARCH) | dict.fromkeys(_OF_ISLANDS, cause)
        return unused

    def may_fill_a_gpu(self, instance: Instance, objective: Objective, seconds: float) -> bool:
        steps = super().fitted(instance, objective, Budget()).steps
        return self._can_widen(instance) and widening.seems_long_enough(seconds, instance, steps)

    def widened(
        self, instance: Instance, objective: Objective, seconds: float, gpu: Device
    ) -> Self | None:
        if not self._can_widen(instance):
            return None
        fitted = super().fitted(instance, objective, Budget())._with_defaults(exhaustive=False)
        searches, generation_seconds = widening.try_out(gpu, instance, objective, fitted)
        if (shape := sizing.shape_on_gpu(seconds / generation_seconds)) is None:
            return None
        fitted = fitted._with_defaults(
            population=min(shape.population, searches), epochs=shape.epochs
        )
        wants_searches = any(fitted.steps)
        member_seconds = seconds / (fitted.epochs or 1) / CORE_IN_WARPS if wants_searches else 0
        fitted = fitted._with_defaults(**first_parameters(instance, objective, member_seconds))
        searches = min(searches, widening.fitting_searches(gpu, instance, objective, fitted))
        return fitted.model_copy(update={"islands": max(searches // (fitted.population or 1), 1)})

    def _can_widen(self, instance: Instance) -> bool:
        is_tiny = instance.operation_count <= sizing.MOST_TINY_OPERATIONS
        is_fixed = "islands" in self.given_parameters
        return not (is_tiny or is_fixed) and widening.is_quick_to_build(instance)

    def evaluations_in(self, generations: int) -> int:
        built = (self.beam_passes or 0) * (self.beam_width or 0)
        first = built + (self.job_steps or 0) + (self.sweep_steps or 0)
        return self.footprint.width * (first + (generations + 1) * (1 + sum(self.steps)))
