"""Many runs advancing together: their chromosomes, their budgets and their best schedules.

An algorithm sees arrays of [run, individual] that hold only the runs still going, and it never
learns which device it has.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.devices.device import Routine
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.routines.keys import Keys, keys_for
from gpu_fjsp.routines.operators import breed
from gpu_fjsp.routines.search.annealing import anneal
from gpu_fjsp.routines.search.tabu import tabu_search
from gpu_fjsp.runs.budget import UNLIMITED
from gpu_fjsp.runs.ledger import Ledger
from gpu_fjsp.runs.pool import Pool, Slots
from gpu_fjsp.runs.searches import LocalSearch, Searches
from gpu_fjsp.runs.spec import Finding, RunSpec, Watch

Costs = NDArray[np.int64]
Settings = dict[str, Any]
UNCOSTED = UNLIMITED
"""The cost of a chromosome that the budget did not reach. It ranks behind every other."""

_TABU_KEYS, _ANNEALING_KEYS = -1, -2


class Batch:
    def __init__(self, runs: Sequence[RunSpec], placement: Placement, watch: Watch | None) -> None:
        self.runs, self._ledger = runs, Ledger(runs, watch)
        self.running = np.arange(len(runs))
        shape = runs[0].algorithm.footprint
        shop_of = {
            one: index for index, one in enumerate(dict.fromkeys(run.instance for run in runs))
        }
        shops = np.array([shop_of[run.instance] for run in runs])

        device = placement.open()
        breeder = device if placement.breed == "device" else placement.open_host()
        slot_shops = np.repeat(shops, shape.slots + 1)
        most = len(runs) * shape.width, len(runs) * shape.tasks
        self._pool = Pool(device, breeder, list(shop_of), slot_shops, *most)
        self._search = LocalSearch(self._pool, list(shop_of), np.bincount(shops) * shape.searches)

        slots = np.arange(len(slot_shops)).reshape(len(runs), -1)
        self._champions = slots[:, -1]
        self.slots: Slots = slots[:, :-1].copy()
        """[run, place]. An algorithm replaces chromosomes by permuting a row."""
        self.cost: Costs = np.full(len(slot_shops), UNCOSTED)
        """By slot, as last evaluated."""
        self._seeds = np.array([run.seed for run in runs], dtype=np.uint64)
        self._rows = np.array([run.instance.operation_count for run in runs])
        self._weights = np.array(
            [(run.objective.makespan_weight, run.objective.tardiness_weight) for run in runs]
        )

    def next_generation(self) -> bool:
        """Retire the runs that have reached a limit. Returns whether any are left."""
        going = self._ledger.close_generation(self.running)
        if not going.all():
            self.running, self.slots = self.running[going], self.slots[going]
        return len(self.running) > 0

    @property
    def generation(self) -> int:
        return self._ledger.generation

    @property
    def rows(self) -> NDArray[np.int64]:
        """[run, 1]: the length of its chromosomes."""
        return self._rows[self.running, None]

    @property
    def idle(self) -> NDArray[np.int64]:
        """[run]: generations since its best schedule improved."""
        return self._ledger.idle[self.running]

    def spent(self) -> NDArray[np.float64]:
        """[run]: the share of its budget that is gone."""
        return self._ledger.spent()[self.running]

    @property
    def running_specs(self) -> list[RunSpec]:
        return [self.runs[run] for run in self.running.tolist()]

    def parameter(self, name: str) -> NDArray[Any]:
        """[run, 1]: a parameter that was fitted to each run."""
        return np.array([[getattr(run.algorithm, name)] for run in self.running_specs])

    def keys(self, purpose: int, individuals: int) -> Keys:
        """[run, individual]: this generation's random keys for one purpose."""
        return keys_for(self._seeds[self.running], self.generation, purpose, individuals)

    def apply(self, operator: Routine, targets: Slots, where: Any = None, **choices: Any) -> None:
        """Run an operator on the targets, or on those `where` says. Choices are broadcast."""
        self._pool.apply(operator, **_flattened(targets, where, choices))

    def ask(self, question: Routine, targets: Slots, where: Any = None, **choices: Any) -> Costs:
        """Like `apply`, for a routine that gives an answer; the answers come in one flat array."""
        return self._pool.ask(question, **_flattened(targets, where, choices))

    def plant_start(self, first: Slots) -> None:
        """Put the user's own schedule, if there is one, in the slot that is evaluated first."""
        for slot, run in zip(first, self.running_specs, strict=True):
            if run.start is not None:
                self._pool.write(slot, run.start)

    def evaluate(self, slots: Slots) -> Costs:
        """Cost the chromosomes, from the left, as far as each run's budget goes."""
        granted = self._grant(slots)
        self._pool.send(slots[granted])
        return self._decode(slots, granted)

    def improve(
        self, slots: Slots, *, tabu: Settings | None = None, annealing: Settings | None = None
    ) -> Costs:
        """Replace each chromosome by the best that local search finds from it, and cost it.

        Tabu search comes first, then annealing; each takes its `steps` and other `SEARCH` fields.
        """
        granted = self._grant(slots)
        chosen, carried = slots[granted], None
        offsets = self._pool.send(chosen)
        phases = (
            (tabu_search, _TABU_KEYS, {"steps": 0, **(tabu or {})}),
            (anneal, _ANNEALING_KEYS, {"steps": 0, **(annealing or {})}),
        )
        for routine, purpose, settings in phases:
            if np.any(settings["steps"]):
                settings["steps"] = self._share(settings["steps"], granted)
            if np.any(settings["steps"]):
                settings["key"] = self.keys(purpose, slots.shape[1])
                carried = self._run_searches(routine, slots, granted, offsets, settings)
        if carried is not None:
            self._pool.take_back(chosen)
        cost = self._decode(slots, granted)
        if carried is not None and not np.array_equal(cost[granted], carried):
            raise RuntimeError("the local search and the decoder disagree on a cost")
        return cost

    def _run_searches(
        self,
        routine: Routine,
        slots: Slots,
        granted: NDArray[np.bool_],
        offsets: NDArray[np.int64],
        settings: Settings,
    ) -> Costs:
        owners = self.running[np.nonzero(granted)[0]]
        fields = _flattened(slots, granted, settings)
        fields["makespan_weight"], fields["tardiness_weight"] = self._weights[owners].T
        fields["bound"] = self._ledger.bound[owners]

        def keep_going(searches: Searches) -> bool:
            return self._ledger.during_search(searches["best_cost"], searches["step"], owners)

        searches = self._search.run(routine, fields.pop("targets"), offsets, keep_going, **fields)
        np.add.at(self._ledger.evaluations, owners, searches["step"])
        return searches["best_cost"].copy()

    def _grant(self, slots: Slots) -> NDArray[np.bool_]:
        """Charge for as many of the chromosomes as each run can afford."""
        counts = np.minimum(self._ledger.remaining(self.running), slots.shape[1])
        self._ledger.evaluations[self.running] += counts
        return np.arange(slots.shape[1]) < counts[:, None]

    def _share(self, wanted: ArrayLike, granted: NDArray[np.bool_]) -> NDArray[np.int64]:
        """Steps for each search: what remains is shared out by index, before anything runs."""
        remaining = self._ledger.remaining(self.running)[:, None]
        each, extra = np.divmod(remaining, np.maximum(granted.sum(axis=1, keepdims=True), 1))
        return np.minimum(wanted, each + (np.arange(granted.shape[1]) < extra)) * granted

    def _decode(self, slots: Slots, granted: NDArray[np.bool_]) -> Costs:
        totals = self._pool.decode(int(np.count_nonzero(granted)))
        makespan, tardiness = (_unflattened(total, granted) for total in totals)
        weights = self._weights[self.running]
        cost = makespan * weights[:, :1] + tardiness * weights[:, 1:]
        cost[~granted] = UNCOSTED
        self.cost[slots] = cost

        best = np.arange(len(slots)), cost.argmin(axis=1)
        better = self._ledger.record(self.running, cost[best])
        self.apply(breed.clone, self._champions[self.running], better, first=slots[best])
        return cost

    def findings(self) -> list[Finding]:
        return [
            self._ledger.finding(run, self._pool.read(slot))
            for run, slot in enumerate(self._champions)
        ]


def _flattened(targets: Slots, where: Any, choices: Settings) -> Settings:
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
