"""What has happened by the moment of a replanning, and what follows from it at once."""

from typing import Any, NamedTuple

import numpy as np

from gpu_fjsp.errors import InputError, located, unknown, warn
from gpu_fjsp.model.extensions.learning import factor_at, learned
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.replanning.contradictions import refuse_contradictions
from gpu_fjsp.model.replanning.hours import ShopHours
from gpu_fjsp.model.replanning.offers import staff, stand_in
from gpu_fjsp.model.replanning.routes import Routes
from gpu_fjsp.model.replanning.rows import Row

START_ROW = -1


class Fixed(NamedTuple):
    """An operation that the search cannot change."""

    operation: int
    machine: int
    worker: int
    """That of its option, whether it is held or not."""
    setup_start: int
    start: int
    end: int


class Facts:
    """The shop floor at `now`. A row whose setup began before then is a fact.

    An anticipatory setup may have begun for an operation that others must still precede. Those keep
    their machines, workers and order too, and are timed as early as they can start.
    """

    def __init__(self, instance: Instance, rows: list[Row], now: int, gone_counts: Any) -> None:
        self.instance = instance
        self.now = now
        self.fixed: list[Fixed] = []
        self.lost: list[Row] = []
        """Facts that could not go on, and are planned anew."""
        self.routes = Routes(instance)
        self.machine_free = np.zeros(instance.machine_count, np.int64)
        self.worker_free = np.zeros(len(instance.workers), np.int64)
        self.last_class = np.full(instance.machine_count, START_ROW)
        self.counts = gone_counts.copy()
        self.gone_counts = gone_counts.copy()
        """For each machine, its operations of jobs that the shop no longer has."""

        latest = max([now, *(row.end or row.start for row in rows)]) + instance.horizon
        posts: list[Any] = [(row.machine, row.worker) for row in rows if row.machine is not None]
        self._hours = ShopHours(instance, posts, int(latest))
        rows = [row for row in rows if not self._has_left(row)]
        rows = [self._completed(row) if row.setup_start < now else row for row in rows]
        facts = [row for row in rows if row.setup_start < now]
        refuse_contradictions(instance, facts, now)
        self._waiting = {row.worker: row for row in facts if row.start >= now}
        """By worker, the begun setups that are still to be taken."""
        for row in self._facts_and_forerunners(rows):
            self._take(row)
        self.machine_free = np.maximum(self.machine_free, instance.machine_ready).clip(min=now)
        self.worker_free = self.worker_free.clip(min=now)

    def _has_left(self, row: Row) -> bool:
        """With its machine, as a subcontractor's row does that is done. It holds nothing."""
        is_over = row.end is not None and row.end <= self.now
        return row.operation is None and row.machine is None and is_over

    def _completed(self, fact: Any) -> Row:
        instance = self.instance
        with located(f"{fact}, which has begun"):
            if fact.machine is None:
                raise unknown("machine", fact.line.machine, instance.machines)
            if fact.worker is None and fact.operation is not None:
                remedy = "keep one who has left in the shop, with no skills"
                raise InputError(
                    f"{unknown('worker', fact.worker_name, instance.workers)}; {remedy}"
                )
            if self._lacks_its_worker(fact):
                warn(f"{fact} is running, but names no worker, so it holds none")
            if fact.end is None:
                time = None if fact.operation is None else self._listed_time(fact)
                if time is None or instance.learning:
                    raise InputError("the plan must give its end")
                calendar = self._hours.of(fact.machine, fact.worker).processing.calendar
                return fact._replace(end=int(calendar.finished(fact.start, time)))
            if not fact.setup_start <= fact.start <= fact.end:
                raise InputError("its setup start, start and end are not in that order")
        return fact

    def _lacks_its_worker(self, fact: Any) -> bool:
        instance = self.instance
        is_running = fact.end is None or fact.end > self.now
        if fact.worker != NO_WORKER or fact.operation is None or not is_running:
            return False
        gene = instance.option(fact.operation, fact.machine) if instance.workers else None
        return gene is not None and bool(instance.holds_worker_throughout[gene])

    def _facts_and_forerunners(self, rows: list[Row]) -> list[Row]:
        instance, taken = self.instance, []
        operations: set[int] = set()
        machines, workers = set(), set()
        for row in reversed(rows):
            is_usable = (
                row.operation is not None and row.machine in instance.eligible[row.operation]
            )
            holds_worker = row.holds_worker(instance)
            is_needed = (
                row.operation in operations
                or row.machine in machines
                or (holds_worker and row.worker in workers)
            )
            if row.setup_start < self.now or (is_usable and is_needed):
                taken.append(row)
                if row.start >= self.now and row.operation is not None:
                    operations.update(self._awaited(row))
                    machines.add(row.machine)
                    workers.update([row.worker] * holds_worker)
        return taken[::-1]

    def _awaited(self, row: Any) -> list[int]:
        """In a chain, all its job's operations that the plan has before it."""
        instance = self.instance
        chain = range(*instance.first_operation[row.job : row.job + 2])
        own = () if self.routes.branches[row.job] else chain
        return [*instance.precedence.predecessors[row.operation], *own]

    def _take(self, row: Any) -> None:
        is_fact = row.setup_start < self.now
        if row.worker in self._waiting and self._waiting[row.worker] is row:
            del self._waiting[row.worker]
        if row.operation is None:
            self.gone_counts[row.machine] += 1
            self._advance(row, START_ROW)
            if row.job is not None:
                self.routes.hold(row.job, row.machine, row.end)
            return
        times = None
        if self.routes.can_fix(row.operation):
            row = row if is_fact else row._replace(worker=self._worker_of_forerunner(row))
            times = self._times_of_fact(row) if is_fact else self._earliest_times(row)
        if times is None:
            self.lost += [row] * is_fact
            return
        setup_start, start, end = map(int, times)
        worker = row.worker
        if setup_start == start:
            worker = stand_in(self.instance, row.operation, row.machine, worker)
        self.fixed.append(Fixed(row.operation, row.machine, worker, setup_start, start, end))
        self.routes.fix(row.operation, row.machine, end)
        row = row._replace(setup_start=setup_start, start=start, end=end)
        self._advance(row, self.instance.operation_class[row.operation])

    def _advance(self, row: Any, setup_class: int) -> None:
        self.machine_free[row.machine] = row.end
        self.last_class[row.machine] = setup_class
        self.counts[row.machine] += 1
        if row.holds_worker(self.instance):
            let_go = row.let_go(self.instance)
            self.worker_free[row.worker] = max(self.worker_free[row.worker], let_go)

    def _worker_of_forerunner(self, row: Any) -> int:
        """Its own if the shop offers that one, and otherwise the first to be free."""
        offered = staff(self.instance, row.operation, row.machine)
        if row.worker in offered or NO_WORKER in offered:
            return row.worker if row.worker in offered else NO_WORKER
        return min(offered, key=lambda one: (one in self._waiting, self.worker_free[one]))

    def _times_of_fact(self, row: Any) -> tuple[int, int, int] | None:
        """None if it is lost."""
        now, is_waiting = self.now, row.start >= self.now
        if row.end <= now and not is_waiting:
            return row.setup_start, row.start, row.end
        if row.holds_worker(self.instance) and self.worker_free[row.worker] >= now and is_waiting:
            return None  # what it waits for has taken its worker away
        phases, (setup, time) = self._hours.of(row.machine, row.worker), self._work(row)
        arrival = self.routes.arrival(row.operation, row.machine)
        start = max(row.start, arrival) if is_waiting else row.start
        if self.instance.break_mode == "avoid":
            end = row.end + start - row.start
            attended_until = start if is_waiting else row.setup_start  # a setter has left by now
            is_broken = phases.obstacle(row.setup_start, attended_until, end)
            return None if is_broken else (row.setup_start, start, end)
        setting_up, processing = phases
        if not is_waiting:
            end = processing.end_of_work(start, row.end, time, now)
            return row.setup_start, start, max(end, row.end)
        set_up = setting_up.end_of_work(row.setup_start, row.start, setup, now)
        if setting_up.calendar.worked(row.start) <= setting_up.calendar.worked(arrival):
            # It waits for its job, so the span before its start need not all be setup.
            set_up = min(set_up, setting_up.calendar.finished(row.setup_start, setup))
        start = phases.start_from(max(start, set_up))
        work = processing.work_in(row.start, row.end, time, now)
        return row.setup_start, start, processing.calendar.finished(start, work)

    def _earliest_times(self, row: Any) -> tuple[int, ...]:
        instance, machine = self.instance, row.machine
        setup, time = self._work(row)
        held = row.worker if setup or not instance.attends_only_setups[machine] else NO_WORKER
        ready = max(self.machine_free[machine], instance.machine_ready[machine], self.now)
        ready = ready if held == NO_WORKER else max(ready, self.worker_free[held])
        phases, arrival = self._hours.of(machine, held), self.routes.arrival(row.operation, machine)
        lead = setup * (instance.setup_mode != "attached")
        if instance.break_mode == "avoid":
            return phases.earliest_avoiding(max(arrival - lead, ready), setup, time)
        worked = phases.setting_up.calendar.worked
        begin = max(worked(arrival) - lead, worked(ready))
        return phases.earliest_pausing(begin, arrival, setup, time)

    def _listed_time(self, row: Any) -> int | None:
        worker = stand_in(self.instance, row.operation, row.machine, row.worker)
        return staff(self.instance, row.operation, row.machine).get(worker)

    def _work(self, row: Any) -> tuple[Any, Any]:
        """The setup and the time that the instance asks for. The time may be None."""
        instance, machine = self.instance, row.machine
        table = instance.setup_tables[instance.machine_table[machine]]
        setup = table[self.last_class[machine], instance.operation_class[row.operation]]
        time = self._listed_time(row)
        if instance.learning:
            factor = factor_at(instance.learning.rate, int(self.counts[machine]) + 1)
            setup = learned(setup, factor) if instance.learning.setups else setup
            time = time and learned(np.int64(time), factor)
        return setup, time
