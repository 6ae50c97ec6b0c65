"""Decoding chromosomes in many scenarios, on an open device. Times are in the scenarios' ticks."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.cpu import numpy_scenarios
from gpu_fjsp.devices.device import Device, TeamWork
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import Mask
from gpu_fjsp.routines.methods import EXPONENTIALS
from gpu_fjsp.routines.needs import features_for
from gpu_fjsp.routines.packing import joined, largest_sizes
from gpu_fjsp.routines.records import LANES, NO_TIMES, Array, Tables
from gpu_fjsp.routines.scenarios import (
    Annealing,
    Playing,
    Summing,
    Trials,
    blocks_for,
    scenario_words,
    tables_for,
)

Records = NDArray[Any]
"""`SEARCH` records, one for each chromosome."""

_SOURCE = "scenarios"
_MOST_VALUES = 2**21
"""Held at once, where only their sums are wanted."""
_VISITS_PER_ROW = 4
"""A row in a block of scenarios takes as long as so many plain ones."""
_BISECTIONS = 32


class ScenarioDecoder:
    """For some shops, each beside its `stretched` twin. The device must be activated."""

    def __init__(
        self, device: Device, shops: Sequence[Instance], longest: Sequence[Instance], measures: Mask
    ) -> None:
        self.device = device
        tables = joined(list(map(tables_for, shops, longest)))
        self._tables = Tables(*map(device.constant, tables))
        self._features = features_for(longest, measures)
        self._sizes = largest_sizes(tables)
        self._exponentials = device.constant(EXPONENTIALS)
        self._no_times = device.empty(0, np.int32)
        self._factors: Array = None
        self.scenarios = 0

    def load(self, packed: NDArray[np.uint32], scenarios: int) -> None:
        """The factors of so many scenarios, for each run in turn."""
        self._factors, self.scenarios = self.device.empty(packed.size, np.uint32), scenarios
        self.device.transmit(packed.ravel(), self._factors)

    @property
    def pitch(self) -> int:
        """The scenarios, with the last block filled up."""
        return LANES * blocks_for(self.scenarios)

    def play(
        self,
        records: Records,
        genes: Array,
        values: Array,
        measures: Mask = 0,
        details: bool = False,
        row_time: int = NO_TIMES,
        times: Array = None,
    ) -> None:
        """`Playing` in `scenarios.cu` explains the arguments."""
        trials = self._trials(records, genes)
        times = self._no_times if times is None else times
        playing = Playing(trials, values, times, measures, details, row_time)
        if self.device.backend == "numpy":
            numpy_scenarios.play(playing)
        else:
            self._launch("play", playing, len(records) * trials.blocks, self._sizes.operations)

    def sums(
        self, records: Records, genes: Array, worst: int, measures: Mask = 0
    ) -> Iterator[Array]:
        """Of the `worst` values, as [measure, chromosome], for some of the chromosomes in turn."""
        device, count = self.device, max(measures.bit_count(), 1)
        at_once = min(max(_MOST_VALUES // (count * self.pitch), 1), len(records))
        values = device.empty(count * at_once * self.pitch, np.int64)
        for first in range(0, len(records), max(at_once, 1)):
            some = records[first : first + at_once]
            self.play(some, genes, values, measures)
            sums = device.empty(count * len(some), np.int64)
            summing = Summing(values, sums, self.pitch, self.scenarios, worst)
            if device.backend == "numpy":
                numpy_scenarios.sum_worst(summing)
            else:
                passes = _BISECTIONS if worst < self.scenarios else 1
                self._launch("sum_worst", summing, sums.size, passes * self.pitch // LANES)
            yield sums

    def anneal(self, records: Records, genes: Array, round_steps: int, worst: int) -> Iterator[int]:
        """It yields the steps so far after each round."""
        trials = self._trials(records, genes)
        for round_ in range(-(-int(records["steps"].max(initial=0)) // round_steps)):
            annealing = Annealing(trials, self._exponentials, round_, round_steps, worst)
            self._launch("anneal", annealing, len(records), round_steps * self._sizes.operations)
            yield (round_ + 1) * round_steps

    def _trials(self, records: Records, genes: Array) -> Trials:
        searches, blocks = self.device.constant(records), blocks_for(self.scenarios)
        return Trials(self._tables, searches, genes, self._factors, len(records), blocks)

    def _launch(self, name: str, context: Any, items: int, rows: int) -> None:
        words, visits = scenario_words(self._sizes), _VISITS_PER_ROW * rows
        self.device.in_teams(TeamWork(_SOURCE, name, self._features, items, words, visits), context)
