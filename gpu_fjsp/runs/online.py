"""The dynamic experiment: jobs and breakdowns become known as they come, and each time the
algorithm plans anew."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import DeviceError
from gpu_fjsp.model.bounds import lower_bound
from gpu_fjsp.model.checking.checker import as_schedule
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.replanning.cut import Cut
from gpu_fjsp.model.replanning.window import Window
from gpu_fjsp.routines.keys import derived_seed
from gpu_fjsp.runs.execute import Finding, checked, execute, find, verified
from gpu_fjsp.runs.progress import Account, Improvement
from gpu_fjsp.runs.replanning import Replanning
from gpu_fjsp.runs.result import Result
from gpu_fjsp.runs.spec import RunSpec, Watch


def execute_any(
    runs: Sequence[RunSpec], placement: Placement, watch: Watch | None = None
) -> list[Result]:
    """As `execute`, for runs that may be online."""
    if not runs[0].options.online:
        return execute(runs, placement, watch)
    try:
        return _execute_online(runs, placement, watch)
    except DeviceError as error:
        error.result = None  # a plan for a part of the shop is no result
        raise


def _execute_online(
    runs: Sequence[RunSpec], placement: Placement, watch: Watch | None
) -> list[Result]:
    """The first replannings of all runs share batches, then the second ones, and so on."""
    histories = [_History(run) for run in runs]
    while due := {one: step for one in histories if (step := one.next_replanning())}:
        alike = defaultdict(list)
        for history, step in due.items():
            alike[step.run.algorithm.footprint].append(history)
        for batch in alike.values():
            findings = find([due[history].run for history in batch], placement, watch)
            for history, finding in zip(batch, findings, strict=True):
                history.adopt(due[history].cut, due[history].result(finding, placement))
    pairs = zip(histories, execute(runs, placement, watch), strict=True)
    return [history.result(all_known.objective, placement) for history, all_known in pairs]


class _History:
    def __init__(self, run: RunSpec) -> None:
        self._run = run
        self._results: list[Result] = []
        self._window = Window(run.instance)
        instance = run.instance
        breakdowns = (spans[:, 0] for spans in instance.downtime.breakdowns.values())
        events = np.unique(np.concatenate([instance.release, *breakdowns]))
        self._events = iter(events[events >= instance.release.min()].tolist())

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

    def result(self, hindsight: float, placement: Placement) -> Result:
        """The schedule that was carried out, held to the whole instance."""
        run, steps = self._run, self._results
        schedule = as_schedule(run.instance, self._window.lines)

        def total(field: str) -> Any:
            return sum(getattr(step, field) for step in steps)

        cost, evaluations = verified(run, schedule).cost, total("evaluations")
        account = Account(
            cost,
            bound=lower_bound(run.instance, run.objective),
            evaluations=evaluations,
            generations=total("generations"),
            stopped_by=steps[-1].stopped_by,
            improvements=[Improvement(evaluations, total("seconds"), cost)],
            seconds=total("seconds"),
        )
        finding = Finding(account, [schedule], total("batch_seconds"), steps[0].batch_runs)
        return dataclasses.replace(
            checked(run, finding, placement),
            parameters=run.options.algorithm.parameters,
            replannings=len(steps) - 1,
            moved_operations=sum(int(step.measures["moved_operations"]) for step in steps),
            hindsight=hindsight,
        )
