"""Where each operation stands at a replanning, by what the shop reports."""

from collections.abc import Container, Iterable
from enum import Enum, auto
from typing import Any, NamedTuple

from gpu_fjsp.errors import unknown
from gpu_fjsp.model.checking.timetable import in_ticks
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.progress import ALL, MOMENTS, Progress, Status
from gpu_fjsp.model.replanning.rows import Row

TRUSTS = ("shop", "plan")


class Standing(Enum):
    UNREPORTED = auto()
    DONE = auto()
    IMPLIED = auto()
    """It has no report, but what waits for it has begun."""
    RUNNING = auto()
    PARTLY_DONE = auto()
    """It runs on if the plan has it begun, and nothing speaks against that."""
    NOT_STARTED = auto()
    HELD = auto()


OVER = Standing.DONE, Standing.IMPLIED
_OF_STATUS: dict[str, Standing] = {
    Status.DONE: Standing.DONE,
    Status.RUNNING: Standing.RUNNING,
    Status.NOT_STARTED: Standing.NOT_STARTED,
    Status.HOLD: Standing.HELD,
}


class Report(NamedTuple):
    """A `Progress` in indices and ticks. None is what it leaves out."""

    machine: int | None = None
    worker: int | None = None
    setup_start: Any = None
    start: Any = None
    end: Any = None
    remaining: Any = None

    @property
    def moments(self) -> list[Any]:
        return [one for one in (self.setup_start, self.start, self.end) if one is not None]


