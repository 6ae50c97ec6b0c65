"""What operations outside a plan's shop leave behind: those that are done and have no line, and
those that are gone. A replanning and its check must see the same."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import excerpt, warn
from gpu_fjsp.model.checking.timetable import in_ticks
from gpu_fjsp.model.extensions.past import NO_ARRIVALS, Past
from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import post_of
from gpu_fjsp.model.replanning.offers import sole_machine
from gpu_fjsp.model.replanning.rows import START_ROW, Row
from gpu_fjsp.model.replanning.standing import OVER, Standing, Standings
from gpu_fjsp.model.replanning.work import setups_after
from gpu_fjsp.model.subshop import parts_with_only

Integers = NDArray[np.int64]


class Unlined:
    """The operations that are done and have no line. They ran before all that have one."""

    def __init__(self, shop: Instance, standings: Standings, without_line: Iterable[int]) -> None:
        self.operations = sorted(one for one in without_line if standings.of[one] in OVER)
        self._shop, self._standings = shop, standings
        self._of_machine = defaultdict(list)
        for operation in self.operations:
            self._of_machine[self.machine_of(operation)].append(operation)
        self.counts = np.array([len(self._of_machine[one]) for one in range(shop.machine_count)])

    def machine_of(self, operation: int) -> int | None:
        machine = self._standings.report(operation).machine
        return sole_machine(self._shop, operation) if machine is None else machine

    def last_classes(self, machine: int) -> list[int]:
        """Of each operation that may have been the last on it."""
        shop, own = self._shop, self._of_machine[machine]
        moments = {one: max(self._standings.report(one).moments, default=None) for one in own}
        latest = max((one for one in moments.values() if one is not None), default=None)
        own = [one for one in own if moments[one] in (None, latest)]
        jobs = shop.operation_job
        last_of_job = {jobs[one]: one for one in own if not shop.precedence.of_operations}
        return sorted({int(shop.operation_class[one]) for one in last_of_job.values() or own})

    def start_row(self, machine: int) -> Integers:
        """Where it is open which was last, the longest of their setups."""
        classes = self.last_classes(machine) or [START_ROW]
        return np.max([setups_after(self._shop, machine, one) for one in classes], axis=0)

    def warn_if_open(self, machine: int) -> None:
        rows = {
            setups_after(self._shop, machine, one).tobytes() for one in self.last_classes(machine)
        }
        if len(rows) > 1:
            warn(
                f"nothing says which of the done operations ran last on machine "
                f"{excerpt(self._shop.machines[machine])}, so its next setup is the longest that "
                "could be due; report their ends"
            )


class Traces:
    """`facts` are in running order, and `lines` has the row of each operation in the plan."""

    def __init__(
        self,
        shop: Instance,
        standings: Standings,
        unlined: Unlined,
        facts: list[Any],
        lines: Mapping[int, Any],
        now: Any,
    ) -> None:
        self._shop, self._standings, self._now = shop, standings, now
        self.is_kept = np.array([one is not Standing.HELD for one in standings.of])
        """For each listed operation, whether the plan's shop has it."""
        self.is_kept[unlined.operations] = False
        self.places = self.is_kept.cumsum() - 1
        """For each that is kept, its index there."""
        gone = [row for row in facts if row.operation is None]
        self.counts = unlined.counts.copy()
        for row in gone:
            self.counts[row.machine] += 1
        last = {row.machine: row for row in facts}
        self._last_gone = {machine: row for machine, row in last.items() if row.operation is None}
        self.restarts = np.array(sorted(self._last_gone), np.int64)
        self.machine_free = np.zeros(shop.machine_count, np.int64)
        self.worker_free = np.zeros(len(shop.workers), np.int64)
        for row in (row for row in gone if row.end > now):
            self.machine_free[row.machine] = row.end
            if row.holds_worker(shop):
                self.worker_free[row.worker] = row.let_go(shop)
        self._start_rows = self._rows_at_first(unlined, last)
        self._arrivals: dict[int, Any] = {}
        """By operation that is kept, when its job can be at each machine."""
        awaited = self._leave(unlined, gone, {row.operation for row in facts}, lines)
        self.gone = [row for row in gone if self._is_needed(row) or row.rank in awaited]
        """The rows that the next replanning needs."""

    def _rows_at_first(self, unlined: Unlined, last: Mapping[int, Row]) -> dict[int, Integers]:
        shop, rows = self._shop, {}
        for machine in range(shop.machine_count) if shop.has_setups else ():
            if row := self._last_gone.get(machine):
                rows[machine] = setups_after(shop, machine, row.setup_class(shop))
            elif unlined.counts[machine]:
                rows[machine] = unlined.start_row(machine)
                if machine not in last:
                    unlined.warn_if_open(machine)
        return rows

    def _is_needed(self, row: Any) -> bool:
        is_last = self._shop.has_setups and self._last_gone.get(row.machine) is row
        return bool(self._shop.learning or is_last or row.end > self._now)

    def _leave(
        self, unlined: Unlined, gone: list[Any], begun: set[Any], lines: Mapping[int, Any]
    ) -> set[int]:
        """Returns the ranks of the gone rows whose wait or transport is not over."""
        shop, now, awaited = self._shop, self._now, set()
        before, after = shop.precedence.before, shop.precedence.after
        is_cut = np.isin(before, unlined.operations) & self.is_kept[after]
        for earlier, later in zip(before[is_cut].tolist(), after[is_cut].tolist(), strict=True):
            report = self._standings.report(earlier)
            only_waits = report.end is None and self._standings.has_no_work(earlier)
            end = report.start if only_waits else report.end
            departure = int(now if end is None else min(end, now)) + shop.waits[earlier]
            travel = self._travel_from(unlined.machine_of(earlier))
            if now and end is None and (row := lines.get(later)):
                # It was done when the plan was made, so the plan has allowed for its wait.
                planned = self._planned_arrival(row, follows_a_line=earlier in lines)
                departure = min(
                    departure, planned - (0 if row.machine is None else travel[row.machine])
                )
            if later not in begun:
                self._arrive(later, departure + travel)
        for row in {row.job: row for row in gone if row.job is not None}.values():
            own = range(*shop.first_operation[row.job : row.job + 2])
            wait = in_ticks(shop, row.line.marks.stamp.wait) if row.line.marks.stamp else 0
            has_gone_on = any(one in begun and lines[one].start >= row.end for one in own)
            arrivals = int(row.end + wait) + self._travel_from(row.machine)
            for later in () if has_gone_on else own:
                is_left = self.is_kept[later] and later not in begun
                if is_left and self._arrive(later, arrivals):
                    awaited.add(row.rank)
        return awaited

    def _travel_from(self, origin: int | None) -> Integers:
        shop = self._shop
        if not shop.has_transport:
            return np.zeros(shop.machine_count, np.int64)
        return np.asarray(shop.transport_table[NOWHERE if origin is None else origin], np.int64)

    def _planned_arrival(self, row: Row, *, follows_a_line: bool) -> int:
        """Its stamp tells it, unless the line or its job has changed."""
        shop, stamp = self._shop, row.line.marks.stamp
        steps = np.ptp(shop.first_operation[row.job :][:2])
        is_as_written = stamp and (stamp.steps, stamp.post) == (steps, post_of(*row.line.post))
        if stamp and is_as_written and not follows_a_line:
            return math.ceil(in_ticks(shop, stamp.arrival))
        return math.floor(row.setup_start if shop.setup_mode == "attached" else row.start)

    def _arrive(self, operation: int, arrivals: Integers) -> bool:
        """Whether that is still to come."""
        place = int(self.places[operation])
        if is_to_come := bool(arrivals.max() > self._now):
            self._arrivals[place] = np.maximum(arrivals, self._arrivals.get(place, 0))
        return is_to_come

    def arrivals(self, shop: Instance) -> Integers:
        """For each option of the plan's shop."""
        if not self._arrivals:
            return NO_ARRIVALS
        arrivals = np.zeros(len(shop.options), np.int64)
        for operation, by_machine in self._arrivals.items():
            own = slice(*shop.first_option[operation : operation + 2])
            arrivals[own] = by_machine[shop.options["machine"][own]]
        return arrivals

    def kept_shop(self) -> Instance:
        """It has no past yet."""
        shop = self._shop
        if self.is_kept.all() and not self._start_rows and not self.machine_free.any():
            return shop
        ready = shop.time(np.maximum(shop.machine_ready, self.machine_free)).tolist()
        return shop.replace(
            **parts_with_only(shop, self.is_kept, self._start_rows),
            machine_ready=dict(zip(shop.machines, ready, strict=True)),
            decimals=shop.decimals,
        )

    def past(self, kept: Instance, begun: Iterable[int]) -> Past:
        """`begun` are the facts that begin only now."""
        sizes = kept.job_count, kept.machine_count, kept.operation_count
        return Past.none(*sizes, len(kept.workers))._replace(
            now=np.int64(self._now),
            counts=self.counts,
            worker_free=self.worker_free,
            arrivals=self.arrivals(kept),
            begun=np.array(sorted(begun), np.int64),
            restarts=self.restarts,
        )
