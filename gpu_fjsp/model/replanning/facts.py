"""What has happened by the moment of a replanning, and what follows from it at once."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model.extensions.learning import factor_at, learned
from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.replanning.rows import Row

START_ROW = -1


class Fixed(NamedTuple):
    """An operation that the search cannot change."""

    operation: int
    machine: int
    setup_start: int
    start: int
    end: int


class Facts:
    """The shop floor at `now`. A row whose setup began before then is a fact.

    An anticipatory setup may have begun for an operation that others must still precede. Those keep
    their machines and their order too, and are timed as early as they can start.
    """

    def __init__(self, instance: Instance, rows: list[Row], now: int, gone_counts: Any) -> None:
        self.instance = instance
        self.now = now
        self.fixed: list[Fixed] = []
        self.lost: list[Row] = []
        """Facts that could not go on, and are planned anew."""
        self.job_free = instance.release.copy()
        self.origins = np.full(instance.job_count, NOWHERE)
        self.next_operation = instance.first_operation[:-1].copy()
        self.machine_free = np.zeros(instance.machine_count, np.int64)
        self.last_class = np.full(instance.machine_count, START_ROW)
        self.counts = gone_counts.copy()
        self.gone_counts = gone_counts.copy()
        """For each machine, its operations of jobs that the shop no longer has."""

        latest = max([now, *(row.end or row.start for row in rows)]) + instance.horizon
        self._calendars = instance.downtime.calendars(int(latest))
        self._shifts = instance.downtime.calendars(int(latest), only_shifts=True)
        rows = [self._completed(row) if row.setup_start < now else row for row in rows]
        self._refuse_contradictions([row for row in rows if row.setup_start < now])
        for row in self._facts_and_forerunners(rows):
            self._take(row)
        self.machine_free = np.maximum(self.machine_free, instance.machine_ready).clip(min=now)

    def _completed(self, fact: Row) -> Row:
        instance = self.instance
        with located(f"{fact}, which has begun"):
            if fact.machine is None:
                raise unknown("machine", fact.line.machine, instance.machines)
            if fact.end is None:
                time = None if fact.operation is None else self._listed_time(fact)
                if time is None or instance.learning:
                    raise InputError("the plan must give its end")
                return fact._replace(
                    end=int(self._calendars[fact.machine].finished(fact.start, time))
                )
            if not fact.setup_start <= fact.start <= fact.end:
                raise InputError("its setup start, start and end are not in that order")
        return fact

    def _refuse_contradictions(self, facts: list[Row]) -> None:
        instance = self.instance
        for earlier, later in pairwise(sorted(facts, key=lambda row: row.machine or 0)):
            if earlier.machine == later.machine and later.setup_start < earlier.end:
                raise InputError(
                    f"the facts contradict each other: {earlier} holds machine "
                    f"{excerpt(later.line.machine)} until {instance.time(earlier.end)}, but "
                    f"{later} begins there at {instance.time(later.setup_start)}"
                )
        by_operation = {row.operation: row for row in facts if row.operation is not None}
        for operation, fact in by_operation.items():
            for predecessor in instance.precedence.predecessors[operation]:
                before = by_operation.get(predecessor)
                if fact.start >= self.now or (before and before.end <= fact.start):
                    continue
                state = f"ends at {instance.time(before.end)}" if before else "has not begun"
                raise InputError(
                    f"the facts contradict each other: {fact} started at "
                    f"{instance.time(fact.start)}, but {instance.label(predecessor)} {state}"
                )

    def _facts_and_forerunners(self, rows: list[Row]) -> list[Row]:
        taken, jobs, machines = [], set(), set()
        for row in reversed(rows):
            is_usable = row.operation is not None and self._listed_time(row) is not None
            is_needed = row.job in jobs or row.machine in machines
            if row.setup_start < self.now or (is_usable and is_needed):
                taken.append(row)
                if row.start >= self.now and row.operation is not None:
                    jobs.add(row.job)
                    machines.add(row.machine)
        return taken[::-1]

    def _take(self, row: Any) -> None:
        is_fact = row.setup_start < self.now
        if row.operation is None:
            self.gone_counts[row.machine] += 1
            self._advance(row, row.end, START_ROW)
            return
        times = None
        if row.operation == self.next_operation[row.job]:
            times = self._times_of_fact(row) if is_fact else self._earliest_times(row)
        if times is None:
            self.lost += [row] * is_fact
            return
        self.fixed.append(Fixed(row.operation, row.machine, *map(int, times)))
        self.next_operation[row.job] += 1
        self._advance(row, times[-1], self.instance.operation_class[row.operation])

    def _advance(self, row: Any, end: int, setup_class: int) -> None:
        self.machine_free[row.machine] = end
        self.last_class[row.machine] = setup_class
        self.counts[row.machine] += 1
        if row.job is not None:
            self.job_free[row.job] = max(self.job_free[row.job], end)
            self.origins[row.job] = row.machine

    def _times_of_fact(self, row: Any) -> tuple[int, int, int] | None:
        """None if it is lost."""
        if row.end <= self.now and row.start < self.now:
            return row.setup_start, row.start, row.end
        calendar, (setup, time) = self._calendars[row.machine], self._work(row)
        is_waiting = row.start >= self.now
        start = max(row.start, self._arrival(row)) if is_waiting else row.start
        if self.instance.break_mode == "avoid":
            end = row.end + start - row.start
            is_broken = calendar.next_break(row.setup_start) < end
            return None if is_broken else (row.setup_start, start, end)
        if is_waiting:
            set_up = self._end_of_work(row.machine, row.setup_start, row.start, setup)
            if calendar.worked(row.start) <= calendar.worked(self._arrival(row)):
                # It waits for its job, so the span before its start need not all be setup.
                set_up = min(set_up, calendar.finished(row.setup_start, setup))
            start = calendar.resumed(calendar.worked(max(start, set_up)))
            work = self._work_in(row.machine, row.start, row.end, time)
            return row.setup_start, start, calendar.finished(start, work)
        return (
            row.setup_start,
            start,
            max(self._end_of_work(row.machine, start, row.end, time), row.end),
        )

    def _end_of_work(self, machine: int, begin: int, end: int, expected: int | None) -> int:
        return self._calendars[machine].finished(
            begin, self._work_in(machine, begin, end, expected)
        )

    def _work_in(self, machine: int, begin: int, end: int, expected: int | None) -> int:
        """The work in a span of the old plan, which knew the shifts but perhaps not every break.

        That is the `expected` work if some of the breaks explain the span. Otherwise the span was
        edited: it knew the breaks that are over, and none that is still to come.
        """
        calendar, shifts = self._calendars[machine], self._shifts[machine]
        least, most = (one.worked(end) - one.worked(begin) for one in (calendar, shifts))
        if expected is not None and least <= expected <= most:
            return expected
        moment = min(max(begin, self.now), end)
        done = calendar.worked(moment) - calendar.worked(begin)
        return done + shifts.worked(end) - shifts.worked(moment)

    def _earliest_times(self, row: Any) -> tuple[int, int, int]:
        instance, calendar = self.instance, self._calendars[row.machine]
        setup, time = self._work(row)
        ready = max(self.machine_free[row.machine], instance.machine_ready[row.machine], self.now)
        lead = setup * (instance.setup_mode != "attached")
        if instance.break_mode == "pause":
            begin = max(calendar.worked(self._arrival(row)) - lead, calendar.worked(ready))
            start = calendar.resumed(begin + setup)
            return calendar.resumed(begin), start, calendar.finished(start, time)
        begin = max(self._arrival(row) - lead, ready)
        while (obstacle := calendar.next_break(begin)) < begin + setup + time:
            begin = calendar.resumed(calendar.worked(obstacle))
        return begin, begin + setup, begin + setup + time

    def _arrival(self, row: Any) -> int:
        table = self.instance.transport_table
        travel = table[self.origins[row.job], row.machine] if table.size else 0
        return self.job_free[row.job] + travel

    def _listed_time(self, row: Any) -> int | None:
        return self.instance.eligible[row.operation].get(row.machine)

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
