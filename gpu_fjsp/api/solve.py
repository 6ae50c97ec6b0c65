"""One run: a batch of one."""

import dataclasses
import logging
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from gpu_fjsp.algorithms import registry
from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.devices import hardware
from gpu_fjsp.devices.placement import ANY_WIDTH, Placement, Request, advise_if_idle
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.checker import check
from gpu_fjsp.model.chromosome import Chromosome, from_assignment
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import ScheduledOperation
from gpu_fjsp.routines.keys import valid_seed
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.execute import execute
from gpu_fjsp.runs.result import Result
from gpu_fjsp.runs.settings import AlgorithmSettings
from gpu_fjsp.runs.spec import RunSpec, Watch

Start = Iterable[ScheduledOperation] | str | os.PathLike[str]
log = logging.getLogger(__name__)

_SECONDS_WORTH_A_GPU = 5
"""Under a shorter limit, `auto` does not wait for a GPU to open."""


def solve(
    instance: InstanceLike,
    algorithm: registry.AlgorithmLike = registry.DEFAULT,
    *,
    alpha: float | str = 1.0,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    stall: int | None = None,
    time_limit: float | None = None,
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
        alpha: The makespan's weight against mean tardiness, from 0 to 1.
        seed: With a counted budget, it fixes the schedule on every device.
        params: The algorithm's parameters, by name.
        generations: A limit on the generations after the first population.
        evaluations: A limit on the schedules costed.
        stall: A limit on the generations in a row that bring no better schedule.
        time_limit: A limit in seconds, without compilation. If it is the only one, `memetic`
            widens itself to fill a GPU.
        start: A schedule, or its file. The result is never worse.
        device: "auto", "cpu" or a GPU's index.
        backend: "numba" or "numpy" on the CPU, "cupy" or "numba-cuda" on a GPU.
        threads: CPU threads; by default every core.
        breed: Where crossover and mutation run: "host", "device", or "auto" for the host unless
            the run was widened.
        watch: Called as `watch(best, evaluations, spent)` while the run goes on. It stops the run
            by returning true.
    """
    request = Request(device, backend, threads, breed)
    budget = Budget(generations, evaluations, stall, time_limit)
    (chosen,) = registry.choose([algorithm], params or {})
    if start is not None and not chosen.takes_start:
        raise InputError(f"{chosen.label} builds one schedule and cannot improve another")
    shop = read(instance)
    run = dataclasses.replace(
        RunSpec.of(shop, chosen, alpha, budget),
        seed=valid_seed(seed),
        start=None if start is None else _start_chromosome(shop, start),
    )
    run, placement = request.with_fallback(lambda settled: _placed(run, chosen, settled))
    log.info("%s on %s, for %s", chosen.label, placement, run.budget)
    advise_if_idle(run.algorithm.footprint.threads, placement.gpu_threads)
    try:
        return execute([run], placement, watch)[0]
    except MemoryError:
        raise InputError(f"{placement} has too little memory; lower the population") from None


def _placed(run: RunSpec, asked: AlgorithmSettings, request: Request) -> tuple[RunSpec, Placement]:
    """An open device, and the run as wide as that can use."""
    widened = _widened(run, asked, request)
    threads = run.algorithm.footprint.threads
    if widened is not None and run.budget.seconds >= _SECONDS_WORTH_A_GPU:
        threads = widened.footprint.threads
    placement = request.place_one(threads)
    placement.open()
    if widened is None or placement.gpu is None:
        return run, placement
    if placement.breed == "auto":  # the host could not breed for so many searches
        placement = dataclasses.replace(placement, breed="device")
    return dataclasses.replace(run, algorithm=widened), placement


def _widened(run: RunSpec, asked: AlgorithmSettings, request: Request) -> AlgorithmSettings | None:
    """A counted budget is never widened: its result must not depend on the device."""
    if run.budget.limits.keys() != {"time_limit"}:
        return None
    if (gpu := request.place_one(ANY_WIDTH).gpu) is None:
        return None
    searches = hardware.gpu(gpu).resident_searches
    return asked.widened(run.instance, run.objective, run.budget.seconds, searches)


def _start_chromosome(instance: Instance, start: Start) -> Chromosome:
    if isinstance(start, str | os.PathLike):
        from gpu_fjsp.formats.schedules import read_schedule

        start = read_schedule(start, instance)
    verdict = check(instance, start)
    if verdict.violations:
        raise InputError(
            f"the start schedule is infeasible: {verdict.violations[0]}; "
            "`gpufjsp check` lists every violation"
        )
    return from_assignment(instance, *np.array(verdict.sequence).T)
