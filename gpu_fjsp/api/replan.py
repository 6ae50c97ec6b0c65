"""A new plan for a shop that has changed while an old one was being run."""

import warnings
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any

from gpu_fjsp.algorithms import registry
from gpu_fjsp.api.plans import Plan, lines_of
from gpu_fjsp.api.times import duration_of, time_now
from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.devices.placement import Request
from gpu_fjsp.errors import InputError, InputWarning, located
from gpu_fjsp.model.goal import Goal, WeightedSum
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.replanning import notices
from gpu_fjsp.model.replanning.cut import Cut
from gpu_fjsp.model.ticks import Number
from gpu_fjsp.routines.keys import valid_seed
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.spec import RunOptions, Watch
from gpu_fjsp.solving.fitting import require_possible
from gpu_fjsp.solving.replanning import Replanning
from gpu_fjsp.solving.result import Result


def replan(
    instance: InstanceLike,
    plan: Plan,
    at: Number | str | datetime,
    algorithm: registry.AlgorithmLike = registry.DEFAULT,
    *,
    alpha: float | str | None = None,
    objective: WeightedSum | None = None,
    pareto: Iterable[str] | None = None,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    stall: int | None = None,
    time_limit: float | None = None,
    limit_per: str | None = None,
    device: str | int = "auto",
    backend: str | None = None,
    threads: int | None = None,
    breed: str = "auto",
    watch: Watch | None = None,
    trust: str | None = None,
    freeze: float | str | timedelta | None = None,
    noise: str | None = None,
    risk: float | str | None = None,
    scenarios: int | None = None,
) -> Result:
    """Plan anew what has not begun. The result is the whole schedule, with its `changes`.

    Args:
        instance: The shop as it is now.
        plan: The schedule that was being run, or its file. It may hold actual times.
        at: The time now, or its date. What the shop reports beats what the plan assumed.
        algorithm: As in `solve`.
        alpha: As in `solve`.
        objective: As in `solve`. It may also weigh "moved_operations".
        pareto: As in `solve`, likewise.
        seed: As in `solve`.
        params: As in `solve`.
        generations: As in `solve`.
        evaluations: As in `solve`.
        stall: As in `solve`.
        time_limit: As in `solve`.
        limit_per: As in `solve`, by what is left to plan.
        device: As in `solve`.
        backend: As in `solve`.
        threads: As in `solve`.
        breed: As in `solve`.
        watch: As in `solve`.
        trust: Who is right about an operation with no clear report: the "shop", so that it has
            not started, or the "plan". By default the shop, once a sheet shows work on the plan.
        freeze: Pin every line that starts within this time, which may be text such as "8 h".
        noise: As in `solve`. It falls on what has not begun.
        risk: As in `solve`.
        scenarios: As in `solve`.
    """
    request = Request(device, backend, threads, breed)
    budget = Budget(generations, evaluations, stall, time_limit)
    chosen = registry.choose_one(algorithm, params)
    goal = Goal.of(alpha, objective, pareto).under(noise, risk, scenarios)
    options = RunOptions(chosen, goal, budget, limit_per=limit_per)
    require_possible(options)
    shop = read(instance)
    now, lines = time_now(at, shop), lines_of(plan, shop)
    if lines and {line.machine for line in lines}.isdisjoint(shop.machines):
        raise InputError("the plan is for another shop: it has none of this one's machines")
    with located("freeze"):
        frozen = 0 if freeze is None else duration_of(freeze, shop)
    cut, unpinned = Cut(shop, lines, now, trust=trust, freeze=frozen), None
    notices.warn_of_holds(shop)
    notices.warn_of_dropped_edits(cut)
    notices.warn_of_gone(cut)
    if cut.has_pins:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            unpinned = Cut(shop, lines, now, trust=trust, freeze=None, decimals=cut.whole.decimals)
    objective_of_whole = Objective.of(cut.whole, options.goal)
    replanning = Replanning(cut, objective_of_whole, options, valid_seed(seed), unpinned)
    result = replanning.execute(request, watch)
    notices.warn_of_late_pins(cut, result.schedule)
    return result
