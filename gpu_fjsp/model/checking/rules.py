"""The rules of a schedule. Each is tested on all lines at once, and explained where it is broken.

A fact is held only to the order of its job, its machine and its worker.
"""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import excerpt
from gpu_fjsp.model.checking.demands import NO_LINE, Demands, Lines, of
from gpu_fjsp.model.checking.timetable import Ticks, in_unit
from gpu_fjsp.model.extensions.calendar import Calendar
from gpu_fjsp.model.extensions.workers import NO_WORKER


class Audit:
    def __init__(self, demands: Demands) -> None:
        self.demands = demands
        self.instance = demands.instance
        self.lines = demands.lines
        self.violations: list[str] = []
        self._is_held = ~self.lines.is_fact

    def check_all(self) -> None:
        self._check_durations()
        self._check_jobs()
        self._check_setups()
        self._check_machines()
        if self.instance.workers:
            self._check_workers()
        if self.instance.downtime:
            self._check_breaks()

    def _check_durations(self) -> None:
        demands, start = self.demands, self.lines.start
        taken = demands.end - start
        if self.instance.break_mode == "pause":
            taken = demands.processing.between(start, demands.end)
        is_wrong = self._is_held & (taken != demands.time) & self.lines.gives_end
        for line in np.flatnonzero(is_wrong).tolist():
            given, needed = self._time(taken[line]), self._time(demands.time[line])
            fault = f"runs for {given} on {self._machine(line)}, but takes {needed} there"
            has_paused = taken[line] < demands.end[line] - start[line]
            self._blame(line, fault + "; breaks do not count" * bool(has_paused))
        for line in np.flatnonzero(~is_wrong & (demands.end < start)).tolist():
            self._too_early(line, "ends", demands.end[line], "it starts", start[line])

    def _check_jobs(self) -> None:
        """A job is released, and then goes along its arcs."""
        lines, demands = self.lines, self.demands
        earlier, later = demands.arcs
        is_overlap = lines.start[later] < demands.end[earlier]
        overlapped = defaultdict(list)
        for before, line in demands.arcs[:, is_overlap].T.tolist():
            overlapped[line].append(before)
        is_early = self._is_held & (lines.start < demands.arrival)
        is_early[later[is_overlap]] = True
        for line in _among(demands.by_job, is_early):
            for before in overlapped.get(line, [demands.job_before[line]]):
                self._too_early(line, "starts", lines.start[line], *self._awaited(line, before))

    def _awaited(self, line: int, before: int) -> tuple[str, Ticks]:
        """The first event on its job's way that a line comes before, and its time."""
        instance, demands = self.instance, self.demands
        events = [("the job is released", instance.release[demands.job[line]])]
        if before != NO_LINE:
            operation, end = self.lines.operation[before], demands.end[before]
            other = instance.label(operation)
            if demands.job[before] == demands.job[line]:
                name = instance.operation_names.get(operation)
                other = f"its operation {excerpt(name) if name else instance.steps[operation]}"
            waited = end + instance.waits[operation]
            events = [(f"{other} ends", end), (f"the wait after {other} ends", waited)]
        events.append(("its transport arrives", demands.arrival[line]))
        return next(event for event in events if self.lines.start[line] < event[1])

    def _check_setups(self) -> None:
        demands, start = self.demands, self.lines.start
        begins, arrives = demands.setup_start, demands.arrival
        given = start - begins
        if self.instance.break_mode == "pause" and self.instance.downtime:
            given = np.where(given < 0, given, demands.setting_up.between(begins, start))
        needed = demands.setup * self._is_held
        for line in _among(demands.by_machine, given < needed):
            short = (
                f"needs a setup of {self._time(needed[line])}, but has {self._time(given[line])}"
            )
            self._blame(line, short)
        if self.instance.setup_mode == "attached":
            is_early = self._is_held & (begins < arrives) & (arrives <= start)
            for line in _among(demands.by_machine, is_early):
                action = "starts its attached setup"
                self._too_early(line, action, begins[line], "the job arrives", arrives[line])

    def _check_machines(self) -> None:
        """A machine becomes ready, and then does one setup or operation at a time."""
        instance, lines, demands = self.instance, self.lines, self.demands
        holder, begins = (
            _holders(demands.by_machine, demands.machine_before, demands.end),
            demands.setup_start,
        )
        ready = instance.machine_ready[lines.machine] * self._is_held
        free = np.maximum(of(holder, demands.end, otherwise=ready), ready)
        for line in _among(demands.by_machine, np.minimum(begins, lines.start) < free):
            does = "is ready"
            if holder[line] != NO_LINE and demands.end[holder[line]] == free[line]:
                does = f"finishes {instance.label(lines.operation[holder[line]])}"
            event = f"{self._machine(line)} {does}"
            if lines.start[line] < free[line]:
                self._too_early(line, "starts", lines.start[line], event, free[line])
            else:
                action = f"starts its setup of {self._time(demands.setup[line])}"
                self._too_early(line, action, begins[line], event, free[line])

    def _check_workers(self) -> None:
        """A setup has its worker, and a worker does one thing at a time."""
        instance, lines, demands = self.instance, self.lines, self.demands
        is_missing = ~lines.gives_worker & (lines.worker != NO_WORKER) & (demands.setup > 0)
        for line in _among(demands.by_job, is_missing & self._is_held):
            self._blame(line, f"has no worker for its setup of {self._time(demands.setup[line])}")
        holder = _holders(demands.by_worker, demands.worker_before, demands.let_go)
        ready = instance.past.worker_free[lines.worker] * self._is_held
        free = np.maximum(of(holder, demands.let_go, otherwise=ready), ready)
        for line in _among(demands.by_worker, demands.setup_start < free):
            does = "is free"
            if holder[line] != NO_LINE and demands.let_go[holder[line]] == free[line]:
                part = "" if demands.stays_on[holder[line]] else "the setup of "
                does = f"finishes {part}{instance.label(lines.operation[holder[line]])}"
            begins = demands.setup_start[line]
            action = "starts" if begins == lines.start[line] else "starts its setup"
            self._too_early(line, action, begins, f"{self._worker(line)} {does}", free[line])

    def _check_breaks(self) -> None:
        demands, start = self.demands, self.lines.start
        begins, end, processing = demands.setup_start, demands.end, demands.processing

        def report(is_wrong: NDArray[np.bool_], fault: str, times: NDArray[Any]) -> None:
            for line in _among(demands.by_machine, is_wrong & self._is_held):
                time, resting = self._time(times[line]), self._resting(line, times[line])
                self._blame(line, fault.format(time=time, resting=resting))

        in_setup = demands.setting_up.ask(Calendar.next_break, begins)
        if self.instance.break_mode == "avoid":
            in_block = processing.ask(Calendar.next_break, begins)
            is_in_setup = (in_setup < start) & (begins < start)
            first = np.where(is_in_setup, in_setup, in_block)
            report(first < end, "overlaps the break of {resting} at {time}", first)
            return
        is_inside = (in_setup <= begins) & (begins < start)
        report(is_inside, "starts its setup at {time}, in a break of {resting}", begins)
        is_inside = processing.ask(Calendar.next_break, start) <= start
        report(is_inside, "starts at {time}, in a break of {resting}", start)
        done = processing.ask(Calendar.finished, start, demands.time)
        is_late = (done < end) & (processing.between(done, end) == 0) & ~is_inside
        report(is_late, "ends at {time}, when a break of {resting} begins, and not later", done)

    def _resting(self, line: int, time: Ticks) -> str:
        """Whose break it is."""
        calendar = self.demands.calendars[self.lines.machine[line]]
        return self._machine(line) if calendar.next_break(time) <= time else self._worker(line)

    def order(self) -> Lines:
        """All lines in an order that could be run; only ties can make that impossible."""
        demands = self.demands
        order, arcs = demands.by_time, [demands.arcs]
        for before in (demands.machine_before, demands.worker_before):
            (later,) = np.nonzero(before != NO_LINE)
            arcs.append(np.array([before[later], later]))
        earlier, later = np.hstack(arcs)
        if ((rank := order.argsort())[earlier] < rank[later]).all():
            return order
        graph: dict[int, set[int]] = {line: set() for line in order.tolist()}
        for one, other in zip(earlier.tolist(), later.tolist(), strict=True):
            graph[other].add(one)
        try:
            return np.array(list(TopologicalSorter(graph).static_order()))
        except CycleError as error:
            self._blame(error.args[1][0], "waits for itself: list tied lines in the order they run")
            return order

    def _time(self, ticks: Ticks) -> float:
        return in_unit(self.instance, ticks)

    def _machine(self, line: int) -> str:
        return f"machine {excerpt(self.instance.machines[self.lines.machine[line]])}"

    def _worker(self, line: int) -> str:
        return f"worker {excerpt(self.instance.workers[self.lines.worker[line]])}"

    def _too_early(self, line: int, action: str, time: Ticks, event: str, limit: Ticks) -> None:
        self._blame(line, f"{action} at {self._time(time)}, before {event} at {self._time(limit)}")

    def _blame(self, line: int, fault: str) -> None:
        self.violations.append(f"{self.instance.label(self.lines.operation[line])} {fault}")


def _holders(order: Lines, before: Lines, ends: NDArray[Any]) -> Lines:
    """For each line, the one that ends last of those before it on its machine or its worker."""
    until, previous_of = ends.tolist(), before.tolist()
    holders = [NO_LINE] * len(until)
    for line in order.tolist():
        if (previous := previous_of[line]) != NO_LINE:
            earlier = holders[previous]
            outlasts = earlier != NO_LINE and until[earlier] > until[previous]
            holders[line] = earlier if outlasts else previous
    return np.array(holders, dtype=np.intp)


def _among(order: Lines, at_fault: NDArray[np.bool_]) -> list[int]:
    return order[at_fault[order]].tolist()
