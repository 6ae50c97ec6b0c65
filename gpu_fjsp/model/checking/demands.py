"""What a shop demands of each line of a timetable, given the lines before it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import counted, excerpt, warn
from gpu_fjsp.model.checking.timetable import Ticks, Timetable
from gpu_fjsp.model.chromosome import from_assignment
from gpu_fjsp.model.extensions.calendar import Calendar
from gpu_fjsp.model.extensions.downtime import Post
from gpu_fjsp.model.extensions.learning import factors, learned
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance

Lines = NDArray[np.intp]
NO_LINE = -1
"""As a setup class, it picks the start row."""

_MOST_UNLISTED_FACTS = 10_000
_IF_GONE = "the schedule is right only if a job that is gone ran"


class Calendars:
    """The calendar of each line."""

    def __init__(self, groups: list[tuple[Calendar, Any]]) -> None:
        """Each calendar with its lines. A shop without breaks needs none."""
        self._groups = groups

    def of(self, line: int) -> Calendar:
        return next((calendar for calendar, own in self._groups if line in own), Calendar([]))

    def ask(self, method: Callable[..., Any], *columns: NDArray[Any]) -> NDArray[Any]:
        """A method of `Calendar`, by each line's own."""
        found = np.empty(len(columns[0]), columns[0].dtype)
        for calendar, own in self._groups or [(Calendar([]), slice(None))]:
            found[own] = method(calendar, *(column[own] for column in columns))
        return found

    def worked(self, times: NDArray[Any]) -> NDArray[Any]:
        return self.ask(Calendar.worked, times) if self._groups else times

    def between(self, begins: NDArray[Any], ends: NDArray[Any]) -> NDArray[Any]:
        """The working time."""
        return self.worked(ends) - self.worked(begins)


