"""From what the user asks for to a run on one instance, with every default resolved."""

from collections.abc import Callable

from gpu_fjsp.datasets import catalog
from gpu_fjsp.errors import InputError, unknown
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.runs.spec import NO_TARGET, RunOptions, RunSpec
from gpu_fjsp.solving.judging import require_room

_SIZES: dict[str, Callable[[Instance], int]] = {
    "job": lambda shop: shop.job_count,
    "machine": lambda shop: shop.machine_count,
    "operation": lambda shop: shop.operation_count,
    "job-machine": lambda shop: shop.job_count * shop.machine_count,
}


def require_possible(options: RunOptions) -> None:
    """Refuse options that fit no instance."""
    algorithm, goal, budget, online, target, limit_per = options
    if goal.pareto and not algorithm.makes_fronts:
        raise InputError(
            f"{algorithm.label} cannot make a Pareto front; use memetic, nsga2, or an algorithm of "
            "your own"
        )
    if target and (goal.pareto or online):
        raise InputError("a target needs one objective, and a run that is not online")
    if limit_per is not None and limit_per not in _SIZES:
        raise unknown("size for --limit-per", limit_per, _SIZES)
    if limit_per and not (budget.time_limit or budget.evaluations):
        raise InputError("--limit-per multiplies --time-limit or --evaluations; give one")
    if goal.uncertainty and not algorithm.takes_noise:
        raise InputError(f"{algorithm.label} knows only the nominal times, so it takes no --noise")
    if goal.uncertainty and online:
        raise InputError(
            "an online run is carried out with the nominal times, so it takes no --noise"
        )
    if goal.pareto and online:
        raise InputError("an online run carries out one schedule, so it cannot make a front")


def fit(
    instance: Instance,
    options: RunOptions,
    seed: int = 0,
    start: Chromosome | None = None,
    *,
    objective: Objective | None = None,
    best_known: float | None = None,
) -> RunSpec:
    """`best_known` is a makespan, in place of the catalog's."""
    algorithm, target = options.algorithm, options.target
    objective = objective or Objective.of(instance, options.goal)
    budget = options.budget or algorithm.default_budget(instance, objective)
    if options.limit_per:
        budget = budget.times(_SIZES[options.limit_per](instance))
    algorithm.require_possible(instance, budget)
    best_known = (best_known or catalog.best_known(instance)) if options.goal.is_makespan else None
    if options.goal.uncertainty:
        require_room(instance, objective, options.goal.uncertainty)
    divisor = (objective.finer if options.goal.uncertainty else objective).divisor
    target_cost = target.cost(best_known, divisor, instance.name) if target else NO_TARGET
    fitted = algorithm.fitted(instance, objective, budget)
    fitted.warn_of_unused(algorithm.changed_parameters, instance, objective)
    return RunSpec(
        instance, fitted, objective, budget, options, seed, start, best_known, target_cost
    )
