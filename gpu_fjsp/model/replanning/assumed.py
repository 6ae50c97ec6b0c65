"""Lines with no report, which were to begin before now. They ran as planned, as far as today's
calendar and the firmer facts let them."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from gpu_fjsp.model.checking.timetable import in_ticks
from gpu_fjsp.model.extensions.downtime import ENDLESS
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.replanning.bookings import Bookings, Resource
from gpu_fjsp.model.replanning.hours import Phases, ShopHours
from gpu_fjsp.model.replanning.rows import Row


class Assumed:
    def __init__(
        self,
        shop: Instance,
        now: int,
        hours: ShopHours,
        bookings: Bookings,
        setup_at: Callable[[Row, int], int],
    ) -> None:
        """`setup_at` gives the setup that a row needs if it begins at some time."""
        self.setups: list[Row] = []
        """Those whose setups have begun, and whose processing has not."""
        self.lost: list[Row] = []
        """Those that a break cut off, where work must avoid breaks."""
        self._shop, self._now, self._hours, self._bookings = shop, now, hours, bookings
        self._setup_at = setup_at
        self._free: dict[Resource, int] = defaultdict(int)
        """Behind the assumed lines so far. It is `ENDLESS` behind one that is planned anew."""

    def place(self, row: Any, before: Row | None, *, is_job_ready: bool) -> bool:
        """Whether it has begun. `before` is the line that its machine was to run before it."""
        ready = max(self._free[resource] for resource in self._resources(row))
        if row.start >= self._now:
            placed = self._begun_setup(row, before, ready)
        else:
            placed = self._begun(row, before, ready) if is_job_ready else None
        if placed is None:
            self.give_way(row)
            return False
        placed = placed._replace(fact=Fact.GONE if row.operation is None else Fact.ASSUMED)
        if placed.start >= self._now:
            self.setups.append(placed._replace(is_setting_up=True))
            self._free["machine", row.machine] = ENDLESS
            return True
        self._bookings.book(placed)
        self._free["machine", row.machine] = placed.end
        if placed.holds_worker(self._shop):
            self._free["worker", placed.worker] = placed.let_go(self._shop)
        return True

    def give_way(self, row: Row) -> None:
        self._free.update(dict.fromkeys(self._resources(row), ENDLESS))

    def _resources(self, row: Row) -> list[Resource]:
        worker = [("worker", row.worker)] * row.holds_worker(self._shop)
        return [("machine", row.machine), *worker]

    def _begun_setup(self, row: Any, before: Row | None, ready: int) -> Row | None:
        """It stays as it is, or else is done again."""
        is_free = ready <= row.setup_start and not self._bookings.clash(row._replace(end=ENDLESS))
        return row if is_free and self._follows(row, before) else None

    def _follows(self, row: Any, before: Row | None) -> bool:
        last = self._bookings.last_until(row.machine, row.setup_start)
        return (last and last.rank) == (before and before.rank)

    def _begun(self, row: Any, before: Row | None, ready: int) -> Row | None:
        arrival, placed = self._arrival(row), None
        if ready <= row.setup_start and arrival <= row.start and self._is_set_up(row, before):
            placed = self._going_on(row)
        ready = max(ready, row.setup_start)
        while ready < self._now and arrival < ENDLESS:
            placed = placed or self._moved(row, ready, arrival)
            if placed.setup_start >= self._now:
                break
            whole = placed if placed.start < self._now else placed._replace(end=ENDLESS)
            if not (clash := self._bookings.clash(whole)):
                return placed
            ready, placed = max(ready, clash.end), None
        if self._shop.break_mode == "avoid" and self._phases(row).obstacle(*row.times):
            self.lost += [row] * (row.operation is not None)
        return None

    def _phases(self, row: Any) -> Phases:
        is_held = row.holds_worker(self._shop)
        return self._hours.of(row.machine, row.worker if is_held else NO_WORKER)

    def _arrival(self, row: Any) -> int:
        """A line may have cut a wait or a transport short, but not one that began later."""
        shop, arrival = self._shop, 0
        for operation in (
            () if row.operation is None else shop.precedence.predecessors[row.operation]
        ):
            if (earlier := self._bookings.of.get(operation)) is None:
                arrival = max(arrival, self._bookings.job_free(operation))
                continue
            lag = shop.waits[operation]
            lag += shop.transport_table[earlier.machine, row.machine] if shop.has_transport else 0
            is_late = earlier.end > min(self._planned_end(earlier), row.start)
            arrival = max(arrival, min(earlier.end + lag * is_late, ENDLESS))
        return int(arrival)

    def _planned_end(self, row: Row) -> Any:
        end = row.line.marks.stamp.end if row.line.marks.stamp else row.line.end
        return row.end if end is None else in_ticks(self._shop, end)

    def _is_set_up(self, row: Any, before: Row | None) -> bool:
        """Its setup stands, unless a break or another predecessor leaves it short."""
        if row.operation is None:
            return True
        taken = self._phases(row).setting_up.calendar.between(row.setup_start, row.start)
        is_as_planned = taken == row.start - row.setup_start and self._follows(row, before)
        return is_as_planned or taken >= self._setup_at(row, row.setup_start)

    def _going_on(self, row: Any) -> Row | None:
        """From its planned start. None if a break does not let it."""
        phases = self._phases(row)
        if self._shop.break_mode == "avoid" and row.operation is not None:
            return None if phases.obstacle(*row.times) else row
        calendar = phases.processing.calendar
        if row.work == 0:
            return row
        if phases.start_from(row.start) > row.start:
            return None
        return row.at(row.setup_start, row.start, calendar.finished(row.start, row.work))

    def _moved(self, row: Any, ready: int, arrival: int) -> Row:
        shop = self._shop
        setup = row.start - row.setup_start if row.operation is None else self._setup_at(row, ready)
        if shop.setup_mode != "attached":
            arrival = max(arrival, row.start)
        is_held = setup or not shop.attends_only_setups[row.machine]
        phases = self._hours.of(row.machine, row.worker if is_held else NO_WORKER)
        return row.at(*phases.earliest(shop, ready, arrival, setup, row.work))
