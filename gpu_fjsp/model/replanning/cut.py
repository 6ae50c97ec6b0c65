"""Cutting a shop down to what is left to do."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.checking.checker import machine_loads, machine_setups, measure
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.checking.timetable import Timetable, in_ticks
from gpu_fjsp.model.chromosome import from_assignment
from gpu_fjsp.model.extensions.past import Past
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import MEASURES, PLACES
from gpu_fjsp.model.parts import Setups, SetupTable
from gpu_fjsp.model.replanning.facts import Facts, Fixed
from gpu_fjsp.model.replanning.repair import Kept, repaired
from gpu_fjsp.model.replanning.rows import fine_enough, match
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation
from gpu_fjsp.model.ticks import Number

Integers = NDArray[np.int64]


class Cut:
    """A shop and its old plan at some time.

    `whole` is the shop, aware of the old plan. `rest` is what is left to plan, or None. A schedule
    of the rest has the measures of the whole, in the same ticks. `gone` has the measures, loads,
    setups and counts of jobs that are done and in neither the shop nor the plan.
    """

    def __init__(
        self,
        instance: Instance,
        plan: Iterable[ScheduledOperation],
        at: Number,
        gone: Past | None = None,
    ) -> None:
        gone = gone or Past.none(0, instance.machine_count, 0)
        lines, now = list(plan), in_ticks(instance, at)
        begun = (row for row in match(instance, lines) if row.setup_start < now)
        times = (time for row in begun for time in (row.setup_start, row.start, row.end))
        instance = fine_enough(instance, [now, *times])

        self.now = int(in_ticks(instance, at))
        self.rows = match(instance, lines)
        self.facts = Facts(instance, self.rows, self.now, gone.counts)
        self.whole = self._aware_of_plan(instance, gone)
        is_left = (
            np.arange(instance.operation_count) >= self.facts.next_operation[instance.operation_job]
        )
        self._left = np.flatnonzero(is_left)
        self.rest = self._rest() if len(self._left) else None

    def _aware_of_plan(self, instance: Instance, gone: Past) -> Instance:
        """A fact may have run on a machine that the shop does not offer it, so that is added."""
        jobs = list(instance.jobs)
        for fact in self.facts.fixed:
            if fact.machine not in instance.eligible[fact.operation]:
                job = instance.operation_job[fact.operation]
                steps, step = list(jobs[job].operations), instance.steps[fact.operation] - 1
                times = {**steps[step].times, instance.machines[fact.machine]: 0}
                steps[step] = dataclasses.replace(steps[step], times=times)
                jobs[job] = dataclasses.replace(jobs[job], operations=steps)

        past = Past.none(instance.job_count, instance.machine_count, instance.operation_count)
        for row in self.rows:
            if row.operation is not None:  # no machine has the number of one that is gone
                past.homes[row.operation] = len(past.loads) if row.machine is None else row.machine
        past = past._replace(
            now=np.int64(self.now),
            measures=gone.measures,
            loads=gone.loads,
            setups=gone.setups,
            counts=self.facts.gone_counts,
        )
        return instance.replace(jobs=jobs, decimals=instance.decimals, past=past)

    def _rest(self) -> Instance:
        whole, facts = self.whole, self.facts
        open_jobs = np.unique(whole.operation_job[self._left])
        jobs = []
        for job in open_jobs:
            steps = whole.jobs[job].operations
            done = facts.next_operation[job] - whole.first_operation[job]
            left = [dataclasses.replace(step, name=None) for step in steps[done:]]
            release, weight = whole.time(int(facts.job_free[job])), int(whole.weights[job])
            jobs.append(
                dataclasses.replace(
                    whole.jobs[job], operations=left, release=release, weight=weight
                )
            )
        return whole.replace(
            jobs=jobs,
            setups=setups_of(whole, self._left, facts.last_class),
            machine_ready=dict(
                zip(whole.machines, whole.time(facts.machine_free).tolist(), strict=True)
            ),
            decimals=whole.decimals,
            past=self._past(open_jobs),
        )

    def _past(self, open_jobs: Integers) -> Past:
        whole, facts = self.whole, self.facts
        past = self._past_of(self._fixed_columns())
        flowed = (facts.job_free - whole.release)[open_jobs].sum()
        past.measures[PLACES["total_flow_time"]] += flowed
        return past._replace(
            origins=facts.origins[open_jobs],
            completions=past.completions[open_jobs],
            homes=whole.past.homes[self._left],
        )

    def settled(self) -> tuple[Integers, Past]:
        """The jobs that are done and on which no later setup depends; and the past with them."""
        whole, columns = self.whole, self._fixed_columns()
        operations, machines, _, _, ends = columns
        jobs, is_over = whole.operation_job[operations], ends < self.now
        is_last = operations == whole.first_operation[jobs + 1] - 1
        last_on_machine = dict(zip(machines[is_over], jobs[is_over], strict=True))
        settled = np.setdiff1d(jobs[is_over & is_last], list(last_on_machine.values()))
        return settled, self._past_of(columns[:, np.isin(jobs, settled)])

    def _past_of(self, fixed_columns: Integers) -> Past:
        """The whole's own past, with these facts."""
        whole = self.whole
        operations, machines, setup_starts, starts, ends = fixed_columns
        times = whole.options["time"][from_assignment(whole, operations, machines)]
        given, is_fact = np.ones(len(times), bool), setup_starts < self.now
        choices = operations, machines, np.full(len(times), NO_WORKER), times
        lines = Timetable(*choices, setup_starts, starts, ends, ~given, given, given, is_fact)
        demands, jobs = Demands(whole, lines, self.now), whole.operation_job[operations]
        is_last = operations == whole.first_operation[jobs + 1] - 1
        done = whole.past.joined(measure(demands, jobs[is_last], ends[is_last]))
        return whole.past._replace(
            measures=np.array([done[name] for name in MEASURES], np.int64),
            loads=machine_loads(demands),
            setups=machine_setups(demands),
            counts=whole.past.counts + np.bincount(machines, minlength=whole.machine_count),
        )

    def _fixed_columns(self) -> Integers:
        return np.array(self.facts.fixed, np.int64).reshape(-1, len(Fixed._fields)).T

    def repaired_plan(self) -> Any:
        """The old plan, as a chromosome of the rest."""
        place = {operation: index for index, operation in enumerate(self._left.tolist())}
        old = [
            Kept(place[row.operation], row.machine, row.start)
            for row in self.rows
            if row.operation in place
        ]
        return self.rest and repaired(self.rest, old)

    def joined(self, of_rest: Schedule | None) -> Schedule:
        """The whole schedule, in start order."""
        columns = self._fixed_columns()
        if of_rest is not None:
            options = of_rest.instance.options[of_rest.chromosome]
            times = of_rest.setup_starts, of_rest.starts, of_rest.ends
            columns = np.hstack(
                [columns, [self._left[options["operation"]], options["machine"], *times]]
            )
        order_by = "setup_start" if self.whole.setup_mode == "attached" else "start"
        columns = columns[:, columns[Fixed._fields.index(order_by)].argsort(kind="stable")]
        operations, machines, setup_starts, starts, ends = columns
        chromosome = from_assignment(self.whole, operations, machines)
        return Schedule(self.whole, chromosome, starts, setup_starts, ends)


def setups_of(instance: Instance, operations: Integers, last_class: Integers) -> Setups | None:
    """For some of the operations. Each machine's start row becomes that of its last class."""
    if instance.setup_by is None:
        return None
    classes = np.unique(instance.operation_class[operations])
    if instance.setup_by == "family":
        classes = np.arange(len(instance.families))
    matrices = [instance.time(table[np.ix_(classes, classes)]) for table in instance.setup_tables]
    tables = {
        name: SetupTable(
            matrices[table], instance.time(instance.setup_tables[table, last, classes])
        )
        for name, table, last in zip(
            instance.machines, instance.machine_table, last_class, strict=True
        )
    }
    return Setups(tables, instance.setup_mode, instance.setup_by, instance.families)