class Standings:
    """For the operations that a shop lists. Those `in_plan` have a line, and those that
    `were_done` were reported so when that plan was made."""

    def __init__(
        self,
        listed: Instance,
        progress: dict[int, Progress],
        in_plan: Container[int | None],
        trust: str | None,
        were_done: Iterable[int] = (),
    ) -> None:
        if trust not in (None, *TRUSTS):
            raise unknown("choice of trust", trust, TRUSTS)
        self._shop, self._progress, self._in_plan = listed, progress, in_plan
        self.reports = {one: self._in_ticks(own) for one, own in progress.items()}
        self.stale = {one for one, own in progress.items() if _may_be_stale(own)}
        self.trust = trust or ("shop" if self.stale and self._shows_work() else "plan")
        self.tells_all_work = trust == "shop" or (trust is None and self._shows_work())
        """Whether the shop would have said so, had an operation that it calls off begun."""
        self.scrapped: list[int] = []
        """Those that are partly done, and over, since what waits for them is done."""
        self.overlapping: list[int] = []
        """Those that run on the first pieces of a lot, and must wait for the others."""
        silent = Standing.NOT_STARTED if trust == "shop" else Standing.UNREPORTED
        self.of = [silent] * listed.operation_count
        for operation, own in progress.items():
            self.of[operation] = self._standing(operation, own)
        self._keep_done(were_done)
        if Standing.PARTLY_DONE in self.of:
            self._settle_partly_done()
        if progress:
            self._spread()

    def report(self, operation: Any) -> Report:
        return self.reports.get(operation, Report())

    def of_row(self, row: Row) -> Standing | None:
        """None for one that is gone."""
        return None if row.operation is None else self.of[row.operation]

    def fact_of(self, row: Row, otherwise: Fact) -> Fact:
        if row.operation is None:
            return Fact.GONE
        is_done = self.of[row.operation] is Standing.DONE or row.line.fact == Fact.DONE
        return Fact.DONE if is_done else otherwise

    def imply(self, operations: Iterable[int]) -> None:
        for operation in (one for one in operations if self.of[one] is Standing.UNREPORTED):
            self.of[operation] = Standing.IMPLIED

    def has_no_work(self, operation: int) -> bool:
        """As a subcontractor's, which is all wait."""
        return not any(self._shop.eligible[operation].values())

    def is_said_to_wait(self, operation: Any) -> bool:
        """Whether it is running, and all that it does is a wait of which no rest is reported."""
        own = self._progress.get(operation)
        is_running = own is not None and own.status == Status.RUNNING and own.remaining is None
        return is_running and self.has_no_work(operation)

    def _shows_work(self) -> bool:
        """On any of the plan's operations."""
        begun = (Status.DONE, Status.RUNNING)
        return not self._in_plan or any(
            one in self._in_plan and (own.status in begun or _is_partly_done(own))
            for one, own in self._progress.items()
        )

    def _standing(self, operation: int, progress: Progress) -> Standing:
        if _is_partly_done(progress):
            return Standing.PARTLY_DONE
        if progress.status == Status.OPEN:
            return Standing.NOT_STARTED if self.trust == "shop" else Standing.UNREPORTED
        # No line begins before time 0, so only its successors can tell of such a wait.
        if self.is_said_to_wait(operation) and (self.reports[operation].start or 0) < 0:
            is_awaited = operation in self._shop.precedence.before
            return Standing.DONE if is_awaited else Standing.RUNNING
        return _OF_STATUS[progress.status]

    def _keep_done(self, were_done: Iterable[int]) -> None:
        """A status that may be stale does not undo a report, nor what that implied."""
        unseen = list(were_done)
        while unseen:
            operation = unseen.pop()
            is_vague = operation in self.stale or operation not in self._progress
            if is_vague and self.of[operation] is Standing.NOT_STARTED:
                self.of[operation] = Standing.UNREPORTED
                unseen += self._shop.precedence.predecessors[operation]

    def _settle_partly_done(self) -> None:
        precedence = self._shop.precedence
        order = precedence.order.tolist()
        before_done: set[int] = set()
        for operation in reversed(order):
            if self.of[operation] is Standing.DONE or operation in before_done:
                before_done.update(precedence.predecessors[operation])
        unfinished: set[int] = set()
        for operation in order:
            must_wait = not unfinished.isdisjoint(precedence.predecessors[operation])
            if self.of[operation] is Standing.PARTLY_DONE and operation in before_done:
                self.of[operation] = Standing.IMPLIED
                self.scrapped.append(operation)
            elif self.of[operation] is Standing.RUNNING and must_wait:
                self.of[operation] = Standing.PARTLY_DONE
                self.overlapping.append(operation)
            if must_wait or self.of[operation] is Standing.PARTLY_DONE:
                unfinished.add(operation)

    def _spread(self) -> None:
        """What has begun says that its predecessors are over. A hold passes on to successors."""
        precedence = self._shop.precedence
        order = precedence.order.tolist()
        followed: set[int] = set()
        surely_followed: set[int] = set()
        for operation in reversed(order):
            standing = self.of[operation]
            evidence = surely_followed if operation in self.stale else followed
            if standing is Standing.UNREPORTED and operation in evidence:
                self.of[operation] = Standing.IMPLIED
            if standing in (Standing.DONE, Standing.RUNNING) or operation in followed:
                followed.update(precedence.predecessors[operation])
            if self.is_timed(operation) or operation in surely_followed:
                surely_followed.update(precedence.predecessors[operation])
        held: set[int] = set()
        for operation in order:
            standing = self.of[operation]
            if standing is Standing.HELD or not held.isdisjoint(precedence.predecessors[operation]):
                held.add(operation)
                if standing not in (*OVER, Standing.RUNNING):
                    self.of[operation] = Standing.HELD

    def is_timed(self, operation: int) -> bool:
        """Whether it has begun, and has a place in time. A bare "done" may be out of turn."""
        has_times = operation in self._in_plan or self.report(operation).moments
        standing = self.of[operation]
        return standing is Standing.RUNNING or (standing is Standing.DONE and bool(has_times))

    def _in_ticks(self, progress: Progress) -> Report:
        shop = self._shop
        machine = None if progress.machine is None else shop.machines.index(progress.machine)
        worker = None if progress.worker is None else shop.workers.index(progress.worker)
        times = (getattr(progress, key) for key in (*MOMENTS, "remaining"))
        ticks = (one if one in (None, ALL) else in_ticks(shop, one) for one in times)
        return Report(machine, worker, *ticks)


def _is_partly_done(progress: Progress) -> bool:
    return progress.status == Status.OPEN and progress.remaining is not None


def _may_be_stale(progress: Progress) -> bool:
    return progress.status == Status.OPEN and progress.remaining is None
