"""The chromosomes of a batch of runs, and everything that an algorithm can do to them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.devices.device import Device
from gpu_fjsp.devices.hardware import MOST_THREAD_VISITS
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import PAPER_MEASURES, Mask, names_in
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.routines.needs import features_for
from gpu_fjsp.routines.operators import Operator, restore_start_order
from gpu_fjsp.routines.packing import largest_sizes, pack, records
from gpu_fjsp.routines.plumbing import copy_spans, lay_tiles
from gpu_fjsp.routines.records import (
    ENDS,
    NO_TIMES,
    SETUP_STARTS,
    SLOT,
    STARTS,
    TASK,
    TILE,
    WARP,
    Array,
    Breeding,
    DecodeOrder,
    Decoding,
)

Slots = NDArray[np.int64]


class Pool:
    """Numbered slots, each with room for a chromosome of one instance.

    The chromosomes live with the `breeder`. If that is the host beside a GPU, those to be costed or
    improved are packed and sent over in one transfer. Otherwise they never move.
    """

    def __init__(
        self,
        device: Device,
        breeder: Device,
        instances: Sequence[Instance],
        slot_shops: NDArray[np.int64],
        most_sent: int,
        most_tasks: int,
        measures: Mask = PAPER_MEASURES,
    ) -> None:
        self.device = device
        self.instances = instances
        self.features = features_for(instances, measures)
        self._most_at_once = min(most_sent, most_tasks)
        self._breeder = breeder
        self._host_tables = tables = pack(instances)
        self._sizes = largest_sizes(tables)
        self._rows = tables.shops["operation_count"].astype(np.int64)[slot_shops]
        self.slots = records(SLOT, len(slot_shops), offset=_offsets(self._rows), shop=slot_shops)

        most_tiles = most_sent // WARP + int(np.count_nonzero(np.diff(slot_shops))) + 1
        self._decoder = device.decoder(tables, self.features, most_tiles)
        self.tables = self._decoder.tables

        self._tasks = breeder.buffer(most_tasks, TASK)
        self._answers = breeder.buffer(most_tasks, np.int64)
        self._breeding = Breeding(
            self.tables if breeder is device else tables,
            breeder.constant(self.slots),
            breeder.empty(int(self._rows.sum()), np.uint32),
            self._tasks.device,
            self._answers.device,
        )
        self._scratch_words = 0
        self._scratch: Array = None

        self._staging = None
        if breeder is not device:
            self._staging = device.buffer(int(np.sort(self._rows)[-most_sent:].sum()), np.uint32)
        self.genes = self._staging.device if self._staging else self._breeding.genes
        """What the offsets from `send` point into."""

        self._tiles = device.buffer(most_tiles, TILE)
        self._offsets = device.buffer(most_sent, np.int64)
        self._measure_names = names_in(measures)
        self._measures = device.buffer(measures.bit_count() * most_sent, np.int64)
        unused = device.empty(0, np.int32)
        self._decoding = Decoding(
            self.tables,
            self._tiles.device,
            self._offsets.device,
            self.genes,
            self._measures.device,
            malformed=unused,
            times=unused,
            order=DecodeOrder(0, 0, False, NO_TIMES, measures, details=False),
        )
        self._sent = self._decoding.order

    def apply(self, operator: Operator, targets: Slots, **choices: Any) -> None:
        """Run an operator on each target. `choices` are fields of `TASK`, one value or one each."""
        count = len(targets)
        if count == 0:
            return
        for field, values in {"target": targets, **choices}.items():
            self._tasks.host[field][:count] = values
        visits = operator.visits(self._sizes)
        if not self._breeder.can_afford(visits):
            self._build_on_host(operator, targets)
            return
        self._tasks.push(count)
        scratch = self._scratch_for(operator)
        self._breeder.apply(operator, self._breeding, count, scratch, visits, self.features)

    def is_slow(self, operator: Operator) -> bool:
        return operator.visits(self._sizes) > MOST_THREAD_VISITS

    def tasks_at_once(self, operator: Operator, runs: int) -> int:
        """For each run, such that a time limit or an interrupt need not wait long."""
        if not self.is_slow(operator):
            return len(self._tasks.host)
        return max(self._breeder.host_threads // runs, 1)

    def _scratch_for(self, operator: Operator) -> Array:
        """It grows during the first generations, and then stays."""
        words = max(operator.scratch_words(self._sizes), 1)
        if words > self._scratch_words:
            self._scratch = self._breeder.scratch(words, len(self._tasks.host))
            self._scratch_words = words
        return self._scratch

    def _build_on_host(self, operator: Operator, targets: Slots) -> None:
        """Only a first schedule of a large shop is too long a task for a GPU's thread."""
        host, tasks = cpu_device(), self._tasks.host[: len(targets)].copy()
        tasks["target"] = np.arange(len(targets))
        slots, rows = self.slots[targets], self._rows[targets]
        slots["offset"] = _offsets(rows)
        genes = np.empty(rows.sum(), np.uint32)
        breeding = Breeding(self._host_tables, slots, genes, tasks, np.empty(0, np.int64))
        scratch = host.scratch(operator.scratch_words(self._sizes), len(tasks))
        host.apply(operator, breeding, len(tasks), scratch, operator.visits(self._sizes))
        for target, chromosome in zip(targets, np.split(genes, slots["offset"][1:]), strict=True):
            self.write(target, chromosome)

    def ask(self, question: Operator, targets: Slots, **choices: Any) -> NDArray[np.int64]:
        """Like `apply`, for an operator that gives an answer."""
        self.apply(question, targets, **choices)
        return self._answers.pull(len(targets)).copy()

    def read(self, slot: int) -> Chromosome:
        rows, offset = int(self._rows[slot]), int(self.slots["offset"][slot])
        return self._breeder.fetch(self._breeding.genes, rows, offset).astype(np.int32)

    def write(self, slot: int, chromosome: NDArray[Any]) -> None:
        genes = chromosome.astype(np.uint32)
        self._breeder.transmit(genes, self._breeding.genes, int(self.slots["offset"][slot]))

    def send(self, slots: Slots) -> NDArray[np.int64]:
        """Have the device hold these chromosomes. Returns their offsets into `genes`."""
        offsets = self._offsets.host[: len(slots)]
        tiles = lay_tiles(
            np.ascontiguousarray(slots, np.int64), self.slots, offsets, self._tiles.host
        )
        if self._staging:
            rows = self._rows[slots]
            packed = _offsets(rows)
            copy_spans(self._staging.host, packed, self._breeding.genes, offsets, rows)
            self._staging.push(int(rows.sum()))
            offsets[:] = packed
        self._offsets.push(len(slots))
        self._tiles.push(tiles)
        self._sent = self._sent._replace(tiles=tiles, chromosomes=len(slots))
        return offsets

    def take_back(self, slots: Slots) -> None:
        """The device changed the chromosomes last sent: bring them home."""
        if self._staging:
            rows, packed = self._rows[slots], self._offsets.host[: len(slots)]
            changed = self._staging.pull(int(rows.sum()))
            copy_spans(self._breeding.genes, self.slots["offset"][slots], changed, packed, rows)

    def decode(self) -> dict[str, NDArray[np.int64]]:
        """The measures of the chromosomes last sent."""
        self._decoder(self._decoding._replace(order=self._sent))
        shape = len(self._measure_names), self._sent.chromosomes
        rows = self._measures.pull(shape[0] * shape[1]).reshape(shape)
        return dict(zip(self._measure_names, rows, strict=True))

    def schedules(self, slots: Slots) -> list[Schedule]:
        """The chromosomes in start order, with the decoder's times."""
        parts = np.array_split(slots, -(-len(slots) // self._most_at_once))
        return [schedule for part in parts for schedule in self._schedules(part)]

    def _schedules(self, slots: Slots) -> list[Schedule]:
        self.apply(restore_start_order, slots)
        offsets, rows = self.send(slots).copy(), self._rows[slots]
        first, stop = int(offsets.min()), int((offsets + rows).max())
        decoding = self._decoding._replace(times=self.device.empty(stop, np.int32))

        def by_slot(array: Array, dtype: type) -> list[NDArray[Any]]:
            values = self.device.fetch(array, stop - first, first)
            spans = zip((offsets - first).tolist(), rows.tolist(), strict=True)
            return [values[offset : offset + count].astype(dtype) for offset, count in spans]

        def decoded(times: int) -> list[NDArray[Any]]:
            self._decoder(decoding._replace(order=self._sent._replace(times=times)))
            return by_slot(decoding.times, np.int64)

        instances = [self.instances[shop] for shop in self.slots["shop"][slots]]
        times = map(decoded, (STARTS, SETUP_STARTS, ENDS))
        return list(map(Schedule, instances, by_slot(self.genes, np.int32), *times))


def _offsets(sizes: NDArray[np.int64]) -> NDArray[np.int64]:
    """Of things that lie end to end."""
    return np.cumsum(sizes) - sizes
