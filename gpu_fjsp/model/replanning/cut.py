"""Cutting a shop down to what is left to do."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError
from gpu_fjsp.model.checking.checker import (
    job_completions,
    machine_loads,
    machine_setups,
    measure,
    worker_loads,
)
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.checking.timetable import Timetable, in_ticks
from gpu_fjsp.model.chromosome import Chromosome, from_assignment
from gpu_fjsp.model.extensions.past import NO_ARRIVALS, Past
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact, Marks
from gpu_fjsp.model.measures import MEASURES, PLACES
from gpu_fjsp.model.parts import Job
from gpu_fjsp.model.replanning.facts import Facts, Fixed
from gpu_fjsp.model.replanning.history import History
from gpu_fjsp.model.replanning.identity import Identity
from gpu_fjsp.model.replanning.offers import offering
from gpu_fjsp.model.replanning.pins import with_pins
from gpu_fjsp.model.replanning.repair import Kept, repaired
from gpu_fjsp.model.replanning.rows import Row, fine_enough, match, reported_ticks
from gpu_fjsp.model.replanning.stamps import line_of_gone
from gpu_fjsp.model.replanning.standing import Standings
from gpu_fjsp.model.replanning.traces import Traces
from gpu_fjsp.model.replanning.work import setups_after
from gpu_fjsp.model.schedule import Replanned, Schedule, ScheduledOperation
from gpu_fjsp.model.subshop import setups_of
from gpu_fjsp.model.ticks import Number

Integers = NDArray[np.int64]

NOTHING_LEFT = "nothing is left to plan: every operation is done or on hold"


class Cut:
    """A shop and its old plan at some time.

    `whole` is the plan's shop, aware of the old plan. `rest` is what is left to plan, or None. A
    schedule of the rest has the measures of the whole, in the same ticks. `gone` has the measures,
    loads, setups and counts of jobs that are done and in neither the shop nor the plan.
    """

    def __init__(
        self,
        instance: Instance,
        plan: Iterable[ScheduledOperation],
        at: Number,
        gone: Past | None = None,
        trust: str | None = None,
        freeze: Number | None = 0,
        decimals: int = 0,
    ) -> None:
        """With None for `freeze`, no line is pinned. Ticks have at least so many `decimals`."""
        gone = gone or Past.none(0, instance.machine_count, 0, len(instance.workers))
        self.shop, self.old_lines = instance, list(plan)
        listed, rows = _matched(instance, self.old_lines, at, freeze, decimals)
        self.now = now = int(in_ticks(listed, at))
        progress = instance.reports.of if instance.reports else {}
        Identity(listed, self.old_lines).refuse_doubtful_places(now, progress)
        in_plan: Any = {row.operation: row.line.fact for row in rows}
        were_done = (one for one, fact in in_plan.items() if one is not None and fact == Fact.DONE)
        self.standings = Standings(listed, progress, in_plan, trust, were_done)
        self.history = history = History(listed, rows, self.standings, now, gone.counts)
        lined = (row for row in (*history.rows, *history.facts) if row.start is not None)
        lines: Any = {row.operation: row for row in lined}
        traces = Traces(listed, self.standings, history.unlined, history.facts, lines, now)
        if not traces.is_kept.any():
            raise InputError(NOTHING_LEFT)
        self._traces, kept = traces, traces.kept_shop()
        self.rows = [row for row in self._in(kept, history.rows) if row.start is not None]
        """The old plan's, of the operations in `whole`."""

        begun = [*history.facts, *history.setups]
        ranks = {row.rank for row in begun}
        others = [*history.setups, *(row for row in history.rows if row.rank not in ranks)]
        rows = self._in(kept, [*history.facts, *sorted(others, key=lambda row: row.rank)])
        unpinned = partial(Facts, kept, now, history.hours, traces, gone.counts, rows)
        self.facts = with_pins(unpinned, rows)
        self.lost = [*self._in(kept, history.lost), *self.facts.lost]
        self._columns = self.facts.columns
        self.whole = self._aware_of_plan(kept, gone)
        self._left = np.flatnonzero(~self.facts.routes.is_fixed)
        self.rest = self._rest() if len(self._left) else None

    def _in(self, kept: Instance, rows: list[Any]) -> list[Row]:
        """With the indices of that shop, and without the rows that it lacks."""
        traces = self._traces
        rows = [row for row in rows if row.operation is not None and traces.is_kept[row.operation]]
        if traces.is_kept.all():
            return rows
        places = (int(traces.places[row.operation]) for row in rows)
        return [
            row._replace(operation=place, job=int(kept.operation_job[place]))
            for row, place in zip(rows, places, strict=True)
        ]

    def _aware_of_plan(self, kept: Instance, gone: Past) -> Instance:
        """A fact may have had a machine or a worker that the shop does not offer it, so that is
        added."""
        facts = [row for row in self.facts.fixed.values() if row.fact]
        parts = offering(kept, self._columns[:3].T.tolist())
        if self._traces.arrivals(kept).size:  # which go by option
            kept = kept.replace(**parts, decimals=kept.decimals)
        begun: Any = (row.operation for row in facts if row.setup_start >= self.now)
        past = self._traces.past(kept, begun)
        for row in (*self.rows, *facts):  # no machine has the number of one that is gone
            past.homes[row.operation] = len(past.loads) if row.machine is None else row.machine
        past = past._replace(
            measures=gone.measures,
            loads=gone.loads,
            setups=gone.setups,
            counts=past.counts + gone.counts,
            worker_loads=gone.worker_loads,
        )
        return kept.replace(**parts, decimals=kept.decimals, past=past)

    def _rest(self) -> Instance:
        whole, facts = self.whole, self.facts
        open_jobs = np.unique(whole.operation_job[self._left])
        names = {whole.job_names[job] for job in open_jobs}
        start_rows = {
            machine: setups_after(whole, machine, last)
            for machine, last in enumerate(facts.last_class)
        }
        return whole.replace(
            jobs=[self._rest_of_job(job, names) for job in open_jobs],
            setups=setups_of(whole, self._left, start_rows),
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
            replace(written.operations[one - first], name=None, after=after(one), details=None)
            for one in places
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
        past = self._past_of(self._columns)
        flowed = (routes.job_free - whole.release)[open_jobs].sum()
        past.measures[PLACES["total_flow_time"]] += flowed
        is_beyond_release = routes.completions > routes.job_free
        return past._replace(
            origins=routes.origins[open_jobs],
            homes=whole.past.homes[self._left],
            worker_free=self.facts.worker_free,
            completions=(routes.completions * is_beyond_release)[open_jobs],
            arrivals=routes.loose_arrivals(),
            begun=NO_ARRIVALS,
            restarts=NO_ARRIVALS,
        )

    def settled(self, awaited: Iterable[int]) -> tuple[Integers, Past]:
        """The jobs that are done and on which no setup or job depends; and the past with them.

        Jobs outside this shop wait for those that are `awaited`.
        """
        whole, columns = self.whole, self._columns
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
        is_fact = self.whole.past.has_begun(operations, setup_starts)
        lines = Timetable(*choices, setup_starts, starts, ends, *given, is_fact)
        return Demands(self.whole, lines, self.now)

    @property
    def has_pins(self) -> bool:
        return any(row.is_pinned and not row.fact for row in self.facts.fixed.values())

    def repaired_plan(self) -> Any:
        """The old plan, as a chromosome of the rest."""
        place = {operation: index for index, operation in enumerate(self._left.tolist())}
        old = [
            Kept(place[row.operation], row.machine, row.worker, row.start)
            for row in self.rows
            if row.operation in place
        ]
        return self.rest and repaired(self.rest, old)

    @cached_property
    def rest_with_pins(self) -> Instance:
        """For scenarios, in which a line that the plan marks as pinned starts no sooner."""
        assert self.rest is not None
        rest, earliest = self.rest, np.zeros(self.whole.operation_count, np.int64)
        for row in (row for row in self.rows if row.line.pinned):
            earliest[row.operation] = (
                row.setup_start if rest.setup_mode == "attached" else row.start
            )
        arrivals = earliest[self._left][rest.options["operation"]]
        if not arrivals.any():
            return rest
        arrivals = np.maximum(arrivals, rest.past.arrivals if rest.past.arrivals.size else 0)
        return rest.replace(decimals=rest.decimals, past=rest.past._replace(arrivals=arrivals))

    def rest_of(self, schedule: Schedule) -> Chromosome:
        """Of a schedule of the whole. Something must be left to plan."""
        assert self.rest is not None
        shop, genes = schedule.instance, schedule.chromosome
        genes = genes[np.isin(shop.options["operation"][genes], self._left)]
        places = self._left.searchsorted(shop.options["operation"][genes])
        return from_assignment(
            self.rest, places, shop.options["machine"][genes], shop.option_workers[genes]
        )

    def joined(self, of_rest: Schedule | None) -> Schedule:
        """The whole schedule, in start order."""
        columns = self._columns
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
        return Schedule(self.whole, chromosome, starts, setup_starts, ends, self._replanned)

    @cached_property
    def _replanned(self) -> Replanned:
        marks = {row.operation: Marks(is_pinned=True) for row in self.rows if row.line.pinned}
        marks |= {one: Marks(row.fact) for one, row in self.facts.fixed.items() if row.fact}
        gone = [line_of_gone(self.whole, row, self.history.hours) for row in self._traces.gone]
        return Replanned(self.shop, marks, gone, self.old_lines)


def _matched(
    shop: Instance,
    lines: list[ScheduledOperation],
    at: Number,
    freeze: Number | None,
    decimals: int,
) -> tuple[Instance, list[Row]]:
    """All that the shop lists, in ticks so fine that every time which must hold is whole."""

    def rows_in(listed: Instance) -> list[Row]:
        frozen_until = in_ticks(listed, at) + in_ticks(listed, freeze) if freeze else 0
        return [
            row._replace(
                is_pinned=freeze is not None and (row.line.pinned or row.start < frozen_until)
            )
            for row in match(listed, lines)
        ]

    listed, rows = shop.listed, rows_in(shop.listed)
    now = in_ticks(listed, at)
    holding = [row for row in rows if row.setup_start < now or row.is_pinned or shop.reports]
    stamps = (row.line.marks.stamp for row in holding)
    works = [in_ticks(listed, time) for stamp in stamps if stamp for time in stamp[:5]]
    times = [time for row in holding for time in row.times]
    finer = fine_enough(listed, [now, *times, *works, *reported_ticks(shop)])
    finer = finer.replace(decimals=decimals) if finer.decimals < decimals else finer
    return finer, rows if finer is listed else rows_in(finer)
