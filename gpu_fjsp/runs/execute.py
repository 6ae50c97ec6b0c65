"""A batch of runs in, checked results out."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol, cast

import numpy as np

from gpu_fjsp.datasets import catalog
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import DeviceError, InputWarning
from gpu_fjsp.model.checking.checker import Verdict, judge
from gpu_fjsp.model.schedule import Point, Schedule
from gpu_fjsp.runs.counting import count_nested_run
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.runs.progress import NO_BOUND, Account, Progress
from gpu_fjsp.runs.result import Result
from gpu_fjsp.runs.spec import RunSpec, Watch

_TIME_DECIMALS = 6
_TRACE_RESOLUTION = 1.01


class Solver(Protocol):
    """What the algorithms above add to their settings."""

    def find_schedules(self, progress: Progress, placement: Placement) -> list[list[Schedule]]:
        """Make the progress's runs. Returns for each its best schedule alone, or its front."""


class Finding(NamedTuple):
    """What a run found, before it is checked."""

    account: Account
    schedules: list[Schedule]
    batch_seconds: float = 0
    batch_runs: int = 1


def execute(
    runs: Sequence[RunSpec], placement: Placement, watch: Watch | None = None
) -> list[Result]:
    """The runs must have one algorithm with one number of slots, and one time limit."""
    try:
        findings = find(runs, placement, watch)
    except DeviceError as error:
        error.result = error.result and checked(runs[0], error.result, placement)
        raise
    return [checked(run, one, placement) for run, one in zip(runs, findings, strict=True)]


def find(runs: Sequence[RunSpec], placement: Placement, watch: Watch | None) -> list[Finding]:
    """If the device fails under a lone run, the error has that run's `Finding` so far."""
    placement.open()
    progress = Progress(runs, watch)
    try:
        schedules = cast(Solver, runs[0].algorithm).find_schedules(progress, placement)
    except DeviceError as error:
        if progress.kept:
            error.result = _rescued(progress)
        raise
    seconds = progress.close()
    count_nested_run(int(progress.evaluations.sum()))
    return [
        Finding(progress.account(run), own, seconds, len(runs)) for run, own in enumerate(schedules)
    ]


def _rescued(progress: Progress) -> Finding:
    chromosome, cost = cast(tuple[Any, int], progress.kept)
    seconds, account = progress.close(), progress.account(0)
    improvements = [one for one in account.improvements if one.cost >= cost]
    account = account._replace(cost=cost, improvements=improvements, stopped_by="device_error")
    schedule = schedule_of(progress.specs[0].instance, chromosome)
    return Finding(account, [schedule], seconds)


def verified(run: RunSpec, schedule: Schedule, now: int | None = None) -> Verdict:
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        verdict = judge(run.instance, schedule, run.objective, now)
    if verdict.violations:
        raise RuntimeError(f"the schedule found is infeasible: {verdict.violations[0]}")
    return verdict


def checked(run: RunSpec, finding: Finding, placement: Placement, now: int | None = None) -> Result:
    instance, objective, account = run.instance, run.objective, finding.account
    # A batch holds equal instances once, under one name.
    schedules = [
        one if one.instance is instance else replace(one, instance=instance)
        for one in finding.schedules
    ]
    verdicts: list[Any] = [verified(run, schedule, now) for schedule in schedules]
    verdict, goal = verdicts[0], objective.goal
    if verdict.objective != objective.value(account.cost):
        raise RuntimeError(
            f"the search reports {objective.value(account.cost)}, but the checker finds "
            f"{verdict.objective}"
        )
    front = [
        Point(*pair) for pair in zip((one.measures for one in verdicts), schedules, strict=True)
    ]
    if goal.pareto:
        _require_front([[point.measures[name] for name in goal.pareto] for point in front])

    trace = [point for point in account.trace if point[1] >= account.cost]
    trace = _thinned(trace or [(one.seconds, one.cost) for one in account.improvements])
    device = placement.open()
    return Result(
        instance=instance.name,
        algorithm=run.algorithm.label,
        parameters=run.algorithm.parameters,
        alpha=goal.alpha_number,
        budget=run.budget.limits,
        seed=run.seed,
        makespan=verdict.makespan,
        mean_tardiness=verdict.mean_tardiness,
        total_tardiness=verdict.total_tardiness,
        objective=verdict.objective,
        lower_bound=_standing_bound(run, account),
        best_known=run.best_known,
        gap_percent=catalog.gap_percent(verdict.objective, run.best_known),
        evaluations=account.evaluations,
        generations=account.generations,
        stopped_by=account.stopped_by,
        seconds=account.seconds,
        batch_seconds=finding.batch_seconds,
        batch_runs=finding.batch_runs,
        device=device.name,
        backend=device.backend,
        hardware=device.hardware,
        convergence=[(one.evaluations, objective.value(one.cost)) for one in account.improvements],
        schedule=schedules[0],
        measures=verdict.measures,
        convergence_seconds=[round(one.seconds, _TIME_DECIMALS) for one in account.improvements],
        trace=[(round(seconds, _TIME_DECIMALS), objective.value(cost)) for seconds, cost in trace],
        proven_optimal=account.cost == account.bound and not goal.pareto,
        goal=str(goal),
        pareto=list(goal.pareto),
        front=front if goal.pareto else [],
    )


def _standing_bound(run: RunSpec, account: Account) -> float | None:
    if NO_BOUND < account.bound <= account.cost:
        return run.objective.value(account.bound)
    warnings.warn(
        f"a schedule of {run.instance.name or 'the shop'} beat its lower bound, so the result has "
        "none. The schedule is checked. The bound is a fault in gpu-fjsp; please report the shop.",
        RuntimeWarning,
        stacklevel=2,
    )
    return None


def _thinned(trace: list[tuple[float, int]]) -> list[tuple[float, int]]:
    """Of points that lie within a hundredth of their time, the last. The very first stays too."""
    return [
        point
        for index, point in enumerate(trace)
        if index in (0, len(trace) - 1) or _span_of(point[0]) != _span_of(trace[index + 1][0])
    ]


def _span_of(seconds: float) -> int:
    return math.floor(math.log(max(seconds, 10**-_TIME_DECIMALS), _TRACE_RESOLUTION))


def _require_front(points: list[list[float]]) -> None:
    values = np.array(points)
    if (values[:, None] <= values).all(axis=2).sum() > len(points) or points != sorted(points):
        raise RuntimeError("by the checker's measures, the points found are no sorted front")
