"""The part of a shop that an online run has in view, so that a replanning costs no more for having
a long past."""

from collections import Counter, deque
from dataclasses import replace
from graphlib import TopologicalSorter
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.extensions.calendar import Spans
from gpu_fjsp.model.extensions.downtime import Breaks
from gpu_fjsp.model.extensions.past import Past
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.model.parts import Job
from gpu_fjsp.model.replanning.cut import Cut
from gpu_fjsp.model.replanning.stamps import stamped
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation
from gpu_fjsp.model.subshop import setups_of


class Window:
    """A job comes into view at its release, or with the last of the jobs that it waits for. It
    leaves when it is done and no setup or job depends on it, and lives on in a `Past`. A breakdown
    comes into view when it begins."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._parts = instance.parts
        self._known_from = _known_from(instance)
        self._unknown = deque(self._known_from.argsort(kind="stable").tolist())
        self._awaited = Counter(job for own in instance.precedence.of_jobs.values() for job in own)
        """For each job, how many unknown ones wait for it."""
        self._jobs: list[int] = []
        self._plan: list[ScheduledOperation] = []
        self._done: dict[tuple[str, int], ScheduledOperation] = {}
        """By job and place in it, in the order in which they ran."""
        self._gone = Past.none(0, instance.machine_count, 0, len(instance.workers))
        """Of the jobs that have left, in the ticks of the last shop."""
        self._last_shop: Instance | None = None

    @property
    def events(self) -> list[int]:
        """The ticks at which something comes into view, from the first job on."""
        breakdowns = (spans[:, 0] for spans in self._instance.downtime.breakdowns.values())
        events = np.unique(np.concatenate([self._known_from, *breakdowns]))
        return events[events >= self._known_from.min()].tolist()

    @property
    def known_jobs(self) -> int:
        return self._instance.job_count - len(self._unknown)

    @property
    def lines(self) -> list[ScheduledOperation]:
        """All that is done, and the plan for the rest."""
        return [*self._done.values(), *(one for one in self._plan if one[:2] not in self._done)]

    def cut_at(self, now: int) -> Cut:
        instance = self._instance
        while self._unknown and self._known_from[self._unknown[0]] <= now:
            self._jobs.append(job := self._unknown.popleft())
            self._awaited.subtract(instance.precedence.of_jobs.get(job, ()))
        self._jobs.sort()
        shop = self._shop_at(now)
        gone = _rescaled(self._gone, self._last_shop or shop, shop)
        return Cut(shop, self._plan, instance.time(now), gone)

    def adopt(self, cut: Cut, plan: Schedule) -> None:
        """The plan that is carried out from the last cut on."""
        lines, now = stamped(plan), cut.whole.time(cut.now)
        for line in sorted((one for one in lines if one.end < now), key=attrgetter("start", "end")):
            self._done.setdefault(line[:2], line)
        awaited = [place for place, job in enumerate(self._jobs) if self._awaited[job]]
        leaving, self._gone = cut.settled(awaited)
        self._last_shop = cut.whole
        self._jobs = np.delete(self._jobs, leaving).tolist()
        names = {cut.whole.job_names[job] for job in leaving}
        self._plan = [line for line in lines if line.job not in names]

    def _shop_at(self, now: int) -> Instance:
        instance, firsts = self._instance, self._instance.first_operation
        operations = np.concatenate([np.arange(*firsts[job : job + 2]) for job in self._jobs])
        since = min([instance.time(now), *(line.setup_start or 0 for line in self._plan)])
        if instance.has_power:  # the energy depends on every break since time 0
            since = 0

        def in_view(lists: dict[str, Spans], until: float) -> Breaks:
            kept = {name: instance.time(own[own[:, 0] <= until]) for name, own in lists.items()}
            return {name: own[own[:, 1] >= since].tolist() for name, own in kept.items()}

        parts: dict[str, Any] = {
            "jobs": self._jobs_in_view(),
            "setups": setups_of(instance, operations, {}),
            "breaks": in_view(instance.downtime.breaks, np.inf),
            "breakdowns": in_view(instance.downtime.breakdowns, now),
            "decimals": self._last_shop.decimals if self._last_shop else 0,
        }
        return Instance(**self._parts | parts)

    def _jobs_in_view(self) -> list[Job]:
        """One that is done no longer waits for those that have left."""
        jobs = [self._instance.jobs[job] for job in self._jobs]
        names = {job.name for job in jobs}
        return [
            replace(job, after=[name for name in job.after if name in names]) if job.after else job
            for job in jobs
        ]


def _known_from(instance: Instance) -> NDArray[np.int64]:
    """For each job, the last release of itself and of all that it waits for."""
    ticks, earlier = instance.release.copy(), instance.precedence.of_jobs
    for job in TopologicalSorter(earlier).static_order():
        ticks[job] = ticks[[job, *earlier.get(job, ())]].max()
    return ticks


def _rescaled(past: Past, old: Instance, new: Instance) -> Past:
    """Ticks get finer as jobs with more decimals become known."""
    pairs = zip(MEASURES, past.measures.tolist(), strict=True)
    measures = [ticks * new.scale_of(name) // old.scale_of(name) for name, ticks in pairs]
    finer = 10 ** (new.decimals - old.decimals)
    return past._replace(
        measures=np.array(measures, np.int64),
        loads=past.loads * finer,
        setups=past.setups * finer,
        worker_loads=past.worker_loads * finer,
    )
