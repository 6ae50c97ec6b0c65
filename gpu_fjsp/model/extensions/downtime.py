"""When machines and workers do nothing: breaks, breakdowns, and the time outside shifts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model import limits
from gpu_fjsp.model.extensions.calendar import NO_SPANS, Calendar, Spans, gaps, merged
from gpu_fjsp.model.extensions.clock import Clock, shifts_of_first_week, week_of
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.parts import OTHER_MACHINES
from gpu_fjsp.model.ticks import Number, Times, exact

Breaks = Mapping[str, Sequence[Sequence[Number]]]
"""Pairs of a begin and an end, by machine or worker. "*" adds to every machine's own."""
Post = tuple[int, int]
"""A machine, and a worker on it."""

BREAK_MODES = ("pause", "avoid")
ENDLESS = 2**60

_WEEKS_OF_A_BLOCK = 3
"""A setup may begin in the first, and it and its processing may each last almost a week."""


class WrittenDowntime:
    """As the user gave it, validated."""

    def __init__(
        self,
        breaks: Breaks,
        breakdowns: Breaks,
        overtime: Breaks,
        clock: Clock | None,
        machines: Sequence[str],
        workers: Sequence[str],
        round_to: int | None,
    ) -> None:
        listed = {"breaks": breaks, "breakdowns": breakdowns, "overtime": overtime}
        limits.LISTED_BREAKS.enforce(
            sum(len(one) for own in listed.values() for one in own.values())
        )
        shifts = {name: shifts_of_first_week(clock, name) for name in clock.shifts} if clock else {}
        self._machines, self._workers = machines, workers
        self._week = week_of(clock) if clock else 0
        self._lists = [
            self._read(title, lists, round_to)
            for title, lists in (listed | {"shifts": shifts}).items()
        ]
        self.decimals = max(
            (one.decimals for own in self._lists for one in own.values()), default=0
        )

    def _read(self, title: str, lists: Breaks, round_to: int | None) -> dict[str, Times]:
        names, workers = [*self._machines, *self._workers], set(self._workers)
        with located(title):
            for stranger in lists.keys() - {OTHER_MACHINES, *names}:
                raise unknown("machine or worker" if workers else "machine", stranger, names)
            for twin in lists.keys() & workers & set(self._machines):
                raise InputError(f"{excerpt(twin)} names both a machine and a worker; rename one")
        read = {}
        for name in (name for name in (OTHER_MACHINES, *names) if name in lists):
            kind = "worker" if name in workers else "machine"
            with located(f"{title} of {kind} {excerpt(name)}"):
                read[name] = Times([_span(span) for span in lists[name]], round_to)
        return read

    def in_ticks(self, decimals: int) -> "Downtime":
        *listed, shifts = (
            {name: times.ticks(decimals).reshape(-1, 2) for name, times in lists.items()}
            for lists in self._lists
        )
        week = self._week * 10**decimals
        off_shift = {name: gaps(spans, week) for name, spans in shifts.items()}
        breaks, breakdowns, overtime = map(_filled, listed)
        return Downtime(
            self._machines, self._workers, breaks, breakdowns, overtime, off_shift, week
        )


def _span(span: Any) -> list[Number]:
    if np.ndim(span) != 1 or len(span) != 2:
        raise InputError(f"{excerpt(span)} is not a pair of a begin and an end")
    begin, end = map(exact, span)
    if end < begin:
        raise InputError(f"the one that begins at {begin} ends before that, at {end}")
    return [begin, end]


def _filled(lists: dict[str, Spans]) -> dict[str, Spans]:
    lasting = {name: spans[spans[:, 0] < spans[:, 1]] for name, spans in lists.items()}
    return {name: np.unique(spans, axis=0) for name, spans in lasting.items() if len(spans)}


