"""Answers to a planner's questions."""

from datetime import datetime

from gpu_fjsp.api.checking import fitting
from gpu_fjsp.api.plans import Plan, lines_of
from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.errors import InputError, excerpt, warn
from gpu_fjsp.model.questions.comparison import Comparison, comparison_of
from gpu_fjsp.model.questions.explanation import Explanation, explanation_of
from gpu_fjsp.model.replanning.notices import unfinished_jobs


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
    kept, lines, now, _ = fitting(shop, lines_of(plan, shop), at)
    if job in shop.listed.job_names and job not in kept.job_names:
        raise InputError(f"job {excerpt(job)} is done or on hold, and has no line in the plan")
    if cause := unfinished_jobs(shop).get(job):
        warn(f"job {excerpt(job)} is {cause}, so its end is only that of the steps in the plan")
    return explanation_of(kept, lines, job, now)


def compare(instance: InstanceLike, old: Plan, new: Plan) -> Comparison:
    """What one plan changes of another, and which jobs win and lose.

    Args:
        instance: The shop. It gives the names and the due dates; the plans are not checked.
        old: A schedule, or its file.
        new: Likewise.
    """
    shop = read(instance)
    return comparison_of(shop, lines_of(old, shop), lines_of(new, shop))
