"""The value of a run under noise, from scenarios that its search never saw."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.devices.scenario_evaluation import ScenarioEvaluator
from gpu_fjsp.errors import InputError
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import PLACES, names_in
from gpu_fjsp.model.objective import Objective, most_measures
from gpu_fjsp.model.stretching import stretched
from gpu_fjsp.model.uncertainty import Uncertainty, estimate
from gpu_fjsp.routines.keys import Stream
from gpu_fjsp.routines.records import LANES
from gpu_fjsp.routines.scenarios import drawn
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.runs.progress import Estimate, Improvement, RawResult
from gpu_fjsp.runs.spec import RunSpec
from gpu_fjsp.runs.trials import Trials, scenario_weights

FRESH_SCENARIOS = 2048
_MOST_RISK = Fraction(99, 100)
_MOST_DRAWN_AT_ONCE = 2**22
"""Factors"""


def require_room(instance: Instance, objective: Objective, uncertainty: Uncertainty) -> None:
    if uncertainty.risk > _MOST_RISK:
        raise InputError(
            f"a run's risk is at most {float(_MOST_RISK)}: beyond that, too few of the "
            f"{FRESH_SCENARIOS:,} fresh scenarios are left to judge it"
        )
    limits.FACTORS.enforce(uncertainty.scenarios * instance.operation_count)
    longest = stretched(instance, uncertainty.noise.most)
    most = most_measures(longest, longest.horizon).values()
    pairs = zip(scenario_weights(objective.finer).tolist(), most, strict=True)
    if (
        max(uncertainty.scenarios, LANES) * sum(weight * one for weight, one in pairs)
        > limits.MAX_COST
    ):
        raise InputError(
            f"costs on {instance.name or 'the shop'} could overflow in scenarios; give smaller "
            "weights, or take fewer scenarios"
        )


def judged(run: RunSpec, raw: RawResult) -> RawResult:
    """In the search's own scenarios, the result is no worse than the start, which wins a tie."""
    if (uncertainty := run.objective.goal.uncertainty) is None:
        return raw
    rivals = [raw.schedules[0].chromosome, *([] if run.start is None else [run.start])]
    found, *of_start = (
        Trials(cpu_device(), [run], uncertainty).costs_from_host(np.array(rivals)).tolist()
    )
    if found != raw.cost:
        raise RuntimeError("the search and the host disagree on a cost in scenarios")
    if run.start is not None and of_start[0] <= found:
        schedules, improvements = (
            [schedule_of(run.instance, run.start)],
            [Improvement(1, 0, of_start[0])],
        )
        raw = raw._replace(
            schedules=schedules, cost=of_start[0], improvements=improvements, trace=()
        )
    return raw._replace(
        estimate=fresh_estimate(run.instance, run.objective, raw.schedules[0].chromosome, run.seed)
    )


def fresh_estimate(
    instance: Instance, objective: Objective, chromosome: np.ndarray, seed: int
) -> Estimate:
    """Runs of one seed meet the same scenarios, so their values can be paired."""
    uncertainty, ranking = objective.goal.uncertainty, objective.finer
    assert uncertainty is not None
    weights = scenario_weights(ranking)[[PLACES[name] for name in names_in(objective.measures)]]
    evaluator, costs = ScenarioEvaluator(instance, cpu_device()), []
    for some in portions(FRESH_SCENARIOS, instance):
        evaluator.load(
            drawn(uncertainty.noise, instance.operation_count, some, seed, Stream.SCENARIOS)
        )
        costs.append(weights @ evaluator.each(chromosome[None], objective.measures).values[:, 0])
    mean, error = estimate(np.concatenate(costs), uncertainty.risk)
    return Estimate(mean / ranking.divisor, error / ranking.divisor)


def portions(scenarios: int, instance: Instance) -> Iterator[range]:
    """So many at a time that memory stays bounded."""
    at_once = max(_MOST_DRAWN_AT_ONCE // instance.operation_count, LANES)
    return (range(first, min(first + at_once, scenarios)) for first in range(0, scenarios, at_once))
