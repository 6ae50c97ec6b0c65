"""The dynamic experiment: jobs and breakdowns become known as they come, and each time the
algorithm plans anew."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.model.bounds import lower_bound
from gpu_fjsp.model.checking.checker import schedule_of_lines
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.replanning.cut import Cut
from gpu_fjsp.model.replanning.window import Window
from gpu_fjsp.routines.keys import derived_seed
from gpu_fjsp.runs.progress import Improvement, RawResult
from gpu_fjsp.runs.spec import RunSpec, Watch
from gpu_fjsp.solving.checking import checked, verified
from gpu_fjsp.solving.replanning import Replanning
from gpu_fjsp.solving.result import Result
from gpu_fjsp.solving.searching import search


def execute_online(
    runs: Sequence[RunSpec], placement: Placement, watch: Watch | None
) -> list[Result]:
    """The first replannings of all runs share batches, then the second ones, and so on."""
    histories = [_History(run) for run in runs]
    while due := {one: step for one in histories if (step := one.next_replanning())}:
        alike = defaultdict(list)
        for history, step in due.items():
            alike[step.run.algorithm.footprint].append(history)
        for batch in alike.values():
            found = search([due[history].run for history in batch], placement, watch)
            for history, raw in zip(batch, found, strict=True):
                history.adopt(due[history].cut, due[history].result(raw, placement))
    pairs = zip(histories, search(runs, placement, watch), strict=True)
    return [history.result(all_known, placement) for history, all_known in pairs]


class _History:
    def __init__(self, run: RunSpec) -> None:
        self._run = run
        self._results: list[Result] = []
        self._window = Window(run.instance)
        self._events = iter(self._window.events)

    def next_replanning(self) -> Replanning | None:
        """At the next event that leaves something to plan."""
        run, window, number = self._run, self._window, len(self._results)
        for event in self._events:
            if (cut := window.cut_at(event)).rest is not None:
                objective = Objective.of_part(cut.whole, run.options.goal, window.known_jobs)
                seed = derived_seed(run.seed, number) if number else run.seed
                return Replanning(cut, objective, run.options, seed)
            window.adopt(cut, cut.joined(None))  # a breakdown may still delay a fact
        return None

    def adopt(self, cut: Cut, result: Result) -> None:
        self._results.append(result)
        self._window.adopt(cut, result.schedule)

    def result(self, all_known: RawResult, placement: Placement) -> Result:
        """The schedule that was carried out, held to the whole instance."""
        run, steps = self._run, self._results
        schedule = schedule_of_lines(run.instance, self._window.lines)

        def total(field: str) -> Any:
            return sum(getattr(step, field) for step in steps)

        cost, evaluations = verified(run, schedule).cost, total("evaluations")
        # The last replanning's bound says nothing of the whole run.
        stopped_by = "finished" if steps[-1].stopped_by == "lower_bound" else steps[-1].stopped_by
        raw = RawResult(
            [schedule],
            cost,
            bound=lower_bound(run.instance, run.objective),
            evaluations=evaluations,
            generations=total("generations"),
            stopped_by=stopped_by,
            improvements=[Improvement(evaluations, total("seconds"), cost)],
            seconds=total("seconds"),
            batch_seconds=total("batch_seconds"),
            batch_runs=steps[0].batch_runs,
        )
        return dataclasses.replace(
            checked(run, raw, placement),
            parameters=run.options.algorithm.parameters,
            replannings=len(steps) - 1,
            moved_operations=sum(int(step.measures["moved_operations"]) for step in steps),
            hindsight=checked(run, all_known, placement).objective,
        )
