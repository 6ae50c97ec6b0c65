"""A run on what is left of a shop, and its result for the whole."""

import dataclasses
from typing import Any

from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.replanning.changes import changes
from gpu_fjsp.model.replanning.cut import Cut
from gpu_fjsp.runs.execute import Finding, checked, verified
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.runs.progress import Account, Improvement
from gpu_fjsp.runs.result import Result
from gpu_fjsp.runs.spec import RunOptions, RunSpec


class Replanning:
    def __init__(self, cut: Cut, objective: Objective, options: RunOptions, seed: int) -> None:
        self.cut = cut
        self.run = dataclasses.replace(
            RunSpec.of(cut.rest or cut.whole, options, objective), seed=seed
        )
        """It is to be made only if something is left to plan."""
        if cut.rest is not None:
            objective.refuse_overflow(cut.rest)
            self.run = dataclasses.replace(
                self.run, start=cut.repaired_plan() if cut.rows else None
            )

    def result(self, finding: Finding | None, placement: Placement) -> Result:
        whole = dataclasses.replace(self.run, instance=self.cut.whole)
        if finding is None:
            finding = self._of_facts_alone(whole)
        else:
            finding = self._no_worse_than_start(finding)
            for schedule in finding.schedules:  # here no line is excused as a fact
                verified(self.run, dataclasses.replace(schedule, instance=self.run.instance))
            finding = finding._replace(schedules=list(map(self.cut.joined, finding.schedules)))
        result = checked(whole, finding, placement, self.cut.now)
        return dataclasses.replace(result, changes=changes(self.cut, result.schedule))

    def _of_facts_alone(self, whole: RunSpec) -> Finding:
        schedule = self.cut.joined(None)
        cost = verified(whole, schedule, self.cut.now).cost
        return Finding(Account(cost, cost, 0, 0, "finished", [Improvement(0, 0, cost)]), [schedule])

    def _no_worse_than_start(self, finding: Finding) -> Finding:
        """A rule takes no start. On a tie the old plan stays, so that nothing moves for nothing.

        An online run is an experiment on its algorithm, and carries out whatever that gives.
        """
        if self.run.start is None or self.run.objective.pareto or self.run.options.online:
            return finding
        schedule = schedule_of(self.run.instance, self.run.start)
        cost: Any = verified(self.run, schedule).cost
        if cost > finding.account.cost:
            return finding
        account = finding.account._replace(
            cost=cost, improvements=[Improvement(1, 0, cost)], trace=()
        )
        return finding._replace(account=account, schedules=[schedule])
