"""Many runs advancing together: their chromosomes, their budgets and their best schedules.

An algorithm sees arrays of [run, individual] that hold only the runs still going, and it never
learns which device it has.
"""

from collections.abc import Callable
from functools import cache, reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.model.measures import PLACES
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.routines.host.replacement import UNCOSTED
from gpu_fjsp.routines.keys import Keys, keys_for
from gpu_fjsp.routines.methods import LocalSearch
from gpu_fjsp.routines.operators import Operator, at_random, clone
from gpu_fjsp.runs.archive import MOST_POINTS
from gpu_fjsp.runs.pool import Pool, Slots
from gpu_fjsp.runs.progress import Progress
from gpu_fjsp.runs.scalarization import Scalarization
from gpu_fjsp.runs.searches import Searches
from gpu_fjsp.runs.spec import RunSpec

Costs = NDArray[np.int64]

_FIRST_SEARCH_KEYS = -100
"""The purposes of the local searches' keys count down from here. Algorithms count from 0."""


class Front(NamedTuple):
    """A run's archive as an algorithm sees it."""

    points: Costs
    """[point, measure], in ticks"""
    slots: Slots
    ideal: Costs
    """The lower bound of each measure."""


class Batch:
    def __init__(self, progress: Progress, placement: Placement) -> None:
        self._progress = progress
        self.runs = runs = progress.specs
        self.running = np.arange(len(runs))
        footprint = runs[0].algorithm.footprint
        instances = list(dict.fromkeys(run.instance for run in runs))
        shop_of = {instance: index for index, instance in enumerate(instances)}
        shops = np.array([shop_of[run.instance] for run in runs])

        # The first slots hold each run's best chromosome, or its front.
        self._pareto = runs[0].objective.pareto
        kept = MOST_POINTS if self._pareto else 1
        slot_shops = np.concatenate([np.repeat(shops, kept), np.repeat(shops, footprint.slots)])
        self._champions = np.arange(len(runs)) * kept
        self.slots: Slots = np.arange(len(runs) * kept, len(slot_shops)).reshape(len(runs), -1)
        """[run, place]. An algorithm replaces chromosomes by permuting a row."""
        self.cost: Costs = np.full(len(slot_shops), UNCOSTED)
        """By slot, as last evaluated."""
        self.criteria: Costs = np.full((len(slot_shops), len(self._pareto)), UNCOSTED)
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
        self._keeps_best = len(runs) == 1 and placement.gpu is not None
        self._has_built = False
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

    @property
    def fronts(self) -> list[Front]:
        """Of each running run."""
        archives, ideals = self._progress.archives, self._progress.ideals
        return [
            Front(archives[run].points, self._champions[run] + archives[run].places, ideals[run])
            for run in self.running
        ]

    def parameter(self, name: str) -> NDArray[Any]:
        """[run, 1]: a parameter that was fitted to each run."""
        return np.array([[getattr(run.algorithm, name)] for run in self.running_specs])

    def keys(self, purpose: int, individuals: int, *, ahead: int = 0) -> Keys:
        """[run, individual]: the random keys of this generation, or a later one, for a purpose."""
        return keys_for(self._seeds[self.running], self.generation + ahead, purpose, individuals)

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
        self._pool.send(slots[granted])
        return self._account_for(slots, granted, self._pool.decode())

    def mark_exhausted(self, runs: NDArray[np.bool_]) -> None:
        """These have costed every schedule, and end with this generation."""
        self._progress.mark_exhausted(self.running[runs])

    def improve(
        self,
        slots: Slots,
        *searches: LocalSearch,
        scalarization: Scalarization | None = None,
        meanwhile: Callable[[], object] = lambda: None,
    ) -> Costs:
        """Replace each chromosome by the best that the searches find from it in turn, and cost it.

        Without a `scalarization`, as [run, individual], they seek the run's own objective.
        `meanwhile` is called once, and on a GPU while that is searching.
        """
        granted = self._grant(slots)
        owners = self.running[np.nonzero(granted)[0]]
        scalarization = (
            self._own_scalarization(owners)
            if scalarization is None
            else scalarization.picked(granted)
        )
        shared = scalarization.search_fields | {"offset": self._pool.send(slots[granted])}
        once = cache(meanwhile)
        claimed = None
        for turn, search in enumerate(searches):
            steps = self._share(search.steps, granted)
            if steps.any():
                keys = self.keys(_FIRST_SEARCH_KEYS - turn, slots.shape[1])
                fields = _flattened(slots, granted, {**vars(search), "steps": steps, "key": keys})
                claimed = self._search(type(search), owners, fields | shared, once)
        once()
        if claimed is not None:
            self._pool.take_back(slots[granted])
        measures = self._pool.decode()
        if claimed is not None and not np.array_equal(scalarization.cost(measures), claimed):
            raise RuntimeError("the local search and the decoder disagree on a cost")
        return self._account_for(slots, granted, measures)

    def _own_scalarization(self, runs: NDArray[np.int64]) -> Scalarization:
        return Scalarization.plain(
            self._weights[runs], np.maximum(self._progress.bound, self._progress.target)[runs]
        )

    def _search(
        self,
        method: type[LocalSearch],
        owners: NDArray[np.int64],
        fields: dict[str, Any],
        meanwhile: Callable[[], object],
    ) -> Costs:
        for records in self._searches.slices(method, fields.pop("targets"), fields, meanwhile):
            costs = np.full(len(owners), UNCOSTED) if self._pareto else records["best_cost"]
            if not self._progress.during_search(costs, records["step"], owners):
                break
        np.add.at(self._progress.evaluations, owners, records["step"])
        return records["best_cost"].copy()

    def _grant(self, slots: Slots, wanted: Costs | None = None) -> NDArray[np.bool_]:
        """Charge for as many of the chromosomes as each run can afford."""
        wanted = np.array(slots.shape[1]) if wanted is None else wanted
        counts = np.minimum(self._progress.remaining(self.running), wanted)
        self._progress.evaluations[self.running] += counts
        return np.arange(slots.shape[1]) < counts[:, None]

    def _share(self, wanted: ArrayLike, granted: NDArray[np.bool_]) -> NDArray[np.int64]:
        """Steps for each search: what remains is shared out by index, before anything runs."""
        remaining = self._progress.remaining(self.running)[:, None]
        each, extra = np.divmod(remaining, np.maximum(granted.sum(axis=1, keepdims=True), 1))
        return np.minimum(wanted, each + (np.arange(granted.shape[1]) < extra)) * granted

    def _account_for(
        self, slots: Slots, granted: NDArray[np.bool_], measures: dict[str, Costs]
    ) -> Costs:
        """Take in the decoder's [measure, chromosome], and keep each run's best."""
        weights = self._weights[self.running].T[:, :, None]
        cost: Any = sum(
            _unflattened(values, granted) * weights[PLACES[name]]
            for name, values in measures.items()
        )
        cost[~granted] = UNCOSTED
        self.cost[slots] = cost

        best = np.arange(len(slots)), cost.argmin(axis=1)
        better = self._progress.record(self.running, cost[best])
        if self._pareto:
            self.criteria[slots] = UNCOSTED
            self.criteria[slots[granted]] = np.column_stack(
                [measures[name] for name in self.runs[0].objective.goal.pareto]
            )
            self._update_fronts(slots, granted)
        else:
            self.apply(clone, self._champions[self.running], better, first=slots[best])
        if self._keeps_best and better[0]:
            self._progress.kept = self._pool.read(slots[best][0]), int(cost[best][0])
        return cost

    def _update_fronts(self, slots: Slots, granted: NDArray[np.bool_]) -> None:
        sources, targets = [], []
        for run, own, is_costed in zip(self.running, slots, granted, strict=True):
            entrants, places = self._progress.archives[run].offer(self.criteria[own[is_costed]])
            sources.append(own[entrants])
            targets.append(self._champions[run] + places)
        self.apply(clone, np.concatenate(targets), first=np.concatenate(sources))

    def best_schedules(self) -> list[list[Schedule]]:
        """For each run, its best alone, or its front."""
        if not self._pareto:
            return [[schedule] for schedule in self._pool.schedules(self._champions)]
        pairs = zip(self._champions, self._progress.archives, strict=True)
        return [self._pool.schedules(first + archive.sorted_places) for first, archive in pairs]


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
