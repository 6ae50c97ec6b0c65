"""From what a run found to its result, by way of the independent checker."""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_fjsp.datasets import catalog
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import InputWarning
from gpu_fjsp.model.checking.checker import Verdict, judge
from gpu_fjsp.model.schedule import Point, Schedule
from gpu_fjsp.runs.incumbents import NO_BOUND
from gpu_fjsp.runs.progress import Estimate, RawResult
from gpu_fjsp.runs.spec import RunSpec
from gpu_fjsp.solving.result import Result

Fields = dict[str, Any]
"""Some of those of a `Result`."""

_TIME_DECIMALS = 6
_TRACE_RESOLUTION = 1.01


def checked(run: RunSpec, raw: RawResult, placement: Placement, now: int | None = None) -> Result:
    """`now` is the tick of a replanning."""
    # A batch holds equal instances once, under one name.
    schedules = [
        one if one.instance is run.instance else replace(one, instance=run.instance)
        for one in raw.schedules
    ]
    verdicts = [verified(run, schedule, now) for schedule in schedules]
    if not raw.estimate and verdicts[0].objective != (claimed := run.objective.value(raw.cost)):
        raise RuntimeError(
            f"the search reports {claimed}, but the checker finds {verdicts[0].objective}"
        )
    result = Result(
        **_setting(run),
        **_schedule(run, schedules[0], verdicts[0]),
        **_front(run, schedules, verdicts),
        **_bound(run, raw),
        **_effort(raw, placement),
        **_curves(run, raw),
    )
    return replace(result, **_under_noise(result, raw.estimate)) if raw.estimate else result


def verified(run: RunSpec, schedule: Schedule, now: int | None = None) -> Verdict:
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        verdict = judge(run.instance, schedule, run.objective, now)
    if verdict.violations:
        raise RuntimeError(f"the schedule found is infeasible: {verdict.violations[0]}")
    return verdict


def _under_noise(nominal: Result, estimate: Estimate) -> Fields:
    """A search that met no cost at all in its scenarios has proved nothing of others."""
    return {
        "objective": estimate.value,
        "standard_error": estimate.standard_error,
        "nominal_objective": nominal.objective,
        "stopped_by": "finished" if nominal.stopped_by == "lower_bound" else nominal.stopped_by,
    }


def _setting(run: RunSpec) -> Fields:
    return {
        "instance": run.instance.name,
        "algorithm": run.algorithm.label,
        "parameters": run.parameters,
        "alpha": run.objective.goal.alpha_number,
        "goal": str(run.objective.goal),
        "budget": run.budget.limits,
        "seed": run.seed,
    }


def _schedule(run: RunSpec, schedule: Schedule, verdict: Any) -> Fields:
    costs = ("makespan", "mean_tardiness", "total_tardiness", "objective", "measures")
    return {name: getattr(verdict, name) for name in costs} | {
        "schedule": schedule,
        "best_known": run.best_known,
        "gap_percent": catalog.gap_percent(verdict.objective, run.best_known),
    }


def _front(run: RunSpec, schedules: list[Schedule], verdicts: list[Verdict]) -> Fields:
    if not (pareto := list(run.objective.goal.pareto)):
        return {}
    points = [[verdict.measures[name] for name in pareto] for verdict in verdicts]
    values = np.array(points)
    if (values[:, None] <= values).all(axis=2).sum() > len(points) or points != sorted(points):
        raise RuntimeError("by the checker's measures, the points found are no sorted front")
    front = list(map(Point, (verdict.measures for verdict in verdicts), schedules))
    return {"pareto": pareto, "front": front}


def _bound(run: RunSpec, raw: RawResult) -> Fields:
    if raw.estimate:
        return {"lower_bound": None}
    if NO_BOUND < raw.bound <= raw.cost:
        is_optimal = raw.cost == raw.bound and not run.objective.goal.pareto
        return {"lower_bound": run.objective.value(raw.bound), "proven_optimal": is_optimal}
    warnings.warn(
        f"a schedule of {run.instance.name or 'the shop'} beat its lower bound, so the result has "
        "none. The schedule is checked. The bound is a fault in gpu-fjsp; please report the shop.",
        RuntimeWarning,
        stacklevel=2,
    )
    return {"lower_bound": None}


def _effort(raw: RawResult, placement: Placement) -> Fields:
    device = placement.open()
    counts = ("evaluations", "generations", "stopped_by", "seconds", "batch_seconds", "batch_runs")
    where = {"device": device.name, "backend": device.backend, "hardware": device.hardware}
    return {name: getattr(raw, name) for name in counts} | where


def _curves(run: RunSpec, raw: RawResult) -> Fields:
    value, improvements = run.ranking.value, raw.improvements
    trace = [(seconds, cost) for seconds, cost in raw.trace if cost >= raw.cost]
    trace = _thinned(trace or [(one.seconds, one.cost) for one in improvements])
    return {
        "convergence": [(one.evaluations, value(one.cost)) for one in improvements],
        "convergence_seconds": [round(one.seconds, _TIME_DECIMALS) for one in improvements],
        "trace": [(round(seconds, _TIME_DECIMALS), value(cost)) for seconds, cost in trace],
    }


def _thinned(trace: list[tuple[float, int]]) -> list[tuple[float, int]]:
    """Of points that lie within a hundredth of their time, the last. The very first stays too."""
    return [
        point
        for index, point in enumerate(trace)
        if index in (0, len(trace) - 1) or _span_of(point[0]) != _span_of(trace[index + 1][0])
    ]


def _span_of(seconds: float) -> int:
    return math.floor(math.log(max(seconds, 10**-_TIME_DECIMALS), _TRACE_RESOLUTION))
