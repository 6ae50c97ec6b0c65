"""What each line of a schedule waited for."""

from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.checking.demands import NO_LINE, Calendars, Demands, of
from gpu_fjsp.model.checking.timetable import Ticks, tabulate
from gpu_fjsp.model.extensions.calendar import Calendar
from gpu_fjsp.model.schedule import Schedule


class Cause(StrEnum):
    """Each completes "it waited for"."""

    NOTHING = "nothing"
    RELEASE = "the job's release"
    PREDECESSOR = "the end of {other}"
    WAIT = "the wait after {other}"
    TRANSPORT = "transport after {other}"
    MACHINE = "machine {machine}, busy with {other}"
    MACHINE_READY = "machine {machine} to be ready"
    WORKER = "worker {worker}, busy with {other}"
    REPLANNING = "the replanning"
    MACHINE_BREAK = "a break of machine {machine}"
    WORKER_BREAK = "a break of worker {worker}"


class Waited(NamedTuple):
    """Of one line. To explain a start, follow `other` back until there is none."""

    cause: Cause
    """What held it last. It is `NOTHING` too for a line that could have started sooner."""
    prior: Cause
    """What held it last, breaks and slack aside. Without those it is the `cause`."""
    other: int | None
    """The line that `prior` comes from."""
    until: Ticks
    """When `prior` let go. From then to the start there is only setup, break and slack."""
    ticks: Ticks
    """From its job's arrival to its start, less the work on its own setup in that time."""


class _Hold(NamedTuple):
    """For each line, something that kept it back."""

    cause: NDArray[Any]
    other: NDArray[Any]
    until: NDArray[Any]

    def unless(self, is_replaced: NDArray[np.bool_], by: "_Hold") -> "_Hold":
        return _Hold(*(np.where(is_replaced, new, old) for old, new in zip(self, by, strict=True)))

    def or_later(self, rival: "_Hold") -> "_Hold":
        return self.unless(rival.until > self.until, rival)


