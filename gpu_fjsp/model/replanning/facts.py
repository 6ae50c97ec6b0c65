"""The operations that a search cannot change, and the shop floor that they leave."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.replanning.hours import ShopHours
from gpu_fjsp.model.replanning.offers import staff, stand_in
from gpu_fjsp.model.replanning.routes import Routes
from gpu_fjsp.model.replanning.rows import START_ROW, Row
from gpu_fjsp.model.replanning.traces import Traces
from gpu_fjsp.model.replanning.work import setup_of, setups_after, time_of


class Fixed(NamedTuple):
    operation: int
    machine: int
    worker: int
    """That of its option, whether it is held or not."""
    setup_start: int
    start: int
    end: int


class Facts:
    """The floor at `now`, in the plan's shop.

    An anticipatory setup may have begun for an operation that others must still precede. Those keep
    their machines, workers and order too, and are timed as early as they can start.
    """

    def __init__(
        self,
        shop: Instance,
        now: int,
        hours: ShopHours,
        traces: Traces,
        counts: NDArray[np.int64],
        rows: list[Row],
    ) -> None:
        """Of the `rows`, the facts come first. The others are in the plan's order."""
        self.shop, self.now, self.hours = shop, now, hours
        self.fixed: dict[int, Row] = {}
        self.lost: list[Row] = []
        """Begun setups that could not go on, and are planned anew."""
        self.routes = Routes(shop, traces.arrivals(shop))
        self.machine_free = shop.machine_ready.clip(min=now)
        self.worker_free = traces.worker_free.copy()
        self.last_class = np.full(shop.machine_count, START_ROW)
        self.counts = counts + traces.counts
        waiting = [row for row in rows if row.is_setting_up]
        self._waiting = {row.worker for row in waiting}
        """The workers of the begun setups that are still to be taken."""
        for row in rows:
            if row.fact and not row.is_setting_up:
                self.fix(row)
        self.last_class[traces.restarts] = START_ROW
        for row in self._setups_and_forerunners(rows) if waiting else ():
            self._take(row)
        self.worker_free = self.worker_free.clip(min=now)

    @property
    def columns(self) -> NDArray[np.int64]:
        """[field of `Fixed`, operation]"""
        lines = [
            (row.operation, row.machine, self._option_worker(row), *row.times)
            for row in self.fixed.values()
        ]
        return np.array(lines, np.int64).reshape(-1, len(Fixed._fields)).T

    def _option_worker(self, row: Any) -> int:
        if row.setup_start < row.start:
            return int(row.worker)
        return stand_in(self.shop, row.operation, row.machine, row.worker)

    def fix(self, row: Any) -> None:
        self.fixed[row.operation] = row
        self.routes.fix(row.operation, row.machine, row.end)
        self.machine_free[row.machine] = max(self.machine_free[row.machine], row.end)
        self.last_class[row.machine] = self.shop.operation_class[row.operation]
        self.counts[row.machine] += 1
        if row.holds_worker(self.shop):
            self.worker_free[row.worker] = max(self.worker_free[row.worker], row.let_go(self.shop))

    def is_usable(self, row: Any) -> bool:
        return row.machine in self.shop.eligible[row.operation]

    def _setups_and_forerunners(self, rows: list[Any]) -> list[Row]:
        taken = []
        operations: set[int] = set()
        machines, workers = set(), set()
        set_up = {row.machine: row.rank for row in rows if row.is_setting_up}
        for row in (row for row in reversed(rows) if row.operation not in self.fixed):
            holds_worker = row.start is not None and row.holds_worker(self.shop)
            is_needed = (
                row.operation in operations
                or row.machine in machines
                or (holds_worker and row.worker in workers)
            )
            can_run = self.is_usable(row) and row.rank > set_up.get(row.machine, -1)
            if row.fact or (can_run and is_needed):
                taken.append(row)
                operations.update(self.shop.precedence.predecessors[row.operation])
                machines.add(row.machine)
                workers.update([row.worker] * holds_worker)
        return taken[::-1]

    def _take(self, row: Any) -> None:
        if row.is_setting_up:
            self._waiting.discard(row.worker)
        placed = None
        if self.routes.can_fix(row.operation):
            placed = self._going_on(row) if row.fact else self.earliest(row)
        if placed:
            self.fix(placed)
        elif row.fact:
            self.lost.append(row)

    def _going_on(self, row: Any) -> Row | None:
        """Of a begun setup. None if it is lost."""
        now, shop = self.now, self.shop
        if row.holds_worker(shop) and self.worker_free[row.worker] > row.setup_start:
            return None  # what it waits for has taken its worker away
        phases, setup = self.hours.of(row.machine, row.worker), self.setup_of(row)
        arrival = self.routes.arrival(row.operation, row.machine)
        start = max(row.start, arrival)
        if shop.break_mode == "avoid":
            times = row.setup_start, start, row.end + start - row.start
            return None if phases.obstacle(*times) else row.at(*times)
        setting_up, processing = phases
        set_up = setting_up.end_of_work(row.setup_start, row.start, setup, now)
        if setting_up.calendar.worked(row.start) <= setting_up.calendar.worked(arrival):
            # It waits for its job, so the span before its start need not all be setup.
            set_up = min(set_up, setting_up.calendar.finished(row.setup_start, setup))
        start = phases.start_from(max(start, set_up))
        return row.at(row.setup_start, start, processing.calendar.finished(start, row.work))

    def earliest(self, row: Any) -> Any:
        """Next on its machine, and no sooner than it is pinned. All that it waits for is fixed."""
        shop, machine = self.shop, row.machine
        row = row._replace(worker=self._worker_for(row))
        setup, time = self.setup_of(row), time_of(shop, row, self.counts[machine])
        held = row.worker if setup or not shop.attends_only_setups[machine] else NO_WORKER
        ready = self.machine_free[machine]
        ready = ready if held == NO_WORKER else max(ready, self.worker_free[held])
        phases, arrival = self.hours.of(machine, held), self.routes.arrival(row.operation, machine)
        if row.is_pinned:
            calendar = phases.setting_up.calendar
            just_in_time = calendar.resumed(max(calendar.worked(row.start) - setup, 0))
            ready = max(ready, min(just_in_time, row.start))
            arrival = arrival if shop.setup_mode == "attached" else max(arrival, row.start)
        return row.at(*phases.earliest(shop, ready, arrival, setup, time or 0))

    def _worker_for(self, row: Any) -> int:
        """Its own if the shop offers that one, and otherwise the first to be free."""
        offered = staff(self.shop, row.operation, row.machine)
        if row.worker in offered or NO_WORKER in offered:
            return row.worker if row.worker in offered else NO_WORKER
        return min(offered, key=lambda one: (one in self._waiting, self.worker_free[one]))

    def setup_of(self, row: Any) -> int:
        setups = setups_after(self.shop, row.machine, self.last_class[row.machine])
        return setup_of(self.shop, row, setups, self.counts[row.machine])
