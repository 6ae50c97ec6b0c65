"""A new plan for a shop that has changed while an old one was being run."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from gpu_fjsp.algorithms import registry
from gpu_fjsp.api.plans import Plan, lines_of
from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.devices.placement import Request
from gpu_fjsp.errors import InputError, located
from gpu_fjsp.model.extensions.clock import parse_time
from gpu_fjsp.model.goal import Goal, WeightedSum
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.replanning.cut import Cut
from gpu_fjsp.routines.keys import valid_seed
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.spec import RunOptions, Watch
from gpu_fjsp.solving.fitting import require_possible
from gpu_fjsp.solving.replanning import Replanning
from gpu_fjsp.solving.result import Result


def replan(
    instance: InstanceLike,
    plan: Plan,
    at: float | str | datetime,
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
) -> Result:
    """Plan anew what has not begun. The result is the whole schedule, with its `changes`.

    Args:
        instance: The shop as it is now.
        plan: The schedule that was being run, or its file. It may hold actual times.
        at: The time now, or its date. A line whose setup began before it is a fact.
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
    """
    request = Request(device, backend, threads, breed)
    budget = Budget(generations, evaluations, stall, time_limit)
    chosen = registry.choose_one(algorithm, params)
    options = RunOptions(chosen, Goal.of(alpha, objective, pareto), budget, limit_per=limit_per)
    require_possible(options)
    shop = read(instance)
    with located("at"):
        now = parse_time(at, shop.clock)
    cut = Cut(shop, lines_of(plan, shop), now)
    if cut.rows and all(row.machine is None for row in cut.rows):
        raise InputError("the plan is for another shop: it has none of this one's machines")
    replanning = Replanning(cut, Objective.of(cut.whole, options.goal), options, valid_seed(seed))
    return replanning.execute(request, watch)
