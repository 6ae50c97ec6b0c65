"""The facts so far, and when they hold their machines and workers."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import Any, NamedTuple

from gpu_fjsp.model.extensions.downtime import ENDLESS
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.replanning.rows import Row

Resource = tuple[str, Any]


class Booking(NamedTuple):
    begin: int
    end: int
    order: tuple[Any, ...]
    resource: Resource
    row: Row


_END, _ORDER = attrgetter("end"), attrgetter("begin", "end", "order")


class Bookings:
    """None overlaps another. One of no length may touch others, but not lie inside them."""

    def __init__(self, shop: Instance) -> None:
        self.rows: dict[int, Row] = {}
        """By rank."""
        self.of: dict[int, Row] = {}
        """By operation."""
        self._shop = shop
        self._lists: dict[Resource, list[Booking]] = defaultdict(list)

    def book(self, row: Row) -> None:
        """In place of any earlier booking of it."""
        self.cancel(row)
        self.rows[row.rank] = row
        if row.operation is not None:
            self.of[row.operation] = row
        for booking in self._bookings_of(row):
            insort(self._lists[booking.resource], booking, key=_ORDER)

    def cancel(self, row: Row) -> None:
        if (old := self.rows.pop(row.rank, None)) is not None:
            self.of.pop(old.operation, None)  # type: ignore[arg-type]
            for booking in self._bookings_of(old):
                own = self._lists[booking.resource]
                del own[bisect_right(own, _ORDER(booking), key=_ORDER) - 1]

    def clash(self, row: Row) -> Booking | None:
        """With a row that is not booked: on its machine, or else on its worker."""
        for wanted in self._bookings_of(row):
            other = self.next_on(wanted.resource, wanted.begin)
            if other and other.begin < wanted.end:
                return other
        return None

    def next_on(self, resource: Resource, time: int) -> Booking | None:
        """The first that is not over at that time."""
        own = self._lists[resource]
        place = bisect_right(own, time, key=_END)
        return own[place] if place < len(own) else None

    def next_begin(self, machine: Any, time: int) -> int:
        return booking.begin if (booking := self.next_on(("machine", machine), time)) else ENDLESS

    def count_until(self, machine: Any, time: int) -> int:
        return bisect_right(self._lists["machine", machine], time, key=_END)

    def last_until(self, machine: Any, time: int) -> Row | None:
        count = self.count_until(machine, time)
        return self._lists["machine", machine][count - 1].row if count else None

    def free_since(self, machine: Any, time: int) -> int:
        return row.end if (row := self.last_until(machine, time)) else 0

    def job_free(self, operation: int | None) -> int:
        """The last end of what it waits for, also through operations that are not booked."""
        seen: set[int] = set()
        ends, unseen = [0], [] if operation is None else [operation]
        while unseen:
            earlier = set(self._shop.precedence.predecessors[unseen.pop()]) - seen
            seen |= earlier
            ends += (self.of[one].end for one in earlier if one in self.of)
            unseen += earlier - self.of.keys()
        return max(ends)

    def deadlines(self) -> list[int]:
        """For each operation, the first start of what waits for it."""
        precedence, deadlines = self._shop.precedence, [ENDLESS] * self._shop.operation_count
        for operation in reversed(precedence.order.tolist()):
            own = self.of[operation].start if operation in self.of else deadlines[operation]
            for earlier in precedence.predecessors[operation]:
                deadlines[earlier] = min(deadlines[earlier], own)
        return deadlines

    def _bookings_of(self, row: Row) -> Iterator[Booking]:
        begin, order = row.setup_start, row.running_order
        yield Booking(begin, row.end, order, ("machine", row.machine), row)
        if row.holds_worker(self._shop):
            yield Booking(begin, row.let_go(self._shop), order, ("worker", row.worker), row)
