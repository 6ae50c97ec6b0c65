"""A batch of runs in, checked results out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Protocol, cast

from gpu_fjsp.datasets import catalog
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import DeviceError
from gpu_fjsp.model.checker import check
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.runs.ledger import Account, Ledger
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.runs.result import Result
from gpu_fjsp.runs.spec import RunSpec, Watch

_TIME_DECIMALS = 6


class Solver(Protocol):
    """What the algorithms above add to their settings."""

    def find_schedules(self, ledger: Ledger, placement: Placement) -> list[Schedule]:
        """Make the ledger's runs. Returns the best schedule of each."""


def execute(
    runs: Sequence[RunSpec], placement: Placement, watch: Watch | None = None
) -> list[Result]:
    """The runs must have one algorithm with one number of slots, and one time limit."""
    placement.open()
    ledger = Ledger(runs, watch)
    try:
        schedules = cast(Solver, runs[0].algorithm).find_schedules(ledger, placement)
    except DeviceError as error:
        if ledger.kept:
            error.result = _rescued(ledger, placement)
        raise
    accounts = [ledger.account(run) for run in range(len(runs))]
    return _results(ledger, accounts, schedules, placement)


def _rescued(ledger: Ledger, placement: Placement) -> Result:
    chromosome, cost = cast(tuple[Any, int], ledger.kept)
    account = ledger.account(0)
    improvements = [one for one in account.improvements if one.cost >= cost]
    account = account._replace(cost=cost, improvements=improvements, stopped_by="device_error")
    schedule = schedule_of(ledger.specs[0].instance, chromosome)
    return _results(ledger, [account], [schedule], placement)[0]


def _results(
    ledger: Ledger, accounts: list[Account], schedules: list[Schedule], placement: Placement
) -> list[Result]:
    seconds, device = ledger.elapsed(), placement.open()
    work = [one.evaluations * len(rows) for one, rows in zip(accounts, schedules, strict=True)]
    total_work = sum(work)
    return [
        _checked_result(
            run,
            account,
            schedule,
            seconds=seconds * (own_work / total_work),
            batch_seconds=seconds,
            batch_runs=len(accounts),
            device=device.name,
            backend=device.backend,
            hardware=device.hardware,
        )
        for run, account, schedule, own_work in zip(
            ledger.specs, accounts, schedules, work, strict=True
        )
    ]


def _checked_result(
    run: RunSpec, account: Account, schedule: Schedule, **circumstances: Any
) -> Result:
    instance, objective = run.instance, run.objective
    if schedule.instance is not instance:  # a batch holds equal instances once, under one name
        schedule = replace(schedule, instance=instance)
    verdict: Any = check(instance, schedule, float(objective.alpha))
    if verdict.violations:
        raise RuntimeError(f"the schedule found is infeasible: {verdict.violations[0]}")
    if verdict.objective != objective.value(account.cost) or account.cost < account.bound:
        raise RuntimeError(
            f"the search reports {objective.value(account.cost)} and a lower bound of "
            f"{objective.value(account.bound)}, but the checker finds {verdict.objective}"
        )
    best_known = catalog.best_known(instance) if objective.is_makespan else None
    return Result(
        instance=instance.name,
        algorithm=run.algorithm.label,
        parameters=run.algorithm.parameters,
        alpha=float(objective.alpha),
        budget=run.budget.limits,
        seed=run.seed,
        makespan=verdict.makespan,
        mean_tardiness=verdict.mean_tardiness,
        total_tardiness=verdict.total_tardiness,
        objective=verdict.objective,
        measures=verdict.measures,
        lower_bound=objective.value(account.bound),
        best_known=best_known,
        gap_percent=catalog.gap_percent(verdict.objective, best_known),
        evaluations=account.evaluations,
        generations=account.generations,
        stopped_by=account.stopped_by,
        convergence=[(one.evaluations, objective.value(one.cost)) for one in account.improvements],
        convergence_seconds=[round(one.seconds, _TIME_DECIMALS) for one in account.improvements],
        schedule=schedule,
        **circumstances,
    )
