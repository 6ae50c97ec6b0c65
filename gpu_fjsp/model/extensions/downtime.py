"""When the machines of a shop do nothing: breaks, breakdowns, and the time outside shifts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model import limits
from gpu_fjsp.model.extensions.calendar import NO_SPANS, Calendar, Spans, gaps, merged
from gpu_fjsp.model.extensions.clock import Clock, shifts_of_first_week, week_of
from gpu_fjsp.model.parts import OTHER_MACHINES
from gpu_fjsp.model.ticks import Number, Times, exact

Breaks = Mapping[str, Sequence[Sequence[Number]]]
"""Pairs of a begin and an end, by machine name. "*" adds to every machine's own."""

BREAK_MODES = ("pause", "avoid")
ENDLESS = 2**60


class WrittenDowntime:
    """As the user gave it, validated."""

    def __init__(
        self,
        breaks: Breaks,
        breakdowns: Breaks,
        clock: Clock | None,
        machines: Sequence[str],
        round_to: int | None,
    ) -> None:
        limits.LISTED_BREAKS.enforce(sum(map(len, [*breaks.values(), *breakdowns.values()])))
        shifts = {name: shifts_of_first_week(clock, name) for name in clock.shifts} if clock else {}
        self._machines = machines
        self._week = week_of(clock) if clock else 0
        self._lists = [
            self._read(title, lists, round_to)
            for title, lists in (("breaks", breaks), ("breakdowns", breakdowns), ("shifts", shifts))
        ]
        self.decimals = max(
            (one.decimals for own in self._lists for one in own.values()), default=0
        )

    def _read(self, title: str, lists: Breaks, round_to: int | None) -> dict[str, Times]:
        for stranger in lists.keys() - {OTHER_MACHINES, *self._machines}:
            with located(title):
                raise unknown("machine", stranger, self._machines)
        read = {}
        for machine in (name for name in (OTHER_MACHINES, *self._machines) if name in lists):
            with located(f"{title} of machine {excerpt(machine)}"):
                read[machine] = Times([_span(span) for span in lists[machine]], round_to)
        return read

    def in_ticks(self, decimals: int) -> "Downtime":
        breaks, breakdowns, shifts = (
            {name: times.ticks(decimals).reshape(-1, 2) for name, times in lists.items()}
            for lists in self._lists
        )
        week = self._week * 10**decimals
        off_shift = {name: gaps(spans, week) for name, spans in shifts.items()}
        return Downtime(self._machines, _filled(breaks), _filled(breakdowns), off_shift, week)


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
    """In ticks. Lists go by machine name, as in `Breaks`."""

    def __init__(
        self,
        machines: Sequence[str],
        breaks: dict[str, Spans],
        breakdowns: dict[str, Spans],
        off_shift: dict[str, Spans],
        week: int,
    ) -> None:
        self._machines = machines
        self.breaks = breaks
        self.breakdowns = breakdowns
        self.off_shift = off_shift
        """In the first week. Here "*" stands for the machines that are not listed."""
        self.week = week
        self.has_shifts = any(map(len, off_shift.values()))

    def __bool__(self) -> bool:
        return bool(self.breaks or self.breakdowns or self.has_shifts)

    def calendars(self, until: int, *, only_shifts: bool = False) -> list[Calendar]:
        """One for each machine, with shifts up to that tick. Machines that are alike share one."""
        listed = [] if only_shifts else [self.breaks, self.breakdowns]
        has_own = {name for lists in (*listed, self.off_shift) for name in lists}
        keys = [name if name in has_own else OTHER_MACHINES for name in self._machines]
        weeks = until // self.week + 2 if self.has_shifts else 0
        built, count = {}, 0
        for key in dict.fromkeys(keys):
            own = [lists.get(name, NO_SPANS) for lists in listed for name in {key, OTHER_MACHINES}]
            weekly = self._off_shift(key)
            count += sum(map(len, own)) + weeks * len(weekly)
            limits.ALL_BREAKS.enforce(count)
            repeated = self.week * np.arange(weeks)[:, None, None] + weekly
            built[key] = Calendar([*own, repeated.reshape(-1, 2)])
        return [built[key] for key in keys]

    def _off_shift(self, machine: str) -> Spans:
        return self.off_shift.get(machine, self.off_shift.get(OTHER_MACHINES, NO_SPANS))

    def longest_shifts(self) -> NDArray[np.int64]:
        """For each machine, the longest that it ever works at a stretch."""
        return np.array([self._longest_shift(self._off_shift(name)) for name in self._machines])

    def _longest_shift(self, off_shift: Spans) -> int:
        if len(off_shift) == 0:
            return ENDLESS
        two_weeks = np.vstack([off_shift, off_shift + self.week])
        return int(np.diff(gaps(two_weeks, 2 * self.week)).max(initial=0))

    def latest_end(self, start: int, stays: list[int], *, is_unbroken: bool) -> int:
        """Of operations that follow each other from `start`, each with its stay of work."""
        lists = [*self.breaks.values(), *self.breakdowns.values()]
        start = max([start, *(int(spans.max()) for spans in lists)])
        if not self.has_shifts:
            return start + sum(stays)

        # At the worst, every operation waits a week for its machine.
        least_work = min(self.week - int(np.diff(one).sum()) for one in self.off_shift.values())
        if least_work == 0:
            raise InputError("a machine's shifts leave it no time to work")
        weeks = sum(stay // least_work + 2 for stay in stays)
        # But while all machines work, one waits only if it does not fit the rest of the shift.
        common = np.diff(gaps(merged(np.vstack(list(self.off_shift.values()))), self.week))
        progress = int((common - is_unbroken * max(stays)).clip(min=0).sum())
        if progress:
            weeks = min(weeks, sum(stays) // progress + 2)
        return start + weeks * self.week
