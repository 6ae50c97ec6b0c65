"""What chromosomes cost the runs of a batch that minimise over scenarios."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.device import Device
from gpu_fjsp.devices.scenarios import Records, ScenarioDecoder
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.stretching import stretched, ticks_per_tick
from gpu_fjsp.model.uncertainty import Uncertainty, worst_of
from gpu_fjsp.routines.keys import Stream
from gpu_fjsp.routines.packing import records
from gpu_fjsp.routines.records import LANES, SEARCH, Array
from gpu_fjsp.routines.scenarios import blocks_for, drawn_evenly, packed_factors
from gpu_fjsp.runs.spec import RunSpec

Integers = NDArray[np.int64]

ROUND_STEPS = 250
"""Annealing then turns to another block of scenarios."""
_LEAST_WORST_LANES = 4


@dataclass(frozen=True)
class ScenarioAnnealing:
    """`kernels/scenarios/annealing.h` explains it."""

    steps: Any
    start_temperature: Any
    stream: ClassVar[Stream] = Stream.SCENARIO_ANNEALING
    steps_by_rows: ClassVar[bool] = False


class Trials:
    """Each run has scenarios of its own, from its seed. A cost is in its `RunSpec.ranking`."""

    def __init__(self, device: Device, runs: Sequence[RunSpec], uncertainty: Uncertainty) -> None:
        self._device, self._uncertainty = device, uncertainty
        shops = list(dict.fromkeys(run.instance for run in runs))
        longest = [stretched(shop, uncertainty.noise.most) for shop in shops]
        measures = reduce(or_, (run.objective.measures for run in runs))
        self._decoder = ScenarioDecoder(device, shops, longest, measures)
        packed = [packed_factors(self._scenarios_of(run)).ravel() for run in runs]
        self._decoder.load(np.concatenate(packed), uncertainty.scenarios)
        sizes = np.array([run.instance.operation_count for run in runs]) * blocks_for(
            uncertainty.scenarios
        )
        places = {shop: place for place, shop in enumerate(shops)}
        self._of_runs = records(
            SEARCH,
            len(runs),
            shop=[places[run.instance] for run in runs],
            first_word=sizes.cumsum() - sizes,
            weights=[scenario_weights(run.ranking) for run in runs],
            weighted=[run.objective.measures for run in runs],
        )

    def _scenarios_of(self, run: RunSpec) -> Any:
        noise, count = self._uncertainty.noise, self._uncertainty.scenarios
        return drawn_evenly(
            noise, run.instance.operation_count, count, run.seed, Stream.SEARCHED_SCENARIOS
        )

    def costs(self, owners: Integers, genes: Array, offsets: Integers) -> Integers:
        """Of the chromosomes at those offsets on the device, each for its run."""
        worst = worst_of(self._uncertainty.scenarios, self._uncertainty.risk)
        parts = self._decoder.sums(self._records(owners, offset=offsets), genes, worst)
        sums = [self._device.fetch(part, part.size) for part in parts]
        return np.concatenate([np.zeros(0, np.int64), *sums]) // worst

    def costs_from_host(self, chromosomes: NDArray[Any]) -> Integers:
        """For the first run."""
        genes = self._device.constant(np.ascontiguousarray(chromosomes, np.uint32).ravel())
        offsets = np.arange(len(chromosomes)) * chromosomes.shape[1]
        return self.costs(np.zeros_like(offsets), genes, offsets)

    def anneal(self, owners: Integers, genes: Array, **fields: Any) -> Iterator[Integers]:
        """In place. It yields each search's steps so far, after every round."""
        own = self._records(owners, **fields)
        worst = max(worst_of(LANES, self._uncertainty.risk), _LEAST_WORST_LANES)
        for steps in self._decoder.anneal(own, genes, ROUND_STEPS, worst):
            self._device.fetch(genes, 1)  # waits for a GPU
            yield own["steps"].clip(max=steps)

    def _records(self, owners: Integers, **fields: Any) -> Records:
        own = self._of_runs[owners]
        for name, values in fields.items():
            own[name] = values
        return own


def trials_for(device: Device, runs: Sequence[RunSpec]) -> Trials | None:
    uncertainty = runs[0].objective.goal.uncertainty
    return Trials(device, runs, uncertainty) if uncertainty else None


def scenario_weights(ranking: Objective) -> Integers:
    return np.array(ranking.weights) // ticks_per_tick()


def scenario_bytes(instance: Instance, objective: Objective) -> int:
    """Of one run's factors."""
    uncertainty, factor_bytes = objective.goal.uncertainty, np.dtype(np.uint64).itemsize
    count = LANES * blocks_for(uncertainty.scenarios) if uncertainty else 0
    return factor_bytes * count * instance.operation_count
