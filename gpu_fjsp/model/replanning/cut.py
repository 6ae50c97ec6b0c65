"""Cutting a shop down to what is left to do."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.checking.checker import (
    job_completions,
    machine_loads,
    machine_setups,
    measure,
    worker_loads,
)
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.checking.timetable import Timetable, in_ticks
from gpu_fjsp.model.chromosome import from_assignment
from gpu_fjsp.model.extensions.past import Past
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import MEASURES, PLACES
from gpu_fjsp.model.parts import Job, Setups, SetupTable
from gpu_fjsp.model.replanning.facts import Facts, Fixed
from gpu_fjsp.model.replanning.offers import offering
from gpu_fjsp.model.replanning.repair import Kept, repaired
from gpu_fjsp.model.replanning.rows import fine_enough, match, refuse_shifted_places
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
        gone = gone or Past.none(0, instance.machine_count, 0, len(instance.workers))
        lines, now = list(plan), in_ticks(instance, at)
        begun = (row for row in match(instance, lines) if row.setup_start < now)
        times = (time for row in begun for time in (row.setup_start, row.start, row.end))
        instance = fine_enough(instance, [now, *times])

        self.now = int(in_ticks(instance, at))
        self.rows = match(instance, lines)
        refuse_shifted_places(instance, self.rows, self.now)
        self.facts = Facts(instance, self.rows, self.now, gone.counts)
        self.whole = self._aware_of_plan(instance, gone)
        self._left = np.flatnonzero(~self.facts.routes.is_fixed)
        self.rest = self._rest() if len(self._left) else None

    def _aware_of_plan(self, instance: Instance, gone: Past) -> Instance:
        """A fact may have had a machine or a worker that the shop does not offer it, so that is
        added."""
        sizes = instance.job_count, instance.machine_count, instance.operation_count
        past = Past.none(*sizes, len(instance.workers))
        for row in self.rows:
            if row.operation is not None:  # no machine has the number of one that is gone
                past.homes[row.operation] = len(past.loads) if row.machine is None else row.machine
        past = past._replace(
            now=np.int64(self.now),
            measures=gone.measures,
            loads=gone.loads,
            setups=gone.setups,
            counts=self.facts.gone_counts,
            worker_loads=gone.worker_loads,
        )
        parts = offering(instance, (fact[:3] for fact in self.facts.fixed))
        return instance.replace(**parts, decimals=instance.decimals, past=past)

    def _rest(self) -> Instance:
        whole, facts = self.whole, self.facts
        open_jobs = np.unique(whole.operation_job[self._left])
        names = {whole.job_names[job] for job in open_jobs}
        return whole.replace(
            jobs=[self._rest_of_job(job, names) for job in open_jobs],
            setups=setups_of(whole, self._left, facts.last_class),
            machine_ready=dict(
                zip(whole.machines, whole.time(facts.machine_free).tolist(), strict=True)
            ),
            decimals=whole.decimals,
            past=self._past(open_jobs),
        )

    def _rest_of_job(self, job: int, open_names: set[str]) -> Job:
        """No job has begun before those that it waits for are fixed, so no new arc arises."""
        whole, routes = self.whole, self.facts.routes
        written, (first, stop) = whole.jobs[job], whole.first_operation[job : job + 2]
        left = first + np.flatnonzero(~routes.is_fixed[first:stop])
        places = {operation: place for place, operation in enumerate(left.tolist(), 1)}

        def after(operation: int) -> list[int] | None:
            earlier = whole.precedence.predecessors[operation]
            return (
                [places[one] for one in earlier if one in places] if routes.branches[job] else None
            )

        steps = [
            replace(written.operations[one - first], name=None, after=after(one)) for one in places
        ]
        return replace(
            written,
            operations=steps,
            release=whole.time(int(routes.job_free[job])),
            weight=int(whole.weights[job]),
            after=[name for name in written.after if name in open_names],
        )

    def _past(self, open_jobs: Integers) -> Past:
        whole, routes = self.whole, self.facts.routes
        past = self._past_of(self._fixed_columns())
        flowed = (routes.job_free - whole.release)[open_jobs].sum()
        past.measures[PLACES["total_flow_time"]] += flowed
        is_beyond_release = routes.completions > routes.job_free
        return past._replace(
            origins=routes.origins[open_jobs],
            homes=whole.past.homes[self._left],
            worker_free=self.facts.worker_free,
            completions=(routes.completions * is_beyond_release)[open_jobs],
            arrivals=routes.loose_arrivals(),
        )

    def settled(self, awaited: Iterable[int]) -> tuple[Integers, Past]:
        """The jobs that are done and on which no setup or job depends; and the past with them.

        Jobs outside this shop wait for those that are `awaited`.
        """
        whole, columns = self.whole, self._fixed_columns()
        operations, machines, *_, ends = columns
        jobs, is_over = whole.operation_job[operations], ends < self.now
        done = self._jobs_within(operations[is_over])
        last_on_machine = dict(zip(machines[is_over], jobs[is_over], strict=True))
        needed = [*awaited, *last_on_machine.values()]
        needed += [
            one for job, own in whole.precedence.of_jobs.items() if job not in done for one in own
        ]
        settled = np.setdiff1d(done, needed)
        return settled, self._past_of(columns[:, np.isin(jobs, settled)])

    def _jobs_within(self, operations: Integers) -> Integers:
        whole = self.whole
        counts = np.bincount(whole.operation_job[operations], minlength=whole.job_count)
        return np.flatnonzero(counts == np.diff(whole.first_operation))

    def _past_of(self, fixed_columns: Integers) -> Past:
        """The whole's own past, with these facts."""
        whole, demands = self.whole, self._demands(fixed_columns)
        lines = demands.lines
        jobs = self._jobs_within(lines.operation)
        done = whole.past.joined(measure(demands, jobs, job_completions(demands)[jobs]))
        return whole.past._replace(
            measures=np.array([done[name] for name in MEASURES], np.int64),
            loads=machine_loads(demands),
            setups=machine_setups(demands),
            counts=whole.past.counts + np.bincount(lines.machine, minlength=whole.machine_count),
            worker_loads=worker_loads(demands),
        )

    def _demands(self, fixed_columns: Integers) -> Demands:
        operations, machines, workers, setup_starts, starts, ends = fixed_columns
        times = self.whole.options["time"][
            from_assignment(self.whole, operations, machines, workers)
        ]
        everywhere = np.ones(len(times), bool)
        choices = operations, machines, workers, times
        given = workers != NO_WORKER, everywhere, everywhere
        lines = Timetable(*choices, setup_starts, starts, ends, *given, setup_starts < self.now)
        return Demands(self.whole, lines, self.now)

    def _fixed_columns(self) -> Integers:
        return np.array(self.facts.fixed, np.int64).reshape(-1, len(Fixed._fields)).T

    def repaired_plan(self) -> Any:
        """The old plan, as a chromosome of the rest."""
        place = {operation: index for index, operation in enumerate(self._left.tolist())}
        old = [
            Kept(place[row.operation], row.machine, row.worker, row.start)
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
            workers = of_rest.instance.option_workers[of_rest.chromosome]
            choices = self._left[options["operation"]], options["machine"], workers
            columns = np.hstack([columns, [*choices, *times]])
        order_by = "setup_start" if self.whole.setup_mode == "attached" else "start"
        columns = columns[:, columns[Fixed._fields.index(order_by)].argsort(kind="stable")]
        operations, machines, workers, setup_starts, starts, ends = columns
        chromosome = from_assignment(self.whole, operations, machines, workers)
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
