"""One run: a batch of one."""

import dataclasses
import logging
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from gpu_fjsp.algorithms import registry
from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.devices.placement import Request
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.checker import check
from gpu_fjsp.model.chromosome import Chromosome, from_assignment
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import ScheduledOperation
from gpu_fjsp.routines.keys import valid_seed
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.execute import execute
from gpu_fjsp.runs.spec import Result, RunSpec, Watch

Start = Iterable[ScheduledOperation] | str | os.PathLike[str]
log = logging.getLogger(__name__)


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
    breed: str = "host",
    watch: Watch | None = None,
) -> Result:
    """Search for a schedule. With a `start` schedule or file, the result is never worse than it."""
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
    placement = request.place_one(run.algorithm.footprint.width)
    log.info("%s on %s, for %s", chosen.label, placement, run.budget)
    advise_if_idle(run.algorithm.footprint.width, placement.gpu_threads)
    try:
        return execute([run], placement, watch)[0]
    except MemoryError:
        raise InputError(f"{placement} has too little memory; lower the population") from None


def advise_if_idle(width: int, gpu_threads: int | None) -> None:
    if gpu_threads and 4 * width < gpu_threads:
        log.warning(
            "the GPU will be mostly idle: about %d chromosomes at once fill it, and this has %d; "
            "give `bench` more instances or seeds, or use --param islands=N",
            gpu_threads,
            width,
        )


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
