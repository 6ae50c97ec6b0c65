"""Many runs advancing together: their chromosomes, their budgets and their best schedules.

An algorithm sees arrays of [run, individual] that hold only the runs still going, and it never
learns which device it has.
"""

from collections.abc import Callable
from functools import cache, reduce
from itertools import islice
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.model.measures import PLACES
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.routines.host.replacement import UNCOSTED
from gpu_fjsp.routines.keys import Keys, Stream, keys_for
from gpu_fjsp.routines.methods import LocalSearch
from gpu_fjsp.routines.operators import Operator, at_random, clone
from gpu_fjsp.runs.pool import Pool, Slots
from gpu_fjsp.runs.progress import RunProgress
from gpu_fjsp.runs.scalarization import Scalarization
from gpu_fjsp.runs.searches import Searches
from gpu_fjsp.runs.spec import RunSpec
from gpu_fjsp.runs.trials import ScenarioAnnealing, trials_for

Costs = NDArray[np.int64]


class Batch:
    def __init__(self, progress: RunProgress, placement: Placement) -> None:
        self._progress = progress
        self.runs = runs = progress.specs
        self.running = np.arange(len(runs))
        footprint = runs[0].algorithm.footprint
        instances = list(dict.fromkeys(run.instance for run in runs))
        shop_of = {instance: index for index, instance in enumerate(instances)}
        shops = np.array([shop_of[run.instance] for run in runs])

        # The first slots hold each run's best chromosome, or its front.
        self.incumbents = progress.incumbents
        kept = self.incumbents.places_per_run
        slot_shops = np.concatenate([np.repeat(shops, kept), np.repeat(shops, footprint.slots)])
        self.first_incumbent = np.arange(len(runs)) * kept
        """For each run, the slot of the place 0."""
        self.slots: Slots = np.arange(len(runs) * kept, len(slot_shops)).reshape(len(runs), -1)
        """[run, place]. An algorithm replaces chromosomes by permuting a row."""
        self.cost: Costs = np.full(len(slot_shops), UNCOSTED)
        """By slot, as last evaluated."""
        self.nominal_cost = self.cost.copy()
        """Likewise, with the shop's own times even under noise."""
        self.criteria: Costs = np.full((len(slot_shops), len(runs[0].objective.pareto)), UNCOSTED)
        """Likewise, the measures of the front that is asked for."""

        self._pool = Pool(
            placement.open(),
            placement.open_breeder(),
            instances,
            slot_shops,
            most_sent=len(runs) * footprint.width,
            most_tasks=len(runs) * footprint.tasks,
            measures=reduce(or_, (run.objective.measures for run in runs)),
        )
        self._searches = Searches(self._pool, at_once=np.bincount(shops) * footprint.searches)
        self._trials = trials_for(placement.open(), runs)
        self._needs_backup = len(runs) == 1 and placement.gpu is not None
        self._has_built = False
        self._parameters: dict[str, NDArray[Any]] = {}
        self._seeds = np.array([run.seed for run in runs], dtype=np.uint64)
        self._rows = np.array([run.instance.operation_count for run in runs])
        self._weights = np.array([run.objective.weights for run in runs])

    def next_generation(self) -> bool:
        """Retire the runs that have reached a limit. Returns whether any are left."""
        going = self._progress.close_generation(self.running)
        if not going.all():
            self.running, self.slots = self.running[going], self.slots[going]
        return len(self.running) > 0

    @property
    def generation(self) -> int:
        return self._progress.generation

    @property
    def rows(self) -> NDArray[np.int64]:
        """[run, 1]: the length of its chromosomes."""
        return self._rows[self.running, None]

    @property
    def idle(self) -> NDArray[np.int64]:
        """[run]: generations since its best schedule improved."""
        return self._progress.idle[self.running]

    def spent(self) -> NDArray[np.float64]:
        """[run]: the share of its budget that is gone."""
        return self._progress.spent()[self.running]

    @property
    def running_specs(self) -> list[RunSpec]:
        return [self.runs[run] for run in self.running.tolist()]

    def parameter(self, name: str) -> NDArray[Any]:
        """[run, 1]: a parameter that was fitted to each run."""
        if name not in self._parameters:
            self._parameters[name] = np.array([[getattr(run.algorithm, name)] for run in self.runs])
        return self._parameters[name][self.running]

    def keys(self, stream: Stream, individuals: int, *, ahead: int = 0) -> Keys:
        """[run, individual]: the random keys of this generation, or a later one, for a stream."""
        return keys_for(self._seeds[self.running], self.generation + ahead, stream, individuals)

    def apply(self, operator: Operator, targets: Slots, where: Any = None, **choices: Any) -> None:
        """Run an operator on the targets, or on those `where` says. Choices are broadcast."""
        self._pool.apply(operator, **_flattened(targets, where, choices))

    def build(self, operator: Operator, targets: Slots, where: Any, **choices: Any) -> None:
        """Like `apply`, for first schedules, which take long in a large shop.

        It works from the left. Once the run is out of time, the rest are made at random.
        """
        wanted = np.broadcast_to(where, targets.shape)
        turns = (wanted.cumsum(axis=1) - 1) // self._pool.tasks_at_once(operator, len(targets))
        for turn in range(turns.max() + 1):
            if self._has_built and self._pool.is_slow(operator) and not self._progress.goes_on():
                self.apply(at_random, targets, wanted & (turns >= turn), key=choices["key"])
                return
            self.apply(operator, targets, wanted & (turns == turn), **choices)
            self._has_built = True

    def ask(self, question: Operator, targets: Slots, where: Any = None, **choices: Any) -> Costs:
        """Like `apply`, for an operator that gives an answer. The answers are one flat array."""
        return self._pool.ask(question, **_flattened(targets, where, choices))

    def plant_start(self, first: Slots) -> None:
        """Put the user's own schedule, if there is one, in the slot that is evaluated first."""
        for slot, run in zip(first, self.running_specs, strict=True):
            if run.start is not None:
                self._pool.write(slot, run.start)

    def write(self, first: int, chromosomes: NDArray[Any]) -> None:
        """Into the slots of one run whose numbers count up from `first`."""
        self._pool.write(first, chromosomes.ravel())

    def read(self, slots: Slots) -> NDArray[np.int32]:
        return np.array([self._pool.read(slot) for slot in slots])

    def evaluate(self, slots: Slots) -> Costs:
        """Cost the chromosomes, from the left, as far as each run's budget goes."""
        return self._evaluate(slots, self._grant(slots))

    def evaluate_first(self, slots: Slots, counts: Costs) -> Costs:
        """Like `evaluate`, for so many of each run. Returns how many it could afford."""
        granted = self._grant(slots, counts)
        self._evaluate(slots, granted)
        return granted.sum(axis=1)

    def _evaluate(self, slots: Slots, granted: NDArray[np.bool_]) -> Costs:
        offsets = self._pool.send(slots[granted])
        return self._record(slots, granted, self._pool.decode(), offsets)

    def mark_exhausted(self, runs: NDArray[np.bool_]) -> None:
        """These have costed every schedule, and end with this generation."""
        self._progress.mark_exhausted(self.running[runs])

    def improve(
        self,
        slots: Slots,
        *searches: LocalSearch,
        scalarization: Scalarization | None = None,
        meanwhile: Callable[[], object] = lambda: None,
        in_scenarios: ScenarioAnnealing | None = None,
    ) -> Costs:
        """Replace each chromosome by the best that the searches find from it in turn, and cost it.

        Without a `scalarization`, as [run, individual], they seek the run's own objective.
        `meanwhile` is called once, and on a GPU while that is searching. Under noise, the
        searches know only the nominal times, and annealing `in_scenarios` may follow them.
        """
        granted = self._grant(slots)
        owners = self.running[np.nonzero(granted)[0]]
        seeks_own = scalarization is None
        scalarization = (
            scalarization.picked(granted) if scalarization else self._own_objectives(owners)
        )
        offsets, is_traced = self._pool.send(slots[granted]), seeks_own and not self._trials
        shared = scalarization.search_fields | {"offset": offsets}
        once = cache(meanwhile)
        claimed = None
        for search in searches:
            steps = self._share(search, granted)
            if steps.any():
                keys = self.keys(search.stream, slots.shape[1])
                fields = _flattened(slots, granted, {**vars(search), "steps": steps, "key": keys})
                claimed = self._search(type(search), owners, fields | shared, once, is_traced)
        once()
        measures = self._pool.decode()
        if claimed is not None and not np.array_equal(scalarization.cost(measures), claimed):
            raise RuntimeError("the local search and the decoder disagree on a cost")
        has_annealed = in_scenarios is not None and self._anneal(
            in_scenarios, slots, granted, offsets
        )
        if claimed is not None or has_annealed:
            self._pool.take_back(slots[granted])
        return self._record(slots, granted, measures, offsets)

    def _anneal(
        self, search: ScenarioAnnealing, slots: Slots, granted: NDArray[np.bool_], offsets: Costs
    ) -> bool:
        """Returns whether it took a step."""
        if self._trials is None or not (steps := self._share(search, granted)).any():
            return False
        choices = {**vars(search), "steps": steps, "key": self.keys(search.stream, slots.shape[1])}
        fields, owners = _flattened(slots, granted, choices), self.running[np.nonzero(granted)[0]]
        del fields["targets"]
        for taken in self._trials.anneal(owners, self._pool.genes, offset=offsets, **fields):
            if not self._progress.during_search(np.full(len(owners), UNCOSTED), taken, owners):
                break
        np.add.at(self._progress.evaluations, owners, taken)
        return True

    def _own_objectives(self, runs: NDArray[np.int64]) -> Scalarization:
        if self._trials:  # a bound or a target in scenarios is none for the nominal times
            return Scalarization.plain(self._weights[runs], np.zeros_like(runs))
        return Scalarization.plain(
            self._weights[runs], np.maximum(self.incumbents.bounds, self._progress.target)[runs]
        )

    def _search(
        self,
        method: type[LocalSearch],
        owners: NDArray[np.int64],
        fields: dict[str, Any],
        meanwhile: Callable[[], object],
        is_traced: bool,
    ) -> Costs:
        slots, seconds = fields.pop("targets"), self._progress.seconds_left()
        per_evaluation = self._rows[owners] if method.steps_by_rows else 1
        for records in self._searches.slices(method, slots, fields, meanwhile, seconds):
            evaluations = records["step"] // per_evaluation
            costs = records["best_cost"] if is_traced else np.full(len(owners), UNCOSTED)
            if not self._progress.during_search(costs, evaluations, owners):
                break
        np.add.at(self._progress.evaluations, owners, evaluations)
        return records["best_cost"].copy()

    def _grant(self, slots: Slots, wanted: Costs | None = None) -> NDArray[np.bool_]:
        """Charge for as many of the chromosomes as each run can afford."""
        wanted = np.array(slots.shape[1]) if wanted is None else wanted
        counts = np.minimum(self._progress.remaining(self.running), wanted)
        self._progress.evaluations[self.running] += counts
        return np.arange(slots.shape[1]) < counts[:, None]

    def _share(
        self, search: LocalSearch | ScenarioAnnealing, granted: NDArray[np.bool_]
    ) -> NDArray[np.int64]:
        """Steps for each search: what remains is shared out by index, before anything runs."""
        remaining = self._progress.remaining(self.running)[:, None]
        each, extra = np.divmod(remaining, np.maximum(granted.sum(axis=1, keepdims=True), 1))
        evaluations = each + (np.arange(granted.shape[1]) < extra)
        per_evaluation = self.rows if search.steps_by_rows else 1
        wanted = np.floor_divide(search.steps, per_evaluation)
        return np.minimum(wanted, evaluations) * per_evaluation * granted

    def _record(
        self, slots: Slots, granted: NDArray[np.bool_], measures: dict[str, Costs], offsets: Costs
    ) -> Costs:
        """Take in what the decoder found, and keep each run's incumbents."""
        weights = self._weights[self.running].T[:, :, None]
        cost: Any = sum(
            _unflattened(values, granted) * weights[PLACES[name]]
            for name, values in measures.items()
        )
        cost[~granted] = UNCOSTED
        self.nominal_cost[slots] = cost
        if self._trials:
            owners = self.running[np.nonzero(granted)[0]]
            cost[granted] = self._trials.costs(owners, self._pool.genes, offsets)
        criteria = np.full((*slots.shape, self.criteria.shape[1]), UNCOSTED)
        if criteria.size:
            criteria[granted] = self.runs[0].objective.criteria(measures)
            self.criteria[slots] = criteria
        self.cost[slots] = cost

        least = self.incumbents.costs[0]
        runs, individuals, places = self._progress.record(self.running, cost, criteria)
        targets = self.first_incumbent[self.running[runs]] + places
        self._pool.apply(clone, targets, first=slots[runs, individuals])
        if self._needs_backup and cost.min() < least:
            self._progress.backup = self._pool.read(slots[0, cost.argmin()]), int(cost.min())
        return cost

    def schedules(self) -> list[list[Schedule]]:
        """Those of each run's incumbents."""
        slots = [
            first + self.incumbents.places(run) for run, first in enumerate(self.first_incumbent)
        ]
        schedules = iter(self._pool.schedules(np.concatenate(slots)))
        return [list(islice(schedules, len(own))) for own in slots]


def _flattened(targets: Slots, where: Any, choices: dict[str, Any]) -> dict[str, Any]:
    """The targets and their choices as flat arrays; a single number stays as it is."""

    def flat(values: NDArray[Any]) -> NDArray[Any]:
        if values.shape == targets.shape:
            return values.ravel()
        spread = np.empty(targets.shape, values.dtype)  # several times quicker than broadcast_to
        spread[...] = values
        return spread.ravel()

    picked = slice(None) if where is None or where.all() else np.flatnonzero(flat(where))
    return {
        name: flat(values)[picked] if isinstance(values, np.ndarray) else values
        for name, values in {"targets": targets, **choices}.items()
    }


def _unflattened(values: Costs, granted: NDArray[np.bool_]) -> Costs:
    if len(values) == granted.size:
        return values.reshape(granted.shape)
    spread = np.zeros(granted.shape, dtype=np.int64)
    spread[granted] = values
    return spread
