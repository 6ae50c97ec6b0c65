"""A batch of one run whose algorithm brings its own chromosomes: a user's function, or CP-SAT."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.device import Device
from gpu_fjsp.devices.evaluation import TickEvaluator, to_host
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.measures import names_in
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.runs.progress import RunProgress
from gpu_fjsp.runs.trials import trials_for

_ONLY = np.array([0])


class LoneRun:
    def __init__(self, progress: RunProgress, device: Device) -> None:
        (self.spec,), self.progress = progress.specs, progress
        self.evaluator = TickEvaluator(self.spec.instance, device)
        with device.activated():
            self._trials = trials_for(device, progress.specs)
        self._incumbents: dict[int, Chromosome] = {}
        """By place."""

    @property
    def has_schedule(self) -> bool:
        return bool(self._incumbents)

    @property
    def is_at_target(self) -> bool:
        return bool(self.progress.incumbents.costs[0] <= self.spec.target_cost)

    @property
    def remaining(self) -> int:
        return int(self.progress.remaining(_ONLY)[0])

    def evaluate(self, chromosomes: Any) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Count them, and keep the best. Returns their costs, and their measures of any front."""
        objective, progress = self.spec.objective, self.progress
        rows = to_host(self.evaluator.evaluate(chromosomes, measures=objective.measures).measures)
        measures = dict(zip(names_in(objective.measures), rows, strict=True))
        costs, criteria = objective.cost(measures), objective.criteria(measures)
        if self._trials:
            with self.evaluator.device.activated():
                costs = self._trials.costs_from_host(to_host(chromosomes))
        if len(chromosomes):
            progress.evaluations += len(chromosomes)
            _, individuals, places = progress.record(_ONLY, costs[None], criteria[None])
            if len(places):
                genes = to_host(chromosomes[individuals]).astype(np.int32)
                self._incumbents |= zip(places.tolist(), genes, strict=True)
                progress.backup = self._best_first()[0], int(progress.incumbents.costs[0])
        return costs, criteria

    def next_generation(self) -> bool:
        """Returns whether the run goes on."""
        return bool(self.progress.close_generation(_ONLY)[0])

    def schedules(self) -> list[list[Schedule]]:
        return [[schedule_of(self.spec.instance, genes) for genes in self._best_first()]]

    def _best_first(self) -> list[Chromosome]:
        return [self._incumbents[place] for place in self.progress.incumbents.places(0).tolist()]
