"""Scenarios, and how a plan fares in them."""

import warnings
from collections.abc import Sized
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.api.checking import fitting
from gpu_fjsp.api.plans import Plan, lines_of
from gpu_fjsp.api.times import time_now
from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.devices.placement import ANY_WIDTH, Request
from gpu_fjsp.errors import InputError, InputWarning, warn
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.replanning.changes import start_chromosome
from gpu_fjsp.model.replanning.cut import Cut
from gpu_fjsp.model.replanning.notices import unfinished_jobs
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.model.uncertainty import Noise, valid_count
from gpu_fjsp.routines.keys import Stream, valid_seed
from gpu_fjsp.routines.scenarios import drawn
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.solving.judging import portions
from gpu_fjsp.solving.simulating import Simulation, simulated


def scenarios(instance: InstanceLike, count: int, noise: str, seed: int = 0) -> NDArray[np.float64]:
    """Factors of the processing times, as [scenario, operation], each drawn by itself.

    Args:
        instance: An `Instance`, or what `read` takes.
        count: How many scenarios. More of them begin with the same ones.
        noise: "lognormal:CV", which has mean 1; "uniform:LOW-HIGH"; or "triangular:LOW-MODE-HIGH".
        seed: It fixes them. A run of that seed is judged in the first 2,048.
    """
    law, seed, shop = Noise.of(noise), valid_seed(seed), read(instance)
    limits.FACTORS.enforce(valid_count(count) * shop.operation_count)
    factors = np.empty((count, shop.operation_count))
    for some in portions(count, shop):
        factors[some.start : some.stop] = drawn(
            law, shop.operation_count, some, seed, Stream.SCENARIOS
        )
    return factors


def simulate(
    instance: InstanceLike,
    plan: Plan,
    noise: str | ArrayLike,
    scenarios: int = 1000,
    *,
    seed: int = 0,
    at: float | str | datetime | None = None,
    device: str | int = "auto",
    backend: str | None = None,
    threads: int | None = None,
) -> Simulation:
    """Carry a plan out in many scenarios, with its machines, workers and orders kept.

    Args:
        instance: The shop.
        plan: A feasible schedule, or its file.
        noise: As in `scenarios`; or your own factors, as [scenario, operation].
        scenarios: How many are drawn.
        seed: It fixes them.
        at: As in `check`, for a plan from `replan`. What has begun by then is certain.
        device: As in `Evaluator`.
        backend: Likewise.
        threads: Likewise.
    """
    law = Noise.of(noise) if isinstance(noise, str) or not isinstance(noise, Sized) else noise
    count = valid_count(scenarios if isinstance(law, Noise) else len(law))
    shop, seed = read(instance), valid_seed(seed)
    limits.FACTORS.enforce(count * shop.operation_count)
    whole, rest = _decoded(shop, plan, at)
    opened = Request(device, backend, threads).open_one(ANY_WIDTH).open()
    simulation = simulated(whole, rest, law, count, seed, opened)
    unfinished = unfinished_jobs(shop)
    return replace(
        simulation, jobs=[job for job in simulation.jobs if job["name"] not in unfinished]
    )


def _decoded(shop: Instance, plan: Plan, at: Any) -> tuple[Schedule, Schedule]:
    """The whole plan, and the part of it that has not begun."""
    lines = lines_of(plan, shop)
    fitting(shop, lines, at)
    is_plain = not (shop.reports and shop.reports.bind) and not any(one.pinned for one in lines)
    if at is None and is_plain:
        if any(line.fact for line in lines):
            warn("the plan is from `replan`; without its --at, what had begun is uncertain too")
        whole = schedule_of(shop, start_chromosome(shop, lines))
        return whole, whole
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        cut = Cut(shop, lines, 0 if at is None else time_now(at, shop), trust="plan", freeze=None)
    if cut.rest is None:
        raise InputError("every operation has begun, so nothing is left to chance")
    rest = schedule_of(cut.rest_with_pins, cut.repaired_plan())
    return cut.joined(rest), rest