class Demands:
    """Its arrays have an entry for each line. Times that a line leaves out are filled in."""

    def __init__(self, instance: Instance, lines: Timetable, now: Ticks | None) -> None:
        self.instance = instance
        self.lines = lines
        self.by_job = lines.operation.argsort()
        self.by_time = np.lexsort((lines.end, lines.start))  # ties keep the order listed
        self.by_machine = self.by_time[lines.machine[self.by_time].argsort(kind="stable")]
        self.job = instance.operation_job[lines.operation]
        self.arcs = self._arcs()
        """[earlier or later line, arc]"""
        self.stays_on = lines.gives_worker & ~instance.attends_only_setups[lines.machine]
        """Whether it holds a worker while it is processed."""
        self.machine_before = _predecessors(self.by_machine, lines.machine)
        self.calendars, self._post_calendars = self._lasting_calendars()
        """The first go by machine."""
        self.processing = self._calendars_by_lines(with_workers=self.stays_on)
        self.setting_up = self._calendars_by_lines(with_workers=lines.gives_worker)

        factor = self._factors(now)
        self.time = lines.listed_time if factor is None else learned(lines.listed_time, factor)
        ends = self.processing.ask(Calendar.finished, lines.start, self.time)
        self.end = np.where(lines.gives_end, lines.end, ends)
        self.setup = self._setups(factor, now)
        just_in_time = lines.start - self.setup
        if instance.break_mode == "pause" and instance.downtime:
            worked = self.setting_up.worked(lines.start) - self.setup
            resumed = self.setting_up.ask(Calendar.resumed, worked)
            just_in_time = np.minimum(resumed, lines.start)
        just_in_time = np.where(lines.is_fact, lines.start, just_in_time)
        self.setup_start = np.where(lines.gives_setup, lines.setup_start, just_in_time)

        self.job_before, self.arrival = self._arrivals()
        """The first is the line whose job arrives last, or `NO_LINE`."""

        self.let_go = np.where(self.stays_on, self.end, lines.start)
        """When its worker is free again."""
        (held,) = np.nonzero(
            self.stays_on | (lines.gives_worker & (self.setup_start < lines.start))
        )
        keys = self.by_time.argsort(), self.let_go, self.setup_start, lines.worker
        self.by_worker = held[np.lexsort([key[held] for key in keys])]
        """The lines that hold one."""
        self.worker_before = _predecessors(self.by_worker, lines.worker)

    @property
    def schedule_times(self) -> NDArray[Any]:
        """As `Schedule` takes them. A line there always has a worker, whom an early setup of no
        length would hold."""
        lines = self.lines
        has_stand_in = ~lines.gives_worker & (lines.worker != NO_WORKER) & (self.setup == 0)
        return np.array(
            [lines.start, np.where(has_stand_in, lines.start, self.setup_start), self.end]
        )

    def _arcs(self) -> Lines:
        precedence = self.instance.precedence
        line_of = np.full(self.instance.operation_count, NO_LINE)
        line_of[self.lines.operation] = np.arange(len(self.by_job))
        arcs = line_of[[precedence.before, precedence.after]]
        return arcs[:, (arcs != NO_LINE).all(axis=0)]

    def _arrivals(self) -> tuple[Lines, NDArray[Any]]:
        instance, lines, (earlier, later) = self.instance, self.lines, self.arcs
        past, first = instance.past, instance.release[self.job]
        by_arc = self.end[earlier] + instance.waits[lines.operation[earlier]]
        if instance.has_transport:
            table = instance.transport_table
            is_first = ~np.isin(lines.operation, instance.precedence.after)
            first = first + is_first * table[past.origins[self.job], lines.machine]
            by_arc = by_arc + table[lines.machine[earlier], lines.machine[later]]
        if past.arrivals.size:
            planned = ~lines.is_fact  # a fact may have an option that the shop lacks
            genes = from_assignment(instance, *lines.choices(planned))
            first[planned] = np.maximum(first[planned], past.arrivals[genes])
        arrival, before = first.astype(self.end.dtype), np.full(len(first), NO_LINE)
        np.maximum.at(arrival, later, by_arc)
        is_last = by_arc == arrival[later]
        before[later[is_last]] = earlier[is_last]
        return before, arrival

    def _lasting_calendars(self) -> tuple[list[Calendar], dict[Post, Calendar]]:
        """A line may name any worker as a fact, and may lie beyond the horizon."""
        instance, lines = self.instance, self.lines
        is_resting = np.isin(lines.worker, instance.downtime.resting_workers)
        posts = set(zip(lines.machine[is_resting], lines.worker[is_resting], strict=True))
        last = math.ceil(lines.end.max(initial=0))
        if not instance.downtime or (
            last <= instance.horizon and posts <= instance.post_calendars.keys()
        ):
            return instance.calendars, instance.post_calendars
        downtime, until = instance.downtime, last + instance.horizon
        return downtime.calendars(until), downtime.post_calendars(list(posts), until)

    def _calendars_by_lines(self, with_workers: NDArray[np.bool_]) -> Calendars:
        groups = []
        for own in self._sequences() if self.instance.downtime else ():
            machine = self.lines.machine[own[0]]
            workers = np.where(with_workers[own], self.lines.worker[own], NO_WORKER)
            for worker in np.unique(workers):
                calendar = self._post_calendars.get((machine, worker), self.calendars[machine])
                groups.append((calendar, own[workers == worker]))
        return Calendars(groups)

    def _sequences(self) -> list[Lines]:
        """The lines of each machine that has any."""
        changes = np.flatnonzero(np.diff(self.lines.machine[self.by_machine])) + 1
        return [own for own in np.split(self.by_machine, changes) if len(own)]

    def _factors(self, now: Ticks | None) -> NDArray[np.int64] | None:
        if self.instance.learning is None:
            return None
        factor, listed = np.empty(len(self.by_machine), np.int64), self.instance.factors
        for own in self._sequences():
            done = self.instance.past.counts[self.lines.machine[own[0]]]
            positions = done + np.arange(1, len(own) + 1)
            factor[own] = self._machine_factors(own, positions) if now else listed[positions]
        return factor

    def _machine_factors(self, own: Lines, positions: NDArray[np.int64]) -> NDArray[np.int64]:
        """After a replanning, positions also count the facts of jobs that are gone."""
        lines, instance = self.lines, self.instance
        is_held = ~lines.is_fact[own] & lines.gives_end[own]
        if instance.learning is None or not is_held.any():
            return instance.factors[positions]
        table = factors(instance.learning.rate, len(instance.factors) + _MOST_UNLISTED_FACTS)
        taken = self.processing.between(lines.start, lines.end)[own]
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

        previous, past = of(self.machine_before, classes, otherwise=NO_LINE), instance.past
        if past.restarts.size:
            is_over = past.has_begun(lines.operation, lines.setup_start) & (self.end <= past.now)
            is_first = ~is_over & of(self.machine_before, is_over, otherwise=False)
            previous[is_first & np.isin(lines.machine, past.restarts)] = NO_LINE
        setup = after(previous)
        if now is None:
            return setup
        # Where a machine seems idle at the replanning, a job that is gone may have run last.
        was_idle = of(self.machine_before, lines.is_fact & (self.end < now), otherwise=False)
        given = self.setting_up.between(lines.setup_start, lines.start)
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
    before = np.full(len(group), NO_LINE)
    before[later] = np.where(group[earlier] == group[later], earlier, NO_LINE)
    return before
