"""Answers to a planner's questions."""

from datetime import datetime

from gpu_fjsp.api.plans import Plan, lines_of
from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.errors import located
from gpu_fjsp.model.checking.timetable import in_ticks
from gpu_fjsp.model.extensions.clock import parse_time
from gpu_fjsp.model.questions.comparison import Comparison, comparison_of
from gpu_fjsp.model.questions.explanation import Explanation, explanation_of


def explain(
    instance: InstanceLike, plan: Plan, job: str, *, at: float | str | datetime | None = None
) -> Explanation:
    """Why a job ends when it does.

    Args:
        instance: The shop.
        plan: A feasible schedule, or its file.
        job: The job's name.
        at: As in `check`, for a plan from `replan`.
    """
    shop = read(instance)
    with located("at"):
        now = None if at is None else in_ticks(shop, parse_time(at, shop.clock))
    return explanation_of(shop, lines_of(plan, shop), job, now)


def compare(instance: InstanceLike, old: Plan, new: Plan) -> Comparison:
    """What one plan changes of another, and which jobs win and lose.

    Args:
        instance: The shop. It gives the names and the due dates; the plans are not checked.
        old: A schedule, or its file.
        new: Likewise.
    """
    shop = read(instance)
    return comparison_of(shop, lines_of(old, shop), lines_of(new, shop))
