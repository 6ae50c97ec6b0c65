"""Where a lone run goes: an open device, and the run as wide as that can use."""

import dataclasses
import logging
from collections.abc import Iterator
from contextlib import contextmanager

from gpu_fjsp.devices.placement import ANY_WIDTH, Placement, Request, advise_if_idle
from gpu_fjsp.errors import InputError
from gpu_fjsp.runs.spec import RunSpec

log = logging.getLogger(__name__)

_SECONDS_WORTH_A_GPU = 5
"""Under a shorter limit, `auto` does not wait for a GPU to open."""


@contextmanager
def placed(run: RunSpec, request: Request) -> Iterator[tuple[RunSpec, Placement]]:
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
