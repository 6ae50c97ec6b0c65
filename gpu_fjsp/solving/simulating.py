"""How a plan fares in many scenarios."""

from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.device import Device
from gpu_fjsp.devices.evaluation import TickEvaluator
from gpu_fjsp.devices.scenario_evaluation import ScenarioEvaluator
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.checking.timetable import tabulate
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.jobs import NEVER_DUE
from gpu_fjsp.model.measures import ALL_MEASURES, MEASURES, PLACES
from gpu_fjsp.model.questions.critical import critical_machines
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.model.stretching import EXTRA_DECIMALS, FINER
from gpu_fjsp.model.uncertainty import Noise, estimate
from gpu_fjsp.routines.keys import Stream
from gpu_fjsp.routines.records import ENDS, STARTS
from gpu_fjsp.routines.scenarios import drawn
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.solving.judging import portions

QUANTILES = 0.05, 0.25, 0.5, 0.75, 0.9, 0.95
_SAFE = 0.9


@dataclass(frozen=True)
class Simulation:
    """A plan in many scenarios. Times are in the shop's unit, and chances are from 0 to 1.

    Attributes:
        instance: The shop's name.
        noise: As it was given.
        scenarios: How many there were.
        seed: That of `scenarios`, which gives the same ones.
        measures: By name, a dict with `nominal`, `mean`, `standard_error` and `quantiles`. The
            nominal value is that with the shop's own times, and with everything as early as it can
            be. A quantile is the least value that so many scenarios keep to.
        jobs: A dict for each: its `name`, `due`, `nominal_end`, `mean_end`, `end_90`, which is kept
            in 90% of the scenarios, and `on_time`, which is 1 without a due date. Where the shop
            has a clock, `due_date`, `nominal_date` and `date_90` are dates.
        machines: A dict for each: its `name`, and how often it is on a `critical` path.
        values: By measure, an array of its value in each scenario.
    """

    instance: str
    noise: str
    scenarios: int
    seed: int
    measures: dict[str, dict[str, Any]]
    jobs: list[dict[str, Any]]
    machines: list[dict[str, Any]]
    values: dict[str, NDArray[np.float64]] = field(repr=False, compare=False)

    def facts(self) -> dict[str, Any]:
        """All but the `values`, as `--json` prints them."""
        jobs = [
            {key: one.isoformat() if isinstance(one, datetime) else one for key, one in job.items()}
            for job in self.jobs
        ]
        return {key: one for key, one in vars(self).items() if key != "values"} | {"jobs": jobs}


class _Outcomes(NamedTuple):
    """Each has the scenarios as its last axis, and counts in their ticks."""

    measures: NDArray[np.int64]
    completions: NDArray[np.int32]
    is_critical: NDArray[np.bool_]


def simulated(
    whole: Schedule, rest: Schedule, noise: Noise | Any, count: int, seed: int, device: Device
) -> Simulation:
    """Only the `rest` is left to chance. It may be the `whole` plan. Both are decoded ones.

    In place of a noise it takes factors.
    """
    shop, evaluator = rest.instance, ScenarioEvaluator(rest.instance, device)
    with device.activated():
        nominal = TickEvaluator(shop, device).evaluate(rest.chromosome[None], measures=ALL_MEASURES)
        parts = [
            _played(evaluator, rest, _factors(noise, shop, some, seed))
            for some in portions(count, shop)
        ]
    outcomes = _Outcomes(*(np.hstack(own) for own in zip(*parts, strict=True)))
    values, measures = {}, {}
    for place, name in enumerate(MEASURES):
        if name in whole.shop.listed.measures:
            values[name] = outcomes.measures[place] / evaluator.longest.scale_of(name)
            measures[name] = _summary(values[name], shop.measured(name, nominal.measures[place])[0])
    _add_begun_work(whole, outcomes)
    completions = dict(zip(shop.job_names, outcomes.completions, strict=True))
    shares = dict(zip(shop.machines, outcomes.is_critical.mean(axis=1).tolist(), strict=True))
    jobs = [
        _job(whole.instance, job, end, completions.get(whole.instance.job_names[job]))
        for job, end in enumerate(whole.completion_ticks.tolist())
    ]
    machines = [{"name": name, "critical": shares[name]} for name in shop.listed_machines]
    noise = str(noise) if isinstance(noise, Noise) else "given factors"
    return Simulation(whole.shop.name, noise, count, seed, measures, jobs, machines, values)


def _factors(noise: Noise | Any, shop: Instance, scenarios: range, seed: int) -> Any:
    if isinstance(noise, Noise):
        return drawn(noise, shop.operation_count, scenarios, seed, Stream.SCENARIOS)
    return noise[scenarios.start : scenarios.stop]


def _played(evaluator: ScenarioEvaluator, plan: Schedule, factors: NDArray[Any]) -> _Outcomes:
    evaluator.load(factors)
    longest = evaluator.longest
    schedule = schedule_of(longest, plan.chromosome)
    genes, demands = (
        schedule.chromosome[None],
        Demands(longest, tabulate(longest, schedule)[0], None),
    )
    values, starts = evaluator.each(genes, ALL_MEASURES, details=True, row_time=STARTS)
    _, ends = evaluator.each(genes, ALL_MEASURES, row_time=ENDS)
    measures, completions, _ = np.split(values[:, 0], np.cumsum([len(MEASURES), longest.job_count]))
    is_critical = critical_machines(
        demands, starts[0].astype(np.int64), ends[0].astype(np.int64), measures[PLACES["makespan"]]
    )
    return _Outcomes(measures.copy(), completions.astype(np.int32), is_critical)


def _add_begun_work(whole: Schedule, outcomes: _Outcomes) -> None:
    """It is critical where it ends last itself."""
    shop = whole.instance
    for line, option, end in zip(whole, shop.options[whole.chromosome], whole.ends, strict=True):
        if line.fact:
            left = FINER * int(end + shop.waits[option["operation"]])
            outcomes.is_critical[option["machine"]] |= outcomes.measures[PLACES["makespan"]] == left


def _quantile(values: NDArray[Any], share: float) -> Any:
    return np.quantile(values, share, method="inverted_cdf").item()


def _summary(values: NDArray[np.float64], nominal: float) -> dict[str, Any]:
    mean, error = estimate(values, risk=Fraction(0))
    quantiles = {str(share): _quantile(values, share) for share in QUANTILES}
    return {
        "nominal": float(nominal),
        "mean": mean,
        "standard_error": error if len(values) > 1 else None,
        "quantiles": quantiles,
    }


def _job(shop: Instance, job: int, nominal: int, ends: NDArray[Any] | None) -> dict[str, Any]:
    """One that is over, or has only work that has begun, has no `ends` of its own."""
    ends = np.array([nominal * FINER]) if ends is None else ends
    due, scale = int(shop.due[job]), FINER * 10**shop.decimals
    found = {
        "name": shop.job_names[job],
        "due": None if due == NEVER_DUE else shop.time(due),
        "nominal_end": shop.time(nominal),
        "mean_end": round(float(ends.mean() / scale), shop.decimals + EXTRA_DECIMALS),
        "end_90": _quantile(ends, _SAFE) / scale,
        "on_time": float((ends.astype(np.int64) <= due * FINER).mean()),
    }
    if shop.clock is None:
        return found
    times = {
        "due_date": found["due"],
        "nominal_date": found["nominal_end"],
        "date_90": found["end_90"],
    }
    return found | {
        key: None if one is None else shop.clock.date(one) for key, one in times.items()
    }
