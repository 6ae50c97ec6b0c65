"""What has happened by the moment of a replanning.

Reports are booked first. Then come the lines that were corrected by hand, what is done at the
plan's times, and last the lines that are only assumed to have run. Each gives way to those before.
"""

from collections import defaultdict
from typing import Any

from gpu_fjsp.errors import InputError, located, unknown, warn
from gpu_fjsp.model.extensions.downtime import ENDLESS
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.replanning import finished
from gpu_fjsp.model.replanning.assumed import Assumed
from gpu_fjsp.model.replanning.bookings import Bookings
from gpu_fjsp.model.replanning.corrected import Corrected
from gpu_fjsp.model.replanning.edits import reviewed
from gpu_fjsp.model.replanning.hours import ShopHours
from gpu_fjsp.model.replanning.reported import Reported
from gpu_fjsp.model.replanning.rows import Row, ranked
from gpu_fjsp.model.replanning.running import end_of_running
from gpu_fjsp.model.replanning.standing import OVER, Standing, Standings
from gpu_fjsp.model.replanning.traces import Unlined
from gpu_fjsp.model.replanning.work import setup_of, setups_after, time_of


class History:
    """`shop` has all operations that are listed. `counts` is each machine's work out of view."""

    def __init__(
        self, shop: Instance, rows: list[Row], standings: Standings, now: int, counts: Any
    ) -> None:
        self._shop, self._standings, self._now, self._counts = shop, standings, now, counts
        self._bookings = bookings = Bookings(shop)
        self._reported = Reported(shop, standings, now, bookings)
        self.hours = self._hours(rows)
        without_line = set(range(shop.operation_count)) - {row.operation for row in rows}
        self.unlined = Unlined(shop, standings, without_line)
        """What is done and has no line."""
        self.rows = ranked(shop, reviewed(shop, rows, self.hours, now, self._counts_at_first))
        """The old plan, and a row without times for each operation that it lacks."""
        self._gone_and_done, self._gone_in_turn = self._gone_that_are_done()
        self._assumed = Assumed(shop, now, self.hours, bookings, self._setup_at)

        rows = self._reported.book(self.rows) if standings.reports else self.rows
        corrected = Corrected(shop, standings, now, self.hours, bookings)
        corrected.book(rows, self._reported, self._gone_and_done)
        self._book_done([row for row in rows if row.rank not in corrected.booked])
        self.unlined = Unlined(
            shop, standings, set(range(shop.operation_count)) - bookings.of.keys()
        )
        self._book_the_rest(rows)
        self.facts = sorted(
            map(self._ended, bookings.rows.values()), key=lambda row: row.running_order
        )
        """Those whose processing has begun."""
        self.setups, self.lost = self._assumed.setups, self._assumed.lost

    @property
    def _counts_at_first(self) -> Any:
        return self._counts + self.unlined.counts

    def _hours(self, rows: list[Row]) -> ShopHours:
        shop, reports = self._shop, self._standings.reports
        remaining = sum(one.remaining for one in reports.values() if isinstance(one.remaining, int))
        begun = [row for row in rows if row.setup_start < self._now]
        stays = [int((row.end or row.start) - row.setup_start) + 1 for row in begun]
        posts: list[Any] = [(row.machine, row.worker) for row in rows if row.machine is not None]
        workers = {report.worker for report in reports.values()} - {None}
        posts += [(machine, worker) for worker in workers for machine in range(shop.machine_count)]
        latest = int(max([self._now, *(row.end or row.start for row in rows)]))
        latest = shop.downtime.latest_end(
            latest, [remaining + max(stays, default=0)], [], is_unbroken=False
        )
        return ShopHours(shop, posts, latest + shop.horizon)

    def _gone_that_are_done(self) -> tuple[set[int], set[int]]:
        """Their ranks; and those of the ones before which their job is known to be over."""
        of_job, done, in_turn = defaultdict(list), set(), set()
        for row in self.rows:
            of_job[row.line.job].append(row)
        for own in of_job.values():
            left = [row for row in own if row.operation is not None]
            is_finished = all(row.end is not None and row.end <= self._now for row in own)
            first_open = next(
                (row.rank for row in left if self._standings.of_row(row) not in OVER), ENDLESS
            )
            for row in (row for row in own if row.operation is None and row.machine is not None):
                is_followed = row.rank < left[-1].rank if left else is_finished
                if is_followed and not self._is_called_off(row):
                    done.add(row.rank)
                    in_turn.update([row.rank] * (row.rank < first_open))
        return done, in_turn

    def _is_called_off(self, row: Row) -> bool:
        line = row.line
        return (line.job, line.operation_name or str(line.operation)) in self._shop.cancelled

    def _book_done(self, rows: list[Any]) -> None:
        bookings, now = self._bookings, self._now
        done = [row for row in rows if self._standings.of_row(row) in OVER or row.operation is None]
        deadlines = bookings.deadlines() if done else []
        for row in done:
            if row.operation is None:
                if row.rank in self._gone_in_turn and row.has_begun(self._now):
                    self._book_as_planned(row, now)
                continue
            deadline, report = (
                min(deadlines[row.operation], now),
                self._reported.known(row.operation),
            )
            if row.operation in self._reported.without_room:
                continue
            if report.start is not None or report.end is not None:
                row = row._replace(work=time_of(self._shop, row, self._counts[row.machine]))
                finished.around_its_core(bookings, row, report, deadline)
            elif row.start is not None and row.machine is not None and now > 0:
                self._book_as_planned(row, deadline)

    def _book_as_planned(self, row: Row, deadline: int) -> None:
        if row.rank not in self._bookings.rows:
            worker = NO_WORKER if row.worker is None else row.worker
            row = row._replace(worker=worker, fact=self._standings.fact_of(row, Fact.ASSUMED))
            finished.at_planned_times(self._bookings, row, deadline)

    def _book_the_rest(self, rows: list[Any]) -> None:
        """What runs now, and what is assumed to have run."""
        bookings = self._bookings
        before: dict[int, Row] = {}
        given_way: set[int] = set()
        for row in rows:
            standing, is_booked = self._standings.of_row(row), row.rank in bookings.rows
            has_begun = is_booked or standing in OVER
            earlier = [] if has_begun else self._awaited(row)
            if standing is Standing.RUNNING and is_booked:
                self._extend_running(row)
            elif standing is Standing.PARTLY_DONE:
                has_begun = self._resume(row)
            elif standing in (None, Standing.UNREPORTED) and not is_booked:
                is_stalled = not given_way.isdisjoint(earlier)
                has_begun = self._assume(row, before.get(row.machine), is_stalled=is_stalled)
            was_due = row.start is not None and row.setup_start < self._now
            if not has_begun and (was_due or not given_way.isdisjoint(earlier)):
                given_way.add(row.operation)
            if row.start is not None:
                before[row.machine] = row
        for row in rows:
            if row.rank in self._gone_in_turn:
                self._book_as_planned(row, self._now)

    def _is_job_ready(self, row: Row) -> bool:
        return not self._awaited(row)

    def _awaited(self, row: Row) -> list[int]:
        """What it waits for and has not begun, also through what was done out of turn."""
        seen: set[int] = set()
        unseen = [] if row.operation is None else [row.operation]
        while unseen:
            earlier = set(self._shop.precedence.predecessors[unseen.pop()]) - seen
            earlier = {one for one in earlier if one not in self._bookings.of}
            seen |= earlier
            unseen += (one for one in earlier if self._standings.of[one] in OVER)
        return [one for one in seen if self._standings.of[one] not in OVER]

    def _assume(self, row: Any, before: Row | None, *, is_stalled: bool) -> bool:
        if row.start is None or row.setup_start >= self._now or row.rank in self._gone_in_turn:
            return False
        if row.operation is None and (row.machine is None or row.start >= self._now):
            return False
        if row.operation is None and self._standings.tells_all_work and self._is_called_off(row):
            return False
        row = self._usable(row)
        if is_stalled:
            self._assumed.give_way(row)
            return False
        has_begun = self._assumed.place(row, before, is_job_ready=self._is_job_ready(row))
        if row.rank in self._gone_and_done and (placed := self._bookings.rows.get(row.rank)):
            self._bookings.book(placed._replace(end=min(placed.end, self._now)))
        return has_begun

    def _usable(self, row: Any) -> Row:
        shop = self._shop
        with located(f"{row}, which has begun"):
            if row.machine is None:
                raise unknown("machine", row.line.machine, shop.machines)
            if row.worker is None and row.operation is not None:
                remedy = "keep one who has left in the shop, with no skills"
                raise InputError(f"{unknown('worker', row.line.worker, shop.workers)}; {remedy}")
            if row.end is None:
                raise InputError("the plan must give its end")
        return row._replace(worker=NO_WORKER) if row.worker is None else row

    def _resume(self, row: Any) -> bool:
        """Of one that is partly done."""
        if not row.has_begun(self._now) or row.machine is None or not self._is_job_ready(row):
            return False
        core = row.at(self._now, self._now, ENDLESS, fact=Fact.RUNNING)
        if self._bookings.clash(core) or self._bookings.job_free(row.operation) > self._now:
            return False
        self._bookings.book(core)
        self._extend_running(row)
        return True

    def _extend_running(self, row: Any) -> None:
        report = self._reported.known(row.operation)
        finished.around_its_core(self._bookings, row, report, self._now)
        booked = self._bookings.rows[row.rank]
        self._bookings.cancel(booked)
        self._bookings.book(self._reported.staffed(booked))

    def _setup_at(self, row: Any, time: int) -> int:
        shop, machine = self._shop, row.machine
        last, count = self._bookings.last_until(machine, time), self._count_at(machine, time)
        if last is None:
            return setup_of(shop, row, self.unlined.start_row(machine), count)
        return setup_of(shop, row, setups_after(shop, machine, last.setup_class(shop)), count)

    def _count_at(self, machine: int, time: int) -> int:
        return int(self._counts_at_first[machine]) + self._bookings.count_until(machine, time)

    def _ended(self, row: Any) -> Row:
        if row.end < ENDLESS:
            self._warn_if_unattended(row)
            return row
        report, count = self._reported.known(row.operation), self._count_at(row.machine, row.start)
        calendar = self.hours.of(row.machine, row.worker).processing.calendar
        return row._replace(end=end_of_running(self._shop, row, report, count, calendar, self._now))

    def _warn_if_unattended(self, row: Any) -> None:
        shop = self._shop
        if shop.workers and row.worker == NO_WORKER and row.operation is not None:
            gene = shop.option(row.operation, row.machine)
            if row.end > self._now and gene is not None and shop.holds_worker_throughout[gene]:
                warn(f"{row} is running, but names no worker, so it holds none")
