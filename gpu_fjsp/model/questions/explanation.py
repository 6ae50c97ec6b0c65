"""Why a job ends when it does: the chain of all that it waited for."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_fjsp.errors import unknown
from gpu_fjsp.model.checking.demands import Calendars, Demands
from gpu_fjsp.model.checking.timetable import Ticks, in_unit, tabulate
from gpu_fjsp.model.checking.waiting import Cause, Waiting
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.jobs import NEVER_DUE
from gpu_fjsp.model.schedule import ScheduledOperation

_OF_THE_JOB = Cause.PREDECESSOR, Cause.WAIT, Cause.TRANSPORT
_BEGINNINGS = {Cause.RELEASE: "release", Cause.MACHINE_READY: "machine not ready"}


@dataclass(frozen=True)
class Explanation:
    """The chain of operations that decides a job's end. Times are in the shop's unit.

    Attributes:
        job: Its name.
        end: Its completion.
        due: Its due date, or None.
        lateness: By how much it is late, or 0.
        chain: From the first link on, a dict for each operation: its `job`, `operation`,
            `machine`, `worker`, `start`, `end`, and what it `waited_for`.
        totals: A dict for each `cause` and `machine`, with its `time`; the longest first. The
            times add up to `end`.
    """

    job: str
    end: float
    due: float | None
    lateness: float
    chain: list[dict[str, Any]]
    totals: list[dict[str, Any]]


def explanation_of(
    shop: Instance, plan: Iterable[ScheduledOperation], job: str, now: Ticks | None
) -> Explanation:
    """The plan must be feasible."""
    if job not in shop.job_names:
        raise unknown("job", job, shop.job_names)
    lines, index = list(plan), shop.job_names.index(job)
    walk = _Walk(Waiting(Demands(shop, tabulate(shop, lines, now)[0], now)), index)
    due = int(shop.due[index])
    return Explanation(
        job=job,
        end=in_unit(shop, walk.end),
        due=None if due == NEVER_DUE else in_unit(shop, due),
        lateness=in_unit(shop, max(walk.end - due, 0)),
        chain=walk.chain[::-1],
        totals=[
            {"cause": cause, "machine": machine, "time": in_unit(shop, ticks)}
            for (cause, machine), ticks in (+walk.totals).most_common()
        ],
    )


class _Walk:
    """From a job's completion back to time 0. It charges every tick on the way to one cause."""

    def __init__(self, waiting: Waiting, job: int) -> None:
        self._waiting, self._job = waiting, job
        self._demands = demands = waiting.demands
        self._shop = shop = demands.instance
        self.chain: list[dict[str, Any]] = []
        self.totals: Counter[tuple[str, str | None]] = Counter()

        left = demands.end + shop.waits[demands.lines.operation]
        line: Any = max(np.flatnonzero(demands.job == job)[::-1], key=left.__getitem__)
        self.end = self._moment = left[line]
        self._charge("wait", line, demands.end[line])
        while line is not None:
            line = self._pass(int(line))

    def _pass(self, line: int) -> int | None:
        """Returns the line that it waited for."""
        demands, waited = self._demands, self._waiting.lines[line]
        start, other = demands.lines.start[line], waited.other
        self.chain.append(self._link(line))
        work = "its own work" if demands.job[line] == self._job else "other jobs' work"
        self._charge(work, line, start, demands.processing)
        setup_start = max(demands.setup_start[line], waited.until)
        self._charge("setup", line, setup_start, demands.setting_up)
        idle = "not started" if waited.cause is Cause.NOTHING else "too short a gap"
        self._charge(idle, line, waited.until, demands.setting_up)
        if other is None:
            self._charge(_BEGINNINGS.get(waited.prior, "before the replanning"), None, 0)
        elif waited.prior in _OF_THE_JOB:
            wait = self._shop.waits[demands.lines.operation[other]]
            self._charge("transport", line, demands.end[other] + wait)
            self._charge("wait", other, demands.end[other])
        return other

    def _charge(
        self, cause: str, line: int | None, begin: Ticks, calendars: Calendars | None = None
    ) -> None:
        """The time back to `begin`. What of it is no working time goes to the breaks."""
        begin, lines = min(begin, self._moment), self._demands.lines
        machine = None if line is None else self._shop.machines[lines.machine[line]]
        worked = whole = self._moment - begin
        if calendars and line is not None:
            calendar = calendars.of(line)
            worked = calendar.worked(self._moment) - calendar.worked(begin)
        self.totals[cause, machine] += worked
        self.totals["breaks and time off", machine] += whole - worked
        self._moment = begin

    def _link(self, line: int) -> dict[str, Any]:
        shop, demands, lines = self._shop, self._demands, self._demands.lines
        operation = int(lines.operation[line])
        return {
            "job": shop.job_names[demands.job[line]],
            "operation": shop.precedence.name(operation),
            "machine": shop.machines[lines.machine[line]],
            "worker": shop.workers[lines.worker[line]] if lines.gives_worker[line] else None,
            "start": in_unit(shop, lines.start[line]),
            "end": in_unit(shop, demands.end[line]),
            "waited_for": self._waiting.spelt(line),
        }
