"""What a shop demands of each line of a timetable, given the lines before it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import counted, excerpt, warn
from gpu_fjsp.model.checking.timetable import Ticks, Timetable
from gpu_fjsp.model.extensions.calendar import Calendar
from gpu_fjsp.model.extensions.learning import factors, learned
from gpu_fjsp.model.instance import Instance

Lines = NDArray[np.intp]
NO_LINE = -1
"""As a setup class, it picks the start row."""

_MOST_UNLISTED_FACTS = 10_000
_IF_GONE = "the schedule is right only if a job that is gone ran"


class Demands:
    """Its arrays have an entry for each line. Times that a line leaves out are filled in."""

    def __init__(self, instance: Instance, lines: Timetable, now: Ticks | None) -> None:
        self.instance = instance
        self.lines = lines
        self.by_job = lines.operation.argsort()
        self.by_time = np.lexsort((lines.end, lines.start))  # ties keep the order listed
        self.by_machine = self.by_time[lines.machine[self.by_time].argsort(kind="stable")]
        self.job = instance.operation_job[lines.operation]
        self.job_before = _predecessors(self.by_job, self.job)
        self.machine_before = _predecessors(self.by_machine, lines.machine)
        self.calendars = self._lasting_calendars()
        """By machine."""
        self._calendars = self._calendars_by_lines()

        factor = self._factors()
        self.time = lines.listed_time if factor is None else learned(lines.listed_time, factor)
        ends = self.by_calendar(Calendar.finished, lines.start, self.time)
        self.end = np.where(lines.gives_end, lines.end, ends)
        self.setup = self._setups(factor, now)
        just_in_time = lines.start - self.setup
        if instance.break_mode == "pause" and instance.downtime:
            resumed = self.by_calendar(Calendar.resumed, self.worked(lines.start) - self.setup)
            just_in_time = np.minimum(resumed, lines.start)
        just_in_time = np.where(lines.is_fact, lines.start, just_in_time)
        self.setup_start = np.where(lines.gives_setup, lines.setup_start, just_in_time)

        self.job_free = of(self.job_before, self.end, otherwise=instance.release[self.job])
        self.arrival = self.job_free
        if instance.has_transport:
            source = of(self.job_before, lines.machine, instance.past.origins[self.job])
            self.arrival = self.job_free + instance.transport_table[source, lines.machine]

    def by_calendar(self, method: Callable[..., Any], *columns: NDArray[Any]) -> NDArray[Any]:
        """A method of `Calendar`, by each line's own."""
        found = np.empty(len(columns[0]), columns[0].dtype)
        for calendar, own in self._calendars:
            found[own] = method(calendar, *(column[own] for column in columns))
        return found

    def worked(self, times: NDArray[Any]) -> NDArray[Any]:
        return self.by_calendar(Calendar.worked, times) if self.instance.downtime else times

    def _lasting_calendars(self) -> list[Calendar]:
        instance = self.instance
        if (
            instance.downtime
            and (last := math.ceil(self.lines.end.max(initial=0))) > instance.horizon
        ):
            return instance.downtime.calendars(until=last + instance.horizon)
        return instance.calendars

    def _calendars_by_lines(self) -> list[tuple[Calendar, Any]]:
        if not self.instance.downtime:
            return [(self.calendars[0], slice(None))]
        return [(self.calendars[self.lines.machine[own[0]]], own) for own in self._sequences()]

    def _sequences(self) -> list[Lines]:
        """The lines of each machine that has any."""
        changes = np.flatnonzero(np.diff(self.lines.machine[self.by_machine])) + 1
        return [own for own in np.split(self.by_machine, changes) if len(own)]

    def _factors(self) -> NDArray[np.int64] | None:
        if self.instance.learning is None:
            return None
        factor = np.empty(len(self.by_machine), np.int64)
        for own in self._sequences():
            done = self.instance.past.counts[self.lines.machine[own[0]]]
            factor[own] = self._machine_factors(own, done + np.arange(1, len(own) + 1))
        return factor

    def _machine_factors(self, own: Lines, positions: NDArray[np.int64]) -> NDArray[np.int64]:
        """After a replanning, positions also count the facts of jobs that are gone."""
        lines, instance = self.lines, self.instance
        is_held = ~lines.is_fact[own] & lines.gives_end[own]
        if instance.learning is None or not (lines.is_fact.any() and is_held.any()):
            return instance.factors[positions]
        table = factors(instance.learning.rate, len(instance.factors) + _MOST_UNLISTED_FACTS)
        taken = (self.worked(lines.end) - self.worked(lines.start))[own]
        unlisted = np.arange(_MOST_UNLISTED_FACTS)
        for line, position, time in zip(
            own[is_held], positions[is_held], taken[is_held], strict=True
        ):
            unlisted = unlisted[
                learned(lines.listed_time[line], table[position + unlisted]) == time
            ]
        count = int(unlisted[0]) if len(unlisted) else 0
        if count:
            machine = excerpt(instance.machines[lines.machine[own[0]]])
            warn(f"{_IF_GONE} {counted(count, 'operation')} on machine {machine}")
        return table[positions + count]

    def _setups(self, factor: NDArray[np.int64] | None, now: Ticks | None) -> NDArray[np.int64]:
        lines, instance = self.lines, self.instance
        classes = instance.operation_class[lines.operation]

        def after(previous: Any) -> NDArray[np.int64]:
            setup = instance.setup_tables[instance.machine_table[lines.machine], previous, classes]
            is_learned = instance.learning and instance.learning.setups
            return learned(setup, factor) if is_learned and factor is not None else setup

        setup = after(of(self.machine_before, classes, otherwise=NO_LINE))
        if now is None:
            return setup
        # Where a machine seems idle at the replanning, a job that is gone may have run last.
        was_idle = of(self.machine_before, lines.is_fact & (self.end < now), otherwise=False)
        given = self.worked(lines.start) - self.worked(lines.setup_start)
        from_start = after(NO_LINE)
        is_excused = was_idle & lines.gives_setup & (given == from_start)
        for line in np.flatnonzero(is_excused & ~lines.is_fact & (given < setup)):
            warn(f"{_IF_GONE} last on machine {excerpt(instance.machines[lines.machine[line]])}")
        return np.where(is_excused, from_start, setup)


def of(lines: Lines, column: NDArray[Any], otherwise: Any) -> NDArray[Any]:
    return np.where(lines == NO_LINE, otherwise, column[lines])


def _predecessors(order: Lines, group: NDArray[Any]) -> Lines:
    """For each line, the one before it in `order`, if that is of the same group."""
    earlier, later = order[:-1], order[1:]
    before = np.full(len(order), NO_LINE)
    before[later] = np.where(group[earlier] == group[later], earlier, NO_LINE)
    return before