class Waiting:
    """`lines` has an entry for each line. Of causes that tie, the job's comes first, then the
    machine's."""

    def __init__(self, demands: Demands) -> None:
        self.demands = demands
        start, setup = demands.lines.start, demands.setup
        job, free = self._by_job(), self._by_machine()
        free = free.or_later(self._by_worker()).or_later(self._by_replanning())
        if demands.instance.setup_mode == "attached":
            free = job.or_later(free)
        set_up = free.until + setup
        is_at_once = start <= np.maximum(job.until, set_up)
        if demands.instance.break_mode == "pause":
            set_up = demands.setting_up.ask(Calendar.finished, free.until, setup)
        prior = job.unless(set_up > job.until, free)
        priors = np.where((prior.until == 0) & (prior.other == NO_LINE), _NOTHING, prior.cause)
        causes = np.where(is_at_once, priors, self._breaks(is_paused=start <= set_up))

        since = np.minimum(np.maximum(job.until, demands.setup_start), start)
        ticks = np.maximum(start - job.until - demands.setting_up.between(since, start), 0)
        others = np.where(prior.other == NO_LINE, None, prior.other)  # type: ignore[call-overload]
        columns = causes, priors, others, prior.until, ticks
        self.lines = list(map(Waited, *(column.tolist() for column in columns)))

    @classmethod
    def of(cls, schedule: Schedule) -> Self:
        shop = schedule.instance
        return cls(Demands(shop, tabulate(shop, schedule)[0], now=None))

    def spelt(self, line: int) -> str | None:
        """What it waited for, in the user's names, if it waited for anything."""
        waited, shop, lines = self.lines[line], self.demands.instance, self.demands.lines
        if waited.cause is Cause.NOTHING:
            return None
        names = {
            "other": "earlier work" if waited.other is None else self._name(waited.other),
            "machine": shop.machines[lines.machine[line]],
            "worker": shop.workers[lines.worker[line]] if lines.gives_worker[line] else None,
        }
        causes = dict.fromkeys((waited.prior, waited.cause))
        return ", then ".join(one.format(**names) for one in causes if one is not Cause.NOTHING)

    def _name(self, line: int) -> str:
        shop, operation = self.demands.instance, int(self.demands.lines.operation[line])
        step = shop.precedence.name(operation)
        return f"{shop.job_names[shop.operation_job[operation]]}/{step}"

    def _by_job(self) -> _Hold:
        demands, shop = self.demands, self.demands.instance
        before, arrival = demands.job_before, demands.arrival
        wait = of(before, shop.waits[demands.lines.operation], otherwise=0)
        cause = _first_of(
            ((before == NO_LINE) & (arrival == shop.release[demands.job]), Cause.RELEASE),
            ((before != NO_LINE) & (arrival > demands.end[before] + wait), Cause.TRANSPORT),
            (wait > 0, Cause.WAIT),
            otherwise=Cause.PREDECESSOR,
        )
        return _Hold(cause, before, arrival)

    def _by_machine(self) -> _Hold:
        demands, before = self.demands, self.demands.machine_before
        ready = demands.instance.machine_ready[demands.lines.machine]
        cause = _first_of((before == NO_LINE, Cause.MACHINE_READY), otherwise=Cause.MACHINE)
        return _Hold(cause, before, of(before, demands.end, otherwise=ready))

    def _by_worker(self) -> _Hold:
        demands, before, held = self.demands, self.demands.worker_before, self.demands.by_worker
        ready = np.zeros_like(demands.let_go)
        ready[held] = demands.instance.past.worker_free[demands.lines.worker[held]]
        return _Hold(_boxed(Cause.WORKER), before, of(before, demands.let_go, otherwise=ready))

    def _by_replanning(self) -> _Hold:
        demands, past = self.demands, self.demands.instance.past
        has_begun = past.has_begun(demands.lines.operation, demands.setup_start)
        until = np.where(has_begun, 0, int(past.now))
        return _Hold(_boxed(Cause.REPLANNING), np.array(NO_LINE), until)

    def _breaks(self, is_paused: NDArray[np.bool_]) -> NDArray[Any]:
        """Whose break kept a line back: one before its start, within its setup, or before that."""
        demands = self.demands
        if not demands.instance.downtime:
            return _NOTHING
        setup_start, start = demands.setup_start, demands.lines.start
        machines, setting_up = self._machine_calendars(), demands.setting_up
        setup = start - setup_start
        return _first_of(
            (_follows_break(machines, start), Cause.MACHINE_BREAK),
            (_follows_break(demands.processing, start), Cause.WORKER_BREAK),
            (is_paused & (machines.between(setup_start, start) < setup), Cause.MACHINE_BREAK),
            (is_paused & (setting_up.between(setup_start, start) < setup), Cause.WORKER_BREAK),
            (_follows_break(machines, setup_start), Cause.MACHINE_BREAK),
            ((setup > 0) & _follows_break(setting_up, setup_start), Cause.WORKER_BREAK),
            otherwise=Cause.NOTHING,
        )

    def _machine_calendars(self) -> Calendars:
        order, machine = self.demands.by_machine, self.demands.lines.machine
        calendars = self.demands.calendars
        firsts = machine[order].searchsorted(np.arange(1, len(calendars)))
        return Calendars(list(zip(calendars, np.split(order, firsts), strict=True)))


def _follows_break(calendars: Calendars, times: NDArray[Any]) -> NDArray[np.bool_]:
    return calendars.ask(Calendar.finished, np.zeros_like(times), calendars.worked(times)) < times


def _first_of(*cases: tuple[NDArray[np.bool_], Cause], otherwise: Cause) -> NDArray[Any]:
    conditions, causes = zip(*cases, strict=True)
    return np.select(conditions, list(map(_boxed, causes)), _boxed(otherwise))


def _boxed(cause: Cause) -> NDArray[Any]:
    """NumPy would take it for plain text."""
    return np.array(cause, object)


_NOTHING = _boxed(Cause.NOTHING)
