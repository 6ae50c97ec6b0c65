"""The rules of a schedule. Each is tested on all lines at once, and explained where it is broken.

A fact is held only to the order of its job and of its machine.
"""

from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import excerpt
from gpu_fjsp.model.checking.demands import NO_LINE, Demands, Lines, of
from gpu_fjsp.model.checking.timetable import Ticks, in_unit
from gpu_fjsp.model.extensions.calendar import Calendar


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
        if self.instance.downtime:
            self._check_breaks()

    def _check_durations(self) -> None:
        demands, start = self.demands, self.lines.start
        taken = demands.end - start
        if self.instance.break_mode == "pause":
            taken = demands.worked(demands.end) - demands.worked(start)
        is_wrong = self._is_held & (taken != demands.time) & self.lines.gives_end
        for line in np.flatnonzero(is_wrong).tolist():
            given, needed = self._time(taken[line]), self._time(demands.time[line])
            self._blame(
                line, f"runs for {given} on {self._machine(line)}, but takes {needed} there"
            )
        for line in np.flatnonzero(~is_wrong & (demands.end < start)).tolist():
            self._too_early(line, "ends", demands.end[line], "it starts", start[line])

    def _check_jobs(self) -> None:
        """A job is released, and then goes from one operation to the next."""
        instance, lines, demands = self.instance, self.lines, self.demands
        has_before = demands.job_before != NO_LINE
        is_early = np.where(
            self._is_held,
            lines.start < demands.arrival,
            has_before & (lines.start < demands.job_free),
        )
        for line in _among(demands.by_job, is_early):
            event, time = "the job is released", demands.job_free[line]
            if lines.start[line] >= time:
                event, time = "its transport arrives", demands.arrival[line]
            elif has_before[line]:
                step = instance.steps[lines.operation[demands.job_before[line]]]
                event = f"its operation {step} ends"
            self._too_early(line, "starts", lines.start[line], event, time)

    def _check_setups(self) -> None:
        demands, start = self.demands, self.lines.start
        begins, arrives = demands.setup_start, demands.arrival
        given = start - begins
        if self.instance.break_mode == "pause" and self.instance.downtime:
            given = np.where(given < 0, given, demands.worked(start) - demands.worked(begins))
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
        holder, begins = self._holders(), demands.setup_start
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

    def _holders(self) -> Lines:
        """For each line, the one that ends last of those that start before it on its machine."""
        ends, before = self.demands.end.tolist(), self.demands.machine_before.tolist()
        holders = [NO_LINE] * len(ends)
        for line in self.demands.by_machine.tolist():
            if (previous := before[line]) != NO_LINE:
                earlier = holders[previous]
                outlasts = earlier != NO_LINE and ends[earlier] > ends[previous]
                holders[line] = earlier if outlasts else previous
        return np.array(holders, dtype=np.intp)

    def _check_breaks(self) -> None:
        demands, start = self.demands, self.lines.start
        begins, end = demands.setup_start, demands.end

        def report(is_wrong: NDArray[np.bool_], fault: str, times: NDArray[Any]) -> None:
            for line in _among(demands.by_machine, is_wrong & self._is_held):
                time = self._time(times[line])
                self._blame(line, fault.format(time=time, machine=self._machine(line)))

        next_break = demands.by_calendar(Calendar.next_break, begins)
        if self.instance.break_mode == "avoid":
            report(next_break < end, "overlaps the break of {machine} at {time}", next_break)
            return
        is_inside = (next_break <= begins) & (begins < start)
        report(is_inside, "starts its setup at {time}, in a break of {machine}", begins)
        is_inside = demands.by_calendar(Calendar.next_break, start) <= start
        report(is_inside, "starts at {time}, in a break of {machine}", start)
        done = demands.by_calendar(Calendar.finished, start, demands.time)
        is_late = (done < end) & (demands.worked(done) == demands.worked(end)) & ~is_inside
        report(is_late, "ends at {time}, when a break of {machine} begins, and not later", done)

    def sequence(self) -> list[tuple[int, int]]:
        """All lines in an order that could be run; only zero times can make that impossible."""
        demands = self.demands
        order = demands.by_time
        rank = order.argsort()
        if (of(demands.job_before, rank, otherwise=NO_LINE) > rank).any():
            waits = np.column_stack([demands.job_before, demands.machine_before]).tolist()
            graph = {line: set(waits[line]) - {NO_LINE} for line in order.tolist()}
            try:
                order = np.array(list(TopologicalSorter(graph).static_order()))
            except CycleError as error:
                fault = "waits for itself: list tied lines in the order they run"
                self._blame(error.args[1][0], fault)
        operations, machines = self.lines.operation[order], self.lines.machine[order]
        return list(zip(operations.tolist(), machines.tolist(), strict=True))

    def _time(self, ticks: Ticks) -> float:
        return in_unit(self.instance, ticks)

    def _machine(self, line: int) -> str:
        return f"machine {excerpt(self.instance.machines[self.lines.machine[line]])}"

    def _too_early(self, line: int, action: str, time: Ticks, event: str, limit: Ticks) -> None:
        self._blame(line, f"{action} at {self._time(time)}, before {event} at {self._time(limit)}")

    def _blame(self, line: int, fault: str) -> None:
        self.violations.append(f"{self.instance.label(self.lines.operation[line])} {fault}")


def _among(order: Lines, at_fault: NDArray[np.bool_]) -> list[int]:
    return order[at_fault[order]].tolist()
