"""A batch of runs in, checked results out."""

from collections.abc import Sequence

from gpu_fjsp.api.operators import schedule_of
from gpu_fjsp.datasets import catalog
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.model.checker import check
from gpu_fjsp.routines.compilation import clock
from gpu_fjsp.runs.spec import Finding, Result, RunSpec, Watch


def execute(
    runs: Sequence[RunSpec], placement: Placement, watch: Watch | None = None
) -> list[Result]:
    """The runs must have one algorithm with one number of slots, and one time limit."""
    device = placement.open()
    started = clock()
    findings = runs[0].algorithm.execute(runs, placement, watch)
    seconds = clock() - started
    work = [
        found.evaluations * run.instance.operation_count
        for run, found in zip(runs, findings, strict=True)
    ]
    total = sum(work)
    return [
        _checked_result(
            run,
            finding,
            seconds=seconds * (share / total),
            batch_seconds=seconds,
            batch_runs=len(runs),
            device=device.name,
            backend=device.backend,
            hardware=device.hardware,
        )
        for run, finding, share in zip(runs, findings, work, strict=True)
    ]


def _checked_result(run: RunSpec, finding: Finding, **circumstances: object) -> Result:
    instance, objective = run.instance, run.objective
    schedule = schedule_of(instance, finding.chromosome)
    verdict = check(instance, schedule, float(objective.alpha))
    if verdict.violations:
        raise RuntimeError(f"the schedule found is infeasible: {verdict.violations[0]}")
    if verdict.objective != objective.value(finding.cost) or finding.cost < finding.bound:
        raise RuntimeError(
            f"the search reports {objective.value(finding.cost)} and a lower bound of "
            f"{objective.value(finding.bound)}, but the checker finds {verdict.objective}"
        )
    best_known = catalog.best_known(instance) if objective.alpha == 1 else None
    facts = {
        "instance": instance.name,
        "algorithm": run.algorithm.label,
        "parameters": run.algorithm.parameters,
        "alpha": float(objective.alpha),
        "budget": run.budget.limits,
        "seed": run.seed,
        "makespan": verdict.makespan,
        "mean_tardiness": verdict.mean_tardiness,
        "total_tardiness": verdict.total_tardiness,
        "objective": verdict.objective,
        "lower_bound": objective.value(finding.bound),
        "best_known": best_known,
        "gap_percent": catalog.gap_percent(verdict.objective, best_known),
        "evaluations": finding.evaluations,
        "generations": finding.generations,
        "stopped_by": finding.stopped_by,
        "convergence": [(count, objective.value(cost)) for count, cost in finding.convergence],
    }
    return Result(**facts, **circumstances, schedule=schedule)  # type: ignore[arg-type]
