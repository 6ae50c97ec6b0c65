"""Lines that were corrected by hand, or that an earlier replanning knew for sure. They keep their
times, unless a report or another such line is in their way."""

from collections.abc import Container
from typing import Any

from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.replanning.bookings import Bookings
from gpu_fjsp.model.replanning.hours import ShopHours
from gpu_fjsp.model.replanning.reported import Reported
from gpu_fjsp.model.replanning.rows import Row
from gpu_fjsp.model.replanning.standing import OVER, Standing, Standings

_SURE = Fact.DONE, Fact.RUNNING, Fact.CORRECTED, Fact.GONE


class Corrected:
    def __init__(
        self, shop: Instance, standings: Standings, now: int, hours: ShopHours, bookings: Bookings
    ) -> None:
        self._shop, self._standings, self._now = shop, standings, now
        self._hours, self._bookings = hours, bookings
        self.booked: set[int] = set()
        """By rank."""

    def book(self, rows: list[Any], reported: Reported, gone_and_done: Container[int]) -> None:
        """What such a line waits for is then implied to be over."""
        standings, bookings = self._standings, self._bookings
        firm = [row for row in rows if self._is_firm(row, reported)]
        deadlines = bookings.deadlines() if firm else []
        by_operation = {row.operation: row for row in rows}
        for row in firm:
            is_over = standings.of_row(row) in OVER or row.rank in gone_and_done
            awaited = set() if is_over else self._awaited(row, by_operation)
            placed, core = self._as_of_now(row, is_over=is_over), bookings.rows.get(row.rank)
            bookings.cancel(row)
            if placed and awaited is not None and self._fits(placed, deadlines):
                bookings.book(placed)
                self.booked.add(row.rank)
                standings.imply(awaited)
            elif core:
                bookings.book(core)

    def _is_firm(self, row: Any, reported: Reported) -> bool:
        standing, now = self._standings.of_row(row), self._now
        was_sure = row.line.fact in _SURE or (row.line.fact and standing is Standing.IMPLIED)
        if not (row.is_edited or was_sure) or None in (row.machine, row.worker, row.end):
            return False
        if standing not in (None, Standing.UNREPORTED, *OVER) or not row.has_begun(now):
            return False
        has_started = row.start < now or row.end <= now
        return has_started and (standing is None or reported.agrees_with(row))

    def _fits(self, row: Row, deadlines: list[int]) -> bool:
        is_in_turn = row.operation is None or (
            self._bookings.job_free(row.operation) <= row.start
            and row.end <= deadlines[row.operation]
        )
        return is_in_turn and not self._bookings.clash(row)

    def _as_of_now(self, row: Any, *, is_over: bool) -> Row | None:
        """None if a break that it must avoid lies ahead of it."""
        end, now = row.end, self._now
        calendar = self._hours.of(row.machine, row.worker).processing.calendar
        if is_over or row.line.fact == Fact.DONE:
            end = min(end, now)
        elif end > now:
            if self._shop.break_mode == "avoid" and row.line.fact not in (Fact.RUNNING, Fact.GONE):
                if calendar.next_break(now) < end and row.operation is not None:
                    return None
            elif calendar.between(row.start, end) != row.work:
                end = max(calendar.finished(row.start, row.work), end * row.is_edited, now)
        was_assumed = row.line.fact == Fact.ASSUMED and not row.is_edited
        fact = self._standings.fact_of(row, Fact.ASSUMED if was_assumed else Fact.CORRECTED)
        return row.at(row.setup_start, row.start, end, fact=fact)

    def _awaited(self, row: Row, rows: dict[Any, Row]) -> set[int] | None:
        """What it waits for and is not booked yet. None if some of that cannot have run."""
        awaited: set[int] = set()
        unseen = [] if row.operation is None else [row.operation]
        while unseen:
            for earlier in self._shop.precedence.predecessors[unseen.pop()]:
                other, standing = rows[earlier], self._standings.of[earlier]
                if earlier in self._bookings.of or earlier in awaited:
                    continue
                could_run = standing is Standing.UNREPORTED and other.has_begun(self._now)
                if not (standing in OVER or (could_run and other.machine is not None)):
                    return None
                awaited.add(earlier)
                unseen.append(earlier)
        return awaited
