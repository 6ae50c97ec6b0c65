"""`solve --prove`: our search first, and then CP-SAT from its schedule."""

from collections.abc import Callable
from dataclasses import replace

from gpu_fjsp.algorithms.cpsat.algorithm import CpSat
from gpu_fjsp.devices.placement import Placement, Request
from gpu_fjsp.errors import InputError
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.progress import RawResult
from gpu_fjsp.runs.spec import RunSpec, Watch
from gpu_fjsp.solving.checking import checked
from gpu_fjsp.solving.fitting import fit
from gpu_fjsp.solving.placing import placed
from gpu_fjsp.solving.result import Result
from gpu_fjsp.solving.searching import search

_SEARCH_SHARE = 0.2
"""Of a time limit."""
_NO_LIMIT = 10**9
_LEAST_SECONDS = 0.01


def execute_with_proof(
    run: RunSpec,
    request: Request,
    watch: Watch | None,
    result_of: Callable[[RunSpec, RawResult, Placement], Result] = checked,
) -> Result:
    """Without a time limit, CP-SAT goes on until it has a proof or is interrupted."""
    if run.options.goal.pareto or run.options.online:
        raise InputError("--prove needs one objective, and a run that is not online")
    if run.options.goal.uncertainty:
        raise InputError("--prove knows only the nominal times, so it takes no --noise")
    CpSat().require_possible(run.instance, Budget(time_limit=_NO_LIMIT))
    with placed(_first_part(run), request) as (first, placement):
        (found,) = search([first], placement, watch, lambda raw: result_of(first, raw, placement))
        if found.cost == found.bound or found.stopped_by in ("interrupted", "target"):
            return result_of(first, found, placement)
        seconds = max(min(run.budget.seconds, _NO_LIMIT) - found.seconds, _LEAST_SECONDS)
        start, budget = found.schedules[0].chromosome, Budget(time_limit=seconds)
        second = replace(run, algorithm=CpSat(), budget=budget, start=start)
        both = found.followed_by(*search([second], placement, watch))
        labelled = first.algorithm.labelled(f"{first.algorithm.label}+cpsat")
        return result_of(replace(run, algorithm=labelled), both, placement)


def _first_part(run: RunSpec) -> RunSpec:
    if not run.budget.time_limit:
        return run
    budget = replace(run.budget, time_limit=run.budget.time_limit * _SEARCH_SHARE)
    return fit(
        run.instance, run.options._replace(budget=budget, limit_per=None), run.seed, run.start
    )
