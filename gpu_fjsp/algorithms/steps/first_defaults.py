"""The defaults of the searches that first schedules get, and of what follows from those.

They depend on the budget: `seconds` is a member's nominal time in an epoch, and each share is of
that.
"""

from functools import lru_cache

import numpy as np

from gpu_fjsp.algorithms.steps import scales, sizing
from gpu_fjsp.algorithms.steps.defaults import Values
from gpu_fjsp.algorithms.steps.parameters import MOST_COUNT, MOST_STEPS
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.setup_ranges import cheap_setup
from gpu_fjsp.routines.methods import JobAnnealing, Sweeps
from gpu_fjsp.routines.records import MOST_WIDTH, MOST_WINDOW

_LEAST_JOB_SHARE = 0.1
"""Of the cost."""
_MOST_SMALL_OPERATIONS = 150
"""Tabu search and annealing find their own way through such a shop."""
_MOST_JOB_ANNEALED_OPERATIONS = 1000
_MOST_CROSSED_OPERATIONS = 600
"""Where the jobs' order counts. In a larger shop, annealing cannot mend what crossover breaks."""
_CLOSENESS, _PLAIN_JOBS_CLOSENESS = 0.5, 0.8
"""The second where the jobs' order counts and there are no setups."""


def first_parameters(shop: Instance, objective: Objective, seconds: float) -> Values:
    rows, is_rigid = shop.operation_count, len(shop.options) == shop.operation_count
    is_large = rows > _MOST_SMALL_OPERATIONS
    job_share = scales.job_share(shop, scales.first_aim(shop, objective))
    orders_jobs = rows > sizing.MOST_TINY_OPERATIONS and job_share >= _LEAST_JOB_SHARE

    orders_plain_jobs = orders_jobs and not shop.has_setups
    anneals_jobs = orders_plain_jobs and is_rigid and rows <= _MOST_JOB_ANNEALED_OPERATIONS
    job_annealing = _job_annealing(shop, seconds * anneals_jobs)
    has_beam = (orders_plain_jobs or (orders_jobs and is_large)) and not job_annealing["job_steps"]
    is_plain = not (shop.has_setups or shop.has_extensions or shop.has_ties)
    sweeps = is_large and objective.is_makespan and is_plain
    return {
        **_beam(shop, seconds * has_beam),
        **job_annealing,
        **_sweeps(shop, seconds * (sweeps and sizing.has_short_steps(Sweeps, shop))),
        "work_weight": _work_weight(shop),
        "closeness": _PLAIN_JOBS_CLOSENESS if orders_plain_jobs else _CLOSENESS,
        "crosses": not (orders_jobs and rows > _MOST_CROSSED_OPERATIONS),
    }


_WORK_WEIGHTS = 1, 16
_WORK_WEIGHT_PER_OVERLOAD = 4


@lru_cache(maxsize=8)
def _work_weight(shop: Instance) -> float:
    """The less of the work can be done by the due dates, the more it pays to serve short jobs."""
    load = shop.least_option(shop.options["time"]).sum() / shop.machine_count
    load += shop.operation_count * cheap_setup(shop) / shop.machine_count
    overload = load / max(np.median(shop.due - shop.release), 1) - 1
    return round(float(np.clip(_WORK_WEIGHT_PER_OVERLOAD * overload, *_WORK_WEIGHTS)), 2)


_BEAM_SHARE = 0.4
_LEAST_PASSES = 40
"""The beam is narrowed to make room for so many."""
_LEAST_WIDTH = 4
"""Unless there is no time for one such pass."""
_OPEN_JOBS_PER_MACHINE = 6


def _beam(shop: Instance, seconds: float) -> Values:
    window = min(
        _OPEN_JOBS_PER_MACHINE * shop.machine_count, shop.precedence.strand_count, MOST_WINDOW
    )
    narrowest_passes = sizing.beam_passes_in(_BEAM_SHARE * seconds, shop, window)
    width = int(np.clip(narrowest_passes / _LEAST_PASSES, _LEAST_WIDTH, MOST_WIDTH))
    width = min(width, max(int(narrowest_passes), 1))
    passes = min(max(round(narrowest_passes / width), 1), MOST_COUNT) if seconds else 0
    return {"beam_passes": passes, "beam_width": width, "window": window}


_JOB_ANNEALING_SHARE = 0.4
_LEAST_JOB_STEPS = 100
"""With fewer, the beam does better."""


def _job_annealing(shop: Instance, seconds: float) -> Values:
    steps = round(sizing.steps_in(_JOB_ANNEALING_SHARE * seconds, JobAnnealing, shop))
    return {"job_steps": min(steps, MOST_STEPS) if steps >= _LEAST_JOB_STEPS else 0}


_SWEEP_SHARES = 0.2, 1.5
"""Their share grows with the shop, between these. Two threads have time for more than 1."""
_OPERATIONS_PER_SHARE = 2000
_LEAST_SWEEP_STEPS = 100
"""Fewer cannot win back what their heat undoes."""
_RIGID_TEMPERATURE, _FLEXIBLE_TEMPERATURE = 0.25, 0.1


def _sweeps(shop: Instance, seconds: float) -> Values:
    share = float(np.clip(shop.operation_count / _OPERATIONS_PER_SHARE, *_SWEEP_SHARES))
    steps = min(round(sizing.steps_in(share * seconds, Sweeps, shop)), MOST_STEPS)
    rigidity = shop.operation_count / len(shop.options)
    return {
        "sweep_steps": steps if steps >= _LEAST_SWEEP_STEPS else 0,
        "sweep_temperature": max(_RIGID_TEMPERATURE * rigidity, _FLEXIBLE_TEMPERATURE),
    }
