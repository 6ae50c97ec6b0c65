"""The searches that only first schedules get, before tabu search and annealing.

Each would undo what a child inherits. The beam and job annealing decide which jobs go first, which
moves of single operations cannot change. Sweeps shorten the makespan everywhere at once.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.algorithms.steps import scales
from gpu_fjsp.algorithms.steps.improvement import PerRun, whole_temperature
from gpu_fjsp.algorithms.steps.parameters import MOST_STEPS
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.limits import MAX_TICKS
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.methods import Beam, JobAnnealing, LocalSearch, Sweeps
from gpu_fjsp.routines.records import ONE
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.pool import Slots
from gpu_fjsp.runs.scalarization import Scalarization

_LEAST_SPARE_JOBS = 3
"""Waste still counts at the end of a schedule."""


def first_searches_for(
    shop: Instance, objective: Objective, fitted: Any
) -> tuple[Beam, JobAnnealing, Sweeps]:
    """The parameters of a `Memetic`, in the whole numbers that the kernels take."""
    objective = scales.first_aim(shop, objective)

    def ticks(typical_operations: float) -> int:
        return min(round(typical_operations * scales.typical_time(shop)), MAX_TICKS)

    listing = {"work_weight": round(ONE * fitted.work_weight), "blur": ticks(fitted.blur)}
    beam = Beam(
        steps=min(fitted.beam_passes * fitted.beam_width * shop.operation_count, MOST_STEPS),
        width=fitted.beam_width,
        window=fitted.window,
        overtaking=ticks(ONE * fitted.overtaking),
        spare_jobs=_LEAST_SPARE_JOBS + scales.makespan_in_jobs(shop, objective),
        **listing,
    )
    job_annealing = JobAnnealing(
        steps=fitted.job_steps,
        start_temperature=whole_temperature(shop, objective, fitted.job_temperature),
        longest_wait=ticks(fitted.longest_wait),
        **listing,
    )
    sweeps = Sweeps(
        steps=fitted.sweep_steps,
        start_temperature=ticks(ONE * fitted.sweep_temperature),
        time_penalty=round(ONE * fitted.sweep_penalty),
    )
    return beam, job_annealing, sweeps


class FirstSearches:
    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._searches = PerRun(batch, first_searches_for)

    def of(self, runs: NDArray[np.bool_]) -> list[LocalSearch]:
        """With no steps for the other running runs."""
        if not runs.any():
            return []
        return [replace(one, steps=one.steps * runs[:, None]) for one in self._searches.running()]

    def seek_an_end(self, slots: Slots) -> None:
        """Cost a front's first schedules, of which every other is searched for one measure."""
        batch, is_searched = self._batch, np.arange(slots.shape[1]) % 2
        searches = [replace(one, steps=one.steps * is_searched) for one in self._searches.running()]
        aims = [scales.first_aim(run.instance, run.objective) for run in batch.running_specs]
        weights = [[aim.weights] * slots.shape[1] for aim in aims]
        scalarization = Scalarization.plain(weights, bounds=np.zeros_like(slots))
        batch.improve(slots, *searches, scalarization=scalarization)
