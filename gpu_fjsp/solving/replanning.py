"""A run on what is left of a shop, and its result for the whole."""

from dataclasses import replace
from functools import partial

from gpu_fjsp.devices.placement import Placement, Request
from gpu_fjsp.model.bounds import lower_bound
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.replanning.changes import changes
from gpu_fjsp.model.replanning.cut import Cut
from gpu_fjsp.model.stretching import FINER
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.runs.progress import Estimate, Improvement, RawResult
from gpu_fjsp.runs.spec import RunOptions, RunSpec, Watch
from gpu_fjsp.solving.checking import checked, verified
from gpu_fjsp.solving.fitting import fit
from gpu_fjsp.solving.judging import fresh_estimate
from gpu_fjsp.solving.placing import placed
from gpu_fjsp.solving.proving import execute_with_proof
from gpu_fjsp.solving.result import Result
from gpu_fjsp.solving.searching import search


class Replanning:
    def __init__(
        self,
        cut: Cut,
        objective: Objective,
        options: RunOptions,
        seed: int,
        unpinned: Cut | None = None,
    ) -> None:
        """Pins fix more than themselves, so only the `unpinned` cut has a bound that holds."""
        self.cut, self._unpinned = cut, unpinned
        if cut.rest is not None:
            objective.refuse_overflow(cut.rest)
        start = cut.repaired_plan() if cut.rows else None
        self.run = fit(cut.rest or cut.whole, options, seed, start, objective=objective)
        """It is to be made only if something is left to plan."""

    def execute(self, request: Request, watch: Watch | None, *, prove: bool = False) -> Result:
        if prove and self.cut.rest is not None:
            return execute_with_proof(self.run, request, watch, self._result_of)
        with placed(self.run, request) as (self.run, placement):
            if self.cut.rest is None:
                return self._of_whole(self._facts_alone(), placement)
            result = partial(self.result, placement=placement)
            return result(*search([self.run], placement, watch, rescue=result))

    def _result_of(self, run: RunSpec, of_rest: RawResult, placement: Placement) -> Result:
        self.run = run
        return self.result(of_rest, placement)

    def result(self, of_rest: RawResult, placement: Placement) -> Result:
        raw = self._no_worse_than_start(of_rest)
        for schedule in raw.schedules:  # here no line is excused as a fact
            verified(self.run, replace(schedule, instance=self.run.instance))
        joined = list(map(self.cut.joined, raw.schedules))
        return self._of_whole(raw._replace(schedules=joined), placement)

    def _of_whole(self, raw: RawResult, placement: Placement) -> Result:
        if self._unpinned and self._unpinned.rest:
            stopped_by = "finished" if raw.stopped_by == "lower_bound" else raw.stopped_by
            bound = lower_bound(self._unpinned.rest, self.run.objective)
            raw = raw._replace(bound=bound, stopped_by=stopped_by)
            if raw.estimate:  # a pinned line has not begun, so it is uncertain too
                rest, genes = (
                    self._unpinned.rest_with_pins,
                    self._unpinned.rest_of(raw.schedules[0]),
                )
                estimate = fresh_estimate(rest, self.run.objective, genes, self.run.seed)
                raw = raw._replace(estimate=estimate)
        result = checked(replace(self.run, instance=self.cut.whole), raw, placement, self.cut.now)
        return replace(result, changes=changes(self.cut, result.schedule))

    def _facts_alone(self) -> RawResult:
        schedule = self.cut.joined(None)
        cost = verified(self.run, schedule, self.cut.now).cost
        estimate = None
        if self.run.objective.goal.uncertainty:  # none of it is left to chance
            cost, estimate = cost * FINER, Estimate(self.run.objective.value(cost), 0)
        improvements = [Improvement(0, 0, cost)]
        return RawResult([schedule], cost, cost, 0, 0, "finished", improvements, estimate=estimate)

    def _no_worse_than_start(self, raw: RawResult) -> RawResult:
        """A rule takes no start. On a tie the old plan stays, so that nothing moves for nothing.

        An online run is an experiment on its algorithm, and carries out whatever that gives.
        """
        run = self.run
        if run.start is None or run.objective.pareto or run.options.online or raw.estimate:
            return raw
        schedule = schedule_of(run.instance, run.start)
        if (cost := verified(run, schedule).cost) > raw.cost:
            return raw
        improvements = [Improvement(1, 0, cost)]
        return raw._replace(schedules=[schedule], cost=cost, improvements=improvements, trace=())
