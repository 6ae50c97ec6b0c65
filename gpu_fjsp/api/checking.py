"""Anyone's schedule, held to a shop and to what that reports."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from gpu_fjsp.api.times import time_now
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.checking import checker
from gpu_fjsp.model.checking.checker import Verdict, judge
from gpu_fjsp.model.goal import Goal, WeightedSum
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.replanning.against_reports import Planned, under_reports
from gpu_fjsp.model.replanning.stamps import all_lines
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation


def check(
    instance: Instance,
    schedule: Iterable[ScheduledOperation],
    alpha: object = None,
    *,
    objective: WeightedSum | None = None,
    at: Any = None,
) -> Verdict:
    """Verify a schedule against the instance, and cost it if it is feasible.

    Args:
        instance: The shop.
        schedule: A `Schedule`, or lines such as `read_schedule` returns.
        alpha: The makespan's weight in the objective; by default 1.
        objective: In place of `alpha`, as in `solve`.
        at: The time or date of a replanning. A line whose setup begins before it is a fact, and
            is held to the shop's reports, but not to its times.
    """
    goal = Goal.of(alpha, objective)
    Objective.of(instance.listed, goal)  # refuses what the shop cannot measure
    shop, lines, now, faults = planned(instance, schedule, at)
    if faults and not lines:
        return Verdict(faults)
    verdict = judge(shop, lines, Objective.of_part(shop, goal, shop.job_count), now)
    if faults:
        return Verdict(faults + verdict.violations)
    measures = {
        name: one for name, one in verdict.measures.items() if name in instance.listed.measures
    }
    return replace(verdict, measures=measures)


def planned(instance: Instance, schedule: Iterable[ScheduledOperation], at: Any) -> Planned:
    time = None if at is None else time_now(at, instance)
    if isinstance(schedule, Schedule):
        if schedule.instance is instance and time is None and not instance.reports:
            return Planned(instance, schedule, None, [])
        schedule = all_lines(schedule) if schedule.replanned else schedule
    return under_reports(instance, schedule, time)


def fitting(instance: Instance, schedule: Iterable[ScheduledOperation], at: Any) -> Planned:
    """For a question that only a feasible plan can answer."""
    found = kept, lines, now, faults = planned(instance, schedule, at)
    hint = "; the shop may have changed, or a replanned plan lack its --at" * (at is None)
    if faults := faults or judge(kept, lines, Objective.of(kept, Goal.of(1)), now).violations:
        raise InputError(f"the plan does not fit the shop: {faults[0]}{hint}")
    return found


def as_schedule(instance: Instance, lines: Iterable[ScheduledOperation]) -> Schedule:
    """A `Schedule` of feasible lines, with their own times.

    Args:
        instance: The shop.
        lines: Such as `read_schedule` returns.
    """
    listed = list(lines)
    if instance.reports and instance.reports.bind and not check(instance, listed).violations:
        shop, own, now, _ = planned(instance, listed, None)
        return checker.schedule_of_lines(shop, own, now)
    return checker.schedule_of_lines(instance, (one for one in listed if one.fact != Fact.GONE))
