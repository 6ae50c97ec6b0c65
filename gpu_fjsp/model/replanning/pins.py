"""Holding a plan still. A pinned line keeps its machine and its start.

What it waits for is fixed with it: its job's earlier operations, and the lines before it on its
machine and its worker. Those that would now make it late go behind it, if they are not its job's.
"""

from bisect import bisect_right, insort
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from operator import itemgetter
from typing import Any

from gpu_fjsp.errors import excerpt, warn
from gpu_fjsp.model.extensions.downtime import ENDLESS
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.replanning.facts import Facts
from gpu_fjsp.model.replanning.rows import Row
from gpu_fjsp.model.replanning.work import setup_of, setups_after

_TIME = itemgetter(0)
_MOST_TRIED_IN_A_GAP = 100


def with_pins(unpinned: Callable[[], Facts], rows: list[Row]) -> Facts:
    """`unpinned` makes the facts afresh."""
    facts = unpinned()
    if not (pins := _pins(facts, rows)):
        return facts
    _Holding(facts, rows, pins).fix_all(may_displace=False)
    if any(facts.fixed[operation].start > row.start for operation, row in pins.items()):
        _Holding(facts := unpinned(), rows, pins).fix_all(may_displace=True)
    return facts


def _pins(facts: Facts, rows: list[Any]) -> dict[int, Row]:
    pinned = [row for row in rows if row.is_pinned and row.operation not in facts.fixed]
    for row in (row for row in pinned if not facts.is_usable(row)):
        warn(f"{row} is pinned, but cannot run on {excerpt(row.line.machine)}; it is planned anew")
    return {row.operation: row for row in pinned if facts.is_usable(row)}


class _Holding:
    def __init__(self, facts: Facts, rows: list[Any], pins: dict[int, Row]) -> None:
        self._facts, self._shop, self._pins = facts, facts.shop, pins
        self._open = [row for row in rows if row.operation not in facts.fixed]
        self._latest = self._latest_starts()
        """For the pins, and for all that their jobs do before them."""
        self._rows = self._forerunners()
        self._ahead: dict[Any, deque[Any]] = defaultdict(deque)
        """For each machine and worker, its rows that must still be fixed."""
        for row in (row for row in self._rows if row.operation in self._latest):
            for resource in self._resources(row):
                self._ahead[resource].append(row)
        self._newcomers: dict[int, list[Any]] = defaultdict(list)
        """By job, the rows that have no machine yet."""
        self._fillers: dict[int, list[tuple[int, Row]]] = defaultdict(list)
        """By machine, those of them that have only pinned machines, the shortest first."""
        blocked = {row.machine for row in pins.values()}
        for row in (row for row in self._open if not facts.is_usable(row)):
            self._newcomers[row.job].append(row)
            times = self._shop.eligible[row.operation]
            for machine in times if times.keys() <= blocked else ():
                insort(self._fillers[machine], (times[machine], row), key=_TIME)

    def fix_all(self, *, may_displace: bool) -> None:
        facts = self._facts
        for row in self._rows:
            if row.operation in facts.fixed or not facts.routes.can_fix(row.operation):
                continue
            if row.operation in self._pins:
                self._fill_gap_before(row)
            placed = self._earliest(row)
            if row.operation in self._latest or not may_displace or self._leaves_room(placed):
                self._fix(placed)

    def _fix(self, row: Any) -> None:
        self._facts.fix(row)
        for queue in self._ahead.values():
            while queue and queue[0].operation in self._facts.fixed:
                queue.popleft()

    def _resources(self, row: Any) -> Iterable[tuple[str, int]]:
        if self._facts.is_usable(row):
            yield "machine", row.machine
            if row.worker not in (None, NO_WORKER):
                yield "worker", row.worker

    def _latest_starts(self) -> dict[int, int]:
        shop, starts = self._shop, {}
        latest_ends: dict[int, int] = {}
        for row in reversed(self._open):
            if row.operation not in latest_ends and row.operation not in self._pins:
                continue
            times = shop.eligible[row.operation]
            machine = row.machine if row.machine in times else min(times, key=times.__getitem__)
            if row.operation in self._pins:
                start = row.start
            else:
                calendar = self._facts.hours.of(machine, NO_WORKER).processing.calendar
                worked = calendar.worked(max(latest_ends[row.operation], 0)) - times[machine]
                start = int(calendar.resumed(max(worked, 0)))
            starts[row.operation] = start
            travel = shop.transport_table[:, machine].max() if shop.has_transport else 0
            for earlier in shop.precedence.predecessors[row.operation]:
                end = start - int(shop.waits[earlier] + travel)
                latest_ends[earlier] = min(latest_ends.get(earlier, ENDLESS), end)
        return starts

    def _forerunners(self) -> list[Any]:
        taken: list[Row] = []
        operations = set(self._latest)
        resources: set[tuple[str, int]] = set()
        for row in reversed(self._open):
            own = set(self._resources(row))
            if row.operation in operations or own & resources:
                taken.append(row)
                operations.update(self._shop.precedence.predecessors[row.operation])
                resources |= own
        return taken[::-1]

    def _earliest(self, row: Any) -> Any:
        """One that has no machine takes that on which it ends first."""
        if self._facts.is_usable(row):
            return self._facts.earliest(row)
        choices = (
            self._facts.earliest(row._replace(machine=machine, is_pinned=False))
            for machine in self._shop.eligible[row.operation]
        )
        return min(choices, key=lambda placed: (not self._leaves_room(placed), placed.end))

    def _leaves_room(self, placed: Any) -> bool:
        """For what must come next on its machine and its worker."""
        shop, facts = self._shop, self._facts
        for resource in self._resources(placed):
            others = (one for one in self._ahead[resource] if one.operation != placed.operation)
            if (later := next(others, None)) is None:
                continue
            free, setup = placed.let_go(shop), facts.setup_of(later)
            if later.machine == placed.machine:
                setups = setups_after(shop, later.machine, placed.setup_class(shop))
                free, setup = (
                    placed.end,
                    setup_of(shop, later, setups, facts.counts[later.machine] + 1),
                )
            elif not placed.holds_worker(shop):
                continue
            phases = facts.hours.of(
                later.machine, NO_WORKER if later.worker is None else later.worker
            )
            if phases.setting_up.calendar.finished(free, setup) > self._latest[later.operation]:
                return False
        return True

    def _fill_gap_before(self, pin: Any) -> None:
        """A search plans only behind the pins, so new work that fits before one goes in here."""
        facts, fillers = self._facts, self._fillers[pin.machine]
        short = fillers[: bisect_right(fillers, self._gap_before(pin), key=_TIME)]
        fillers[: len(short)] = short = [
            one for one in short if one[1].operation not in facts.fixed
        ]
        for time, row in sorted(short, key=lambda one: one[1].rank)[:_MOST_TRIED_IN_A_GAP]:
            if time <= self._gap_before(pin):
                self._fit_with_its_job(row)

    def _gap_before(self, pin: Any) -> int:
        return int(pin.start - self._facts.machine_free[pin.machine])

    def _fit_with_its_job(self, row: Any) -> None:
        for earlier in self._newcomers[row.job]:
            if earlier.rank <= row.rank and earlier.operation not in self._facts.fixed:
                if not self._facts.routes.can_fix(earlier.operation):
                    return
                if not self._leaves_room(placed := self._earliest(earlier)):
                    return
                self._fix(placed)
