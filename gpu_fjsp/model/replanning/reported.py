"""Booking what the shop reports. Only reports that contradict each other are refused."""

from typing import Any

from gpu_fjsp.errors import InputError, counted, excerpt, warn
from gpu_fjsp.model.extensions.downtime import ENDLESS
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.replanning.bookings import Bookings
from gpu_fjsp.model.replanning.offers import sole_machine, staff
from gpu_fjsp.model.replanning.rows import Row
from gpu_fjsp.model.replanning.standing import OVER, Report, Standing, Standings

_UNSTARTED = {Standing.NOT_STARTED: "has not started", Standing.HELD: "is on hold"}
_REMEDY = "correct one, or leave out a sheet's column with --ignore-column"


class Reported:
    """Each report books the least time that it vouches for. A running row's has no end yet."""

    def __init__(self, shop: Instance, standings: Standings, now: int, bookings: Bookings) -> None:
        self._shop, self._standings, self._now, self._bookings = shop, standings, now, bookings
        self.without_room: set[int] = set()
        """The operations that are done, and can have no line."""

    def book(self, rows: list[Row]) -> list[Row]:
        """Returns the rows, on the machines and with the workers that are reported."""
        self._refuse_broken_arcs(rows)
        self._warn_of_times_to_come(rows)
        self._warn_of_split_lots()
        self._warn_of_overdue_waits(rows)
        rows = list(map(self.at_its_post, rows))
        cores = filter(None, map(self._core, rows))
        for core in sorted(cores, key=lambda row: (self._doubts(row), row.rank)):
            self._book(core)
        return rows

    def known(self, operation: int) -> Report:
        """Its report, without the times that lie after now."""
        report = self._standings.report(operation)
        late = {key for key in ("setup_start", "start", "end") if self._is_late(report, key)}
        return report._replace(**dict.fromkeys(late)) if late else report

    def agrees_with(self, row: Any) -> bool:
        """Whether its line has all times that are reported."""
        report = self.known(row.operation)
        pairs = zip((report.setup_start, report.start, report.end), row.times, strict=True)
        has_room = row.operation not in self.without_room
        return has_room and all(one is None or max(one, 0) == own for one, own in pairs)

    def _is_late(self, report: Report, key: str) -> bool:
        return getattr(report, key) is not None and getattr(report, key) > self._now

    def at_its_post(self, row: Any) -> Any:
        begun = (Standing.DONE, Standing.RUNNING, Standing.PARTLY_DONE)
        if row.operation is None or self._standings.of[row.operation] not in begun:
            return row
        shop, report = self._shop, self._standings.report(row.operation)
        choices = report.machine, row.machine, sole_machine(shop, row.operation)
        machine = next((one for one in choices if one is not None), None)
        worker = row.worker if machine == row.machine and row.worker is not None else NO_WORKER
        return row._replace(
            machine=machine, worker=worker if report.worker is None else report.worker
        )

    def _core(self, row: Any) -> Row | None:
        standing = self._standings.of_row(row)
        if standing not in (Standing.DONE, Standing.RUNNING):
            return None
        report, is_running = self.known(row.operation), standing is Standing.RUNNING
        if not is_running and (row.machine is None or self._was_over_at_0(report)):
            self.without_room.add(row.operation)
            return None
        start, end = report.start, report.end
        if not is_running and start is None and end is None:
            return None
        end = ENDLESS if is_running else start if end is None else end
        start = max(min(end, self._now) if start is None else start, 0)
        is_set_up = report.setup_start is not None and (is_running or report.start is not None)
        setup_start = max(report.setup_start, 0) if is_set_up else start
        return row.at(
            setup_start, start, max(end, 0), fact=Fact.RUNNING if is_running else Fact.DONE
        )

    def _was_over_at_0(self, report: Report) -> bool:
        if report.end is None:
            return self._now == 0 or (report.start or 0) < 0
        return bool(report.end <= 0)

    def _doubts(self, row: Any) -> tuple[bool, bool, bool]:
        """Whether it has no machine, and whether its machine and its worker are only the plan's."""
        report = self._standings.report(row.operation)
        is_sure = report.machine is not None or row.machine == sole_machine(
            self._shop, row.operation
        )
        return row.machine is None, not is_sure, report.worker is None

    def _book(self, row: Any) -> None:
        has_none, is_doubted, _ = self._doubts(row)
        if not has_none and self._clash_in_booking(row) is None:
            return
        if not is_doubted and not has_none:
            raise self._shared(row)
        if row.fact == Fact.DONE:
            self.without_room.add(row.operation)
            return
        times = self._shop.eligible[row.operation]
        for machine in sorted(times, key=times.__getitem__):
            reported = self._standings.report(row.operation).worker
            moved = row._replace(
                machine=machine, worker=NO_WORKER if reported is None else reported
            )
            if self._clash_in_booking(moved) is None:
                name = excerpt(self._shop.machines[machine])
                warn(f"{row} is taken to be running on {name}; report its machine, to be sure")
                return
        is_surplus = len(times) > 1 and all(
            self._bookings.next_on(("machine", one), ENDLESS - 1) for one in times
        )
        if self._standings.report(row.operation).machine is not None or not is_surplus:
            raise self._shared(moved)
        self._standings.of[row.operation] = Standing.PARTLY_DONE
        warn(
            f"{row} is said to be running, but so is another on each of its {len(times)} machines; "
            "what is left of it is planned anew"
        )

    def _clash_in_booking(self, row: Any) -> Any:
        """It books the row, or returns what is in its way. A worker of the plan's gives way."""
        bookings = self._bookings
        while (clash := bookings.clash(row)) and clash.resource[0] == "worker":
            if self._standings.report(row.operation).worker is None:
                row = row._replace(worker=NO_WORKER)
            elif self._standings.report(clash.row.operation).worker is None:
                bookings.book(clash.row._replace(worker=NO_WORKER))
            else:
                break
        if clash is None:
            bookings.book(row)
        return clash

    def staffed(self, row: Any) -> Row:
        """A running row that needs somebody and has nobody gets the first who is free."""
        offered = staff(self._shop, row.operation, row.machine)
        needs_one = NO_WORKER not in offered and not self._shop.attends_only_setups[row.machine]
        if row.worker != NO_WORKER or not offered or not needs_one:
            return row
        choices = [row._replace(worker=one) for one in offered]
        free = [one for one in choices if not self._bookings.clash(one)]
        if len(offered) > 1 or not free:
            who = excerpt(self._shop.workers[free[0].worker]) if free else "none"
            warn(f"{row} is running, but names no worker, so it holds {who}")
        return free[0] if free else row

    def _shared(self, row: Any) -> InputError:
        clash = self._clash_in_booking(row)
        kind, index = clash.resource
        name = (self._shop.machines if kind == "machine" else self._shop.workers)[index]
        return _contradiction(
            f"{self._told(clash.row)}, and {self._told(row)}, both with {kind} {excerpt(name)}"
        )

    def _told(self, row: Any) -> str:
        report, moment = self._standings.report(row.operation), self._shop.moment
        is_running = self._standings.of[row.operation] is Standing.RUNNING
        since = "" if report.start is None else f" from {moment(report.start)}"
        until = "" if report.end is None else f" until {moment(report.end)}"
        verb = "is running" if is_running else "ran" if since or until else "is done"
        return f"{row} {verb}{since}{until}"

    def _refuse_broken_arcs(self, rows: list[Any]) -> None:
        """Each operation inherits, of all that it waits for, the one that is over last."""
        standings = self._standings
        last: dict[int, tuple[int, Row]] = {}
        for row in (row for row in rows if row.operation is not None):
            earlier = (last[one] for one in self._shop.precedence.predecessors[row.operation])
            until, other = max(earlier, key=lambda pair: pair[0], default=(-ENDLESS, row))
            standing, report = standings.of[row.operation], standings.report(row.operation)
            if standing in (Standing.DONE, Standing.RUNNING):
                begin = next((one for one in (report.start, report.end) if one is not None), None)
                is_history = report.end is not None and report.end <= 0
                if until == ENDLESS or (begin is not None and begin < until and not is_history):
                    self._refuse_ahead(row, other)
            own = max(report.moments, default=-ENDLESS) if standing is Standing.DONE else -ENDLESS
            own = ENDLESS if standing is Standing.RUNNING or standing in _UNSTARTED else own
            last[row.operation] = (own, row) if own >= until else (until, other)

    def _refuse_ahead(self, row: Any, other: Any) -> None:
        standings = self._standings
        state = _UNSTARTED.get(standings.of[other.operation])
        if standings.of[other.operation] not in OVER and not standings.is_timed(row.operation):
            warn(f"{row} is done, but {other} {state or 'is running'}; that one is still to do")
            return
        cause = f"{other}, which it waits for, {state}" if state else self._told(other)
        if other.operation in standings.stale:
            remedy = "if that status is stale, say --trust plan"
        elif standings.of[other.operation] is Standing.RUNNING:
            remedy = "if the lot is split, report both as open, with what is remaining"
        else:
            remedy = _REMEDY
        raise _contradiction(f"{self._told(row)}, but {cause}", remedy)

    def _warn_of_split_lots(self) -> None:
        standings = self._standings
        for operations, verdict in (
            (standings.scrapped, "short of its quantity, but over, since a later step is done"),
            (standings.overlapping, "running, but planned behind the rest of an earlier step"),
        ):
            if operations:
                first = self._shop.label(operations[0])
                warn(f"{verdict}: {counted(len(operations), 'operation')}, such as {first}")

    def _warn_of_overdue_waits(self, rows: list[Any]) -> None:
        """Such as a subcontractor's."""
        for row in (row for row in rows if self._standings.is_said_to_wait(row.operation)):
            start = self._standings.report(row.operation).start
            start = row.start if start is None else start
            if start is not None and start + self._shop.waits[row.operation] < self._now:
                warn(
                    f"{row} is still away, though its wait is used up; it is taken to be back at "
                    f"{self._shop.moment(self._now)}, unless you report what is remaining"
                )

    def _warn_of_times_to_come(self, rows: list[Any]) -> None:
        reports = self._standings.reports
        late = [row for row in rows if row.operation in reports]
        late = [row for row in late if self.known(row.operation) != reports[row.operation]]
        if late:
            warn(
                f"the reported times of {counted(len(late), 'operation')}, such as {late[0]}, lie "
                f"after {self._shop.moment(self._now)}, from when we plan; they are not used"
            )


def _contradiction(cause: str, remedy: str = _REMEDY) -> InputError:
    return InputError(f"the reports contradict each other: {cause}; {remedy}")
