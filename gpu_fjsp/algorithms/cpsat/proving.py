"""`solve --prove`: our search first, and then CP-SAT from its schedule."""

from dataclasses import replace

from gpu_fjsp.algorithms.cpsat.algorithm import CpSat
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import InputError
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.execute import execute
from gpu_fjsp.runs.result import Result
from gpu_fjsp.runs.spec import RunSpec, Watch

_SEARCH_SHARE = 0.2
"""Of a time limit."""
_NO_LIMIT = 10**9
_LEAST_SECONDS = 0.01


def search_part(run: RunSpec) -> RunSpec:
    """It first refuses what CP-SAT could not go on with."""
    if run.options.goal.pareto or run.options.online:
        raise InputError("--prove needs one objective, and a run that is not online")
    CpSat().require_possible(run.instance, Budget(time_limit=_NO_LIMIT))
    if not run.budget.time_limit:
        return run
    budget = replace(run.budget, time_limit=run.budget.time_limit * _SEARCH_SHARE)
    options = run.options._replace(budget=budget, limit_per=None)
    return replace(RunSpec.of(run.instance, options), seed=run.seed, start=run.start)


def with_proof(found: Result, run: RunSpec, placement: Placement, watch: Watch | None) -> Result:
    """Without a time limit, CP-SAT goes on until it has a proof or is interrupted."""
    if found.proven_optimal or found.stopped_by in ("interrupted", "target"):
        return found
    budget = Budget(
        time_limit=max(min(run.budget.seconds, _NO_LIMIT) - found.seconds, _LEAST_SECONDS)
    )
    proving = replace(run, algorithm=CpSat(), budget=budget, start=found.schedule.chromosome)
    (proof,) = execute([proving], placement, watch)
    later = list(zip(proof.convergence, proof.convergence_seconds, strict=True))[1:]
    return replace(
        proof,
        algorithm=f"{found.algorithm}+cpsat",
        parameters=found.parameters,
        budget=run.budget.limits,
        evaluations=found.evaluations + proof.evaluations,
        generations=found.generations,
        seconds=found.seconds + proof.seconds,
        batch_seconds=found.seconds + proof.seconds,
        convergence=found.convergence
        + [(found.evaluations + count, value) for (count, value), _ in later],
        convergence_seconds=found.convergence_seconds + [found.seconds + at for _, at in later],
        trace=found.trace
        + [(found.seconds + at, value) for at, value in proof.trace if value < found.objective],
    )