class Downtime:
    """In ticks. Lists go by name, as in `Breaks`."""

    def __init__(
        self,
        machines: Sequence[str],
        workers: Sequence[str],
        breaks: dict[str, Spans],
        breakdowns: dict[str, Spans],
        overtime: dict[str, Spans],
        off_shift: dict[str, Spans],
        week: int,
    ) -> None:
        self._machines, self._workers = machines, workers
        self.breaks = breaks
        self.breakdowns = breakdowns
        self.overtime = overtime
        self.off_shift = off_shift
        """In the first week. Here "*" stands for the machines that are not listed."""
        self.week = week
        self.has_shifts = any(map(len, off_shift.values()))

    def __bool__(self) -> bool:
        return bool(self.breaks or self.breakdowns or self.has_shifts)

    @property
    def resting_workers(self) -> list[int]:
        """Those who have breaks or shifts."""
        lists = self.breaks, self.breakdowns, self.off_shift
        names = {name for own in lists for name, spans in own.items() if len(spans)}
        return [worker for worker, name in enumerate(self._workers) if name in names]

    def calendars(self, until: int, *, only_shifts: bool = False) -> list[Calendar]:
        """One for each machine, with shifts up to that tick. Machines that are alike share one."""
        return self._built([(name,) for name in self._machines], until, only_shifts)

    def post_calendars(
        self, posts: Sequence[Post], until: int, *, only_shifts: bool = False
    ) -> dict[Post, Calendar]:
        """Likewise, with the breaks of both."""
        names = [(self._machines[machine], self._workers[worker]) for machine, worker in posts]
        return dict(zip(posts, self._built(names, until, only_shifts), strict=True))

    def worker_calendars(self, until: int) -> list[Calendar]:
        """One for each worker, with only its own breaks."""
        weeks = self._weeks(until)
        return [
            Calendar(
                [
                    *(lists.get(name, NO_SPANS) for lists in (self.breaks, self.breakdowns)),
                    self._away(weeks, name, is_worker=True),
                ]
            )
            for name in self._workers
        ]

    def _weeks(self, until: int) -> int:
        return until // self.week + 2 if self.has_shifts else 0

    def _away(self, weeks: int, name: str, *, is_worker: bool = False) -> Spans:
        """Outside its shifts and its overtime."""
        weekly = self.off_shift.get(name, NO_SPANS) if is_worker else self._off_shift(name)
        spans = (self.week * np.arange(weeks)[:, None, None] + weekly).reshape(-1, 2)
        names = {name} if is_worker else {name, OTHER_MACHINES}
        if not (overtime := [self.overtime[one] for one in names & self.overtime.keys()]):
            return spans
        return gaps(np.vstack([gaps(spans, ENDLESS), *overtime]), ENDLESS)

    def _built(self, posts: list[Any], until: int, only_shifts: bool) -> list[Calendar]:
        """Each is the name of a machine, and perhaps of a worker."""
        listed = [] if only_shifts else [self.breaks, self.breakdowns]
        has_own = {name for lists in (*listed, self.overtime, self.off_shift) for name in lists}
        keys = [(one if one in has_own else OTHER_MACHINES, *worker) for one, *worker in posts]
        weeks = self._weeks(until)
        built, count = {}, 0
        for key in dict.fromkeys(keys):
            own = [lists.get(name, NO_SPANS) for lists in listed for name in {*key, OTHER_MACHINES}]
            count += sum(map(len, own)) + weeks * len(self._off_shift(*key))
            limits.ALL_BREAKS.enforce(count)
            own += [self._away(weeks, name, is_worker=place > 0) for place, name in enumerate(key)]
            built[key] = Calendar(own)
        return [built[key] for key in keys]

    def _off_shift(self, machine: str, worker: str | None = None) -> Spans:
        own = self.off_shift.get(machine, self.off_shift.get(OTHER_MACHINES, NO_SPANS))
        return merged(np.vstack([own, self.off_shift[worker]])) if worker in self.off_shift else own

    def worked_before_0(self, machine: int, ticks: int) -> int:
        """In so many ticks before time 0, of which only the weekly shifts are known."""
        if not self.has_shifts:
            return ticks
        week = Calendar([self._off_shift(self._machines[machine])])
        weeks, rest = divmod(ticks, self.week)
        return int(weeks * week.worked(self.week) + week.between(self.week - rest, self.week))

    def shifts(self, machine: int, worker: int = NO_WORKER) -> Spans:
        """The stretches of work in the first three weeks, with the worker there if there is one."""
        name = None if worker == NO_WORKER else self._workers[worker]
        if len(off_shift := self._off_shift(self._machines[machine], name)) == 0:
            return np.array([[0, ENDLESS]])
        weeks = range(_WEEKS_OF_A_BLOCK)
        return gaps(
            np.vstack([off_shift + self.week * one for one in weeks]), self.week * len(weeks)
        )

    def latest_end(
        self, start: int, stays: list[int], posts: Sequence[Post], *, is_unbroken: bool
    ) -> int:
        """Of operations that follow each other from `start`, each with its stay of work."""
        lists = [*self.breaks.values(), *self.breakdowns.values()]
        start = max([start, *(int(spans.max()) for spans in lists)])
        if not self.has_shifts:
            return start + sum(stays)

        # At the worst, every operation waits a week for its machine.
        least_work = min(self.week - int(np.diff(one).sum()) for one in self.off_shift.values())
        if least_work == 0:
            raise InputError("a machine's shifts leave it no time to work")
        for machine, worker in posts:
            names = self._machines[machine], self._workers[worker]
            least_work = min(least_work, self.week - int(np.diff(self._off_shift(*names)).sum()))
            if least_work == 0:
                raise InputError(
                    f"worker {excerpt(names[1])} shares no shift with machine {excerpt(names[0])}; "
                    "change a shift, or take the machine out of the worker's skills and times"
                )
        weeks = sum(stay // least_work + 2 for stay in stays)
        # But while all machines work, one waits only if it does not fit the rest of the shift.
        common = np.diff(gaps(merged(np.vstack(list(self.off_shift.values()))), self.week))
        progress = int((common - is_unbroken * max(stays)).clip(min=0).sum())
        if progress:
            weeks = min(weeks, sum(stays) // progress + 2)
        return start + weeks * self.week
