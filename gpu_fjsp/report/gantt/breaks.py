"""The breaks of each lane, told apart by their cause."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from gpu_fjsp.model.extensions.calendar import NO_SPANS, Calendar, Spans, gaps, merged
from gpu_fjsp.model.extensions.downtime import ENDLESS
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import OTHER_MACHINES
from gpu_fjsp.report.gantt.lanes import Lanes

_Listed = set[tuple[int, int]]


class Kind(StrEnum):
    """As a legend calls it."""

    TIME_OFF = "time off"
    """Outside the shifts, or listed for all."""
    DOWNTIME = "downtime"
    ABSENCE = "absence"
    """A worker's downtime."""
    BREAKDOWN = "breakdown"


class Break(NamedTuple):
    lane: int
    begin: float
    end: float
    kind: Kind


def breaks_of(instance: Instance, lanes: Lanes, until: int) -> list[Break]:
    """Those that begin by that tick. Those of one lane do not overlap."""
    if not instance.downtime:
        return []
    return [
        Break(lane, begin, end, kind)
        for lane, kinds in _by_lane(instance, lanes, until)
        for kind, spans in kinds.items()
        for begin, end in instance.time(spans[spans[:, 0] <= until]).tolist()
    ]


def without(spans: Spans, *others: Spans) -> Spans:
    return gaps(np.vstack([gaps(spans, ENDLESS), *others]), ENDLESS)


def _by_lane(
    instance: Instance, lanes: Lanes, until: int
) -> Iterator[tuple[int, dict[Kind, Spans]]]:
    downtime = instance.downtime

    def told_apart(
        calendar: Calendar, listed: _Listed, kind: Kind, *names: str
    ) -> dict[Kind, Spans]:
        broken = merged(np.vstack([downtime.breakdowns.get(name, NO_SPANS) for name in names]))
        stopped = without(np.array(list(listed), np.int64).reshape(-1, 2), broken)
        time_off = without(calendar.breaks, stopped, broken)
        return {Kind.TIME_OFF: time_off, kind: stopped, Kind.BREAKDOWN: broken}

    machines = [one for one in lanes.of_machines if one not in lanes.waiting_places]
    names = [instance.machines[machine] for machine in machines]
    # With waiting places, a spreadsheet's reader lists the breaks of all under each machine.
    closed = _shared(instance, names, is_one_enough=bool(lanes.waiting_places))
    closed |= _listed(instance, OTHER_MACHINES)
    calendars = downtime.calendars(until)
    for machine, name in zip(machines, names, strict=True):
        own = _listed(instance, name) - closed
        kinds = told_apart(calendars[machine], own, Kind.DOWNTIME, name, OTHER_MACHINES)
        yield lanes.of_machines[machine], kinds

    closed |= _shared(instance, instance.workers)
    calendars = downtime.worker_calendars(until)
    for lane, name, calendar in zip(lanes.of_workers, instance.workers, calendars, strict=True):
        yield lane, told_apart(calendar, _listed(instance, name) - closed, Kind.ABSENCE, name)


def _listed(instance: Instance, name: str) -> _Listed:
    return set(map(tuple, instance.downtime.breaks.get(name, NO_SPANS).tolist()))


def _shared(instance: Instance, names: Sequence[str], is_one_enough: bool = False) -> _Listed:
    if len(names) < (1 if is_one_enough else 2):
        return set()
    return set.intersection(*(_listed(instance, name) for name in names))
