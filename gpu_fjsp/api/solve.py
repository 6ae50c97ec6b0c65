"""One run: a batch of one."""

import dataclasses
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from typing import Any

from gpu_fjsp.algorithms import registry
from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.devices.placement import ANY_WIDTH, Placement, Request, advise_if_idle
from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.chromosome import validated
from gpu_fjsp.model.goal import Goal, WeightedSum
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.replanning.changes import start_chromosome
from gpu_fjsp.model.schedule import ScheduledOperation
from gpu_fjsp.routines.keys import valid_seed
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.runs.online import execute_any
from gpu_fjsp.runs.result import Result
from gpu_fjsp.runs.spec import RunOptions, RunSpec, Watch
from gpu_fjsp.runs.target import Target

Start = Iterable[ScheduledOperation] | str | os.PathLike[str]
log = logging.getLogger(__name__)

_SECONDS_WORTH_A_GPU = 5
"""Under a shorter limit, `auto` does not wait for a GPU to open."""


def solve(
    instance: InstanceLike,
    algorithm: registry.AlgorithmLike = registry.DEFAULT,
    *,
    alpha: float | str | None = None,
    objective: WeightedSum | None = None,
    pareto: Iterable[str] | None = None,
    online: bool = False,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    stall: int | None = None,
    time_limit: float | None = None,
    limit_per: str | None = None,
    target: float | str | None = None,
    prove: bool = False,
    start: Start | None = None,
    device: str | int = "auto",
    backend: str | None = None,
    threads: int | None = None,
    breed: str = "auto",
    watch: Watch | None = None,
) -> Result:
    """Search for a schedule, and check it.

    The first limit reached stops the run. With none, the algorithm sets its own.

    Args:
        instance: An `Instance`, or what `read` takes.
        algorithm: One of our names, or your own function of a `Run`.
        alpha: The makespan's weight against mean tardiness, from 0 to 1; by default 1.
        objective: In place of `alpha`: a measure's name, or weights by name for their sum.
        pareto: In place of either: two to four measures, whose Pareto front is asked for.
        online: Jobs and breakdowns are unknown until they come. The run then plans anew, each time
            with the whole budget.
        seed: With a counted budget, it fixes the schedule on every device.
        params: The algorithm's parameters, by name.
        generations: A limit on the generations after the first population.
        evaluations: A limit on the schedules costed.
        stall: A limit on the generations in a row that bring no better schedule.
        time_limit: A limit in seconds, without compilation. If it is the only one, `memetic`
            widens itself to fill a GPU.
        limit_per: "job", "machine", "operation" or "job-machine". The shop's count of these
            multiplies `time_limit` and `evaluations`.
        target: A value at which to stop, or a gap to the best known such as "1%".
        prove: Hand the result over to `cpsat`, until that proves it optimal or time is up.
        start: A schedule, its file or a chromosome. The result is never worse. A schedule that
            no longer fits the shop is repaired first.
        device: "auto", "cpu" or a GPU's index.
        backend: "cpp", "numba" or "numpy" on the CPU, "cupy" or "numba-cuda" on a GPU.
        threads: CPU threads; by default every core.
        breed: Where crossover and mutation run: "host", "device", or "auto" for the host unless
            the run was widened.
        watch: Called as `watch(best, evaluations, spent)` while the run goes on. It stops the run
            by returning true.
    """
    request = Request(device, backend, threads, breed)
    budget = Budget(generations, evaluations, stall, time_limit)
    chosen = registry.choose_one(algorithm, params)
    options = RunOptions(
        chosen,
        Goal.of(alpha, objective, pareto),
        budget,
        bool(online),
        None if target is None else Target.of(target),
        limit_per,
    )
    options.require_possible()
    if start is not None and online:
        raise InputError("an online run cannot start from a schedule, which knows what is to come")
    if start is not None and not chosen.takes_start:
        raise InputError(f"{chosen.label} builds one schedule and cannot improve another")
    shop = read(instance)
    run = dataclasses.replace(
        RunSpec.of(shop, options),
        seed=valid_seed(seed),
        start=None if start is None else start_chromosome(shop, lines_of(start, shop)),
    )
    if prove:
        from gpu_fjsp.algorithms.cpsat.proving import search_part, with_proof

        with placed(search_part(run), request) as (search, placement):
            return with_proof(execute_any([search], placement, watch)[0], run, placement, watch)
    with placed(run, request) as (run, placement):
        return execute_any([run], placement, watch)[0]


def lines_of(plan: Start, instance: Instance) -> list[ScheduledOperation]:
    if isinstance(plan, str | os.PathLike):
        from gpu_fjsp.formats.schedules import read_schedule

        return read_schedule(plan, instance)
    lines = list(plan) if isinstance(plan, Iterable) else [plan]
    if lines and all(isinstance(gene, Integral) for gene in lines):
        return schedule_of(instance, validated(instance, lines)).operations  # type: ignore[arg-type]
    if not all(isinstance(line, ScheduledOperation) for line in lines):
        raise InputError(f"a plan is a schedule, its file or a chromosome, not {excerpt(plan)}")
    return lines


@contextmanager
def placed(run: RunSpec, request: Request) -> Iterator[tuple[RunSpec, Placement]]:
    """An open device, and the run as wide as that can use."""
    run, placement = request.with_fallback(lambda settled: _opened(run, settled))
    log.info("%s on %s, for %s", run.algorithm.label, placement, run.budget)
    advise_if_idle(run.algorithm.footprint.threads, placement.gpu_threads)
    try:
        yield run, placement
    except MemoryError:
        raise InputError(f"{placement} has too little memory; lower the population") from None


def _opened(run: RunSpec, request: Request) -> tuple[RunSpec, Placement]:
    """A counted budget is never widened: its result must not depend on the device."""
    may_widen = run.budget.limits.keys() == {"time_limit"} and not run.options.online
    if may_widen and (widened := _widened(run, request)):
        return widened
    placement = request.place_one(run.algorithm.footprint.threads)
    placement.open()
    return run, placement


def _widened(run: RunSpec, request: Request) -> tuple[RunSpec, Placement] | None:
    algorithm, work = run.options.algorithm, (run.instance, run.objective, run.budget.seconds)
    threads = 0
    if run.budget.seconds >= _SECONDS_WORTH_A_GPU and algorithm.may_fill_a_gpu(*work):
        threads = request.place_one(ANY_WIDTH).gpu_threads or 0
    placement = request.place_one(threads)
    if placement.gpu is None:
        return None
    try:
        with (gpu := placement.open()).activated():
            widened = algorithm.widened(*work, gpu)
    except MemoryError:  # a narrow run may still fit
        return None
    if widened is None:
        return None
    if placement.breed == "auto":  # the host could not breed for so many searches
        placement = dataclasses.replace(placement, breed="device")
    return dataclasses.replace(run, algorithm=widened), placement
