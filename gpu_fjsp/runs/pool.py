"""The chromosomes of a batch of runs, and everything that an algorithm can do to them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.device import Device, Routine, state_words
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.routines.compilation import Compiled
from gpu_fjsp.routines.packing import lay_tiles, pack, records
from gpu_fjsp.routines.records import SLOT, TASK, TILE, WARP, Breeding, Decoding

Slots = NDArray[np.int64]

SCRATCH_WORDS_PER_ROW = 5


class Pool:
    """Numbered slots, each with room for a chromosome of one instance. All memory is taken here.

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
    ) -> None:
        self.device, self._breeder = device, breeder
        tables, most = pack(instances), most_sent
        self.sizes = tables.shops["operation_count"].astype(np.int64)[slot_shops]
        offsets = np.cumsum(self.sizes) - self.sizes
        self.slots = records(SLOT, len(slot_shops), offset=offsets, shop=slot_shops)
        self._mean_size = int(self.sizes.mean())

        most_tiles = most // WARP + int(np.count_nonzero(np.diff(slot_shops))) + 1
        self._decoder = device.decoder(tables, most_tiles)
        self.tables = self._decoder.tables

        self._tasks = breeder.buffer(most_tasks, TASK)
        self._answers = breeder.buffer(most_tasks, np.int64)
        self._breeding = Breeding(
            self.tables if breeder is device else tables,
            breeder.constant(self.slots),
            breeder.empty(int(self.sizes.sum()), np.uint32),
            self._tasks.device,
            self._answers.device,
        )
        words = state_words(tables) + SCRATCH_WORDS_PER_ROW * int(self.sizes.max())
        self._scratch = breeder.scratch(words, most_tasks)

        self._visitors = None
        if breeder is not device:
            self._visitors = device.buffer(int(np.sort(self.sizes)[-most:].sum()), np.uint32)
        self.genes = self._visitors.device if self._visitors else self._breeding.genes
        """What the offsets from `send` point into."""

        self._tiles, self._offsets = device.buffer(most_tiles, TILE), device.buffer(most, np.int64)
        self._makespans, self._tardiness = (device.buffer(most, np.int64) for _ in range(2))
        self._decoding = Decoding(
            self._tiles.device,
            self._offsets.device,
            self.genes,
            self._makespans.device,
            self._tardiness.device,
            device.empty(0, np.int32),
        )
        self._tile_count = 0

    def apply(self, operator: Routine, targets: Slots, *, effort: int = 2, **choices: Any) -> None:
        """Run an operator on each target. `choices` are fields of `TASK`, one value or one each."""
        count, tasks = len(targets), self._tasks.host
        if count == 0:
            return
        tasks["target"][:count] = targets
        for field, values in choices.items():
            tasks[field][:count] = values
        self._tasks.push(count)
        work = count * self._mean_size * effort
        self._breeder.apply(operator, self._breeding, count, self._scratch, work)

    def ask(self, question: Routine, targets: Slots, **choices: Any) -> NDArray[np.int64]:
        """Like `apply`, for a routine that gives an answer."""
        self.apply(question, targets, **choices)
        return self._answers.pull(len(targets)).copy()

    def read(self, slot: int) -> Chromosome:
        genes = np.empty(self.sizes[slot], np.uint32)
        self._breeder.receive(genes, self._breeding.genes, int(self.slots["offset"][slot]))
        return genes.view(np.int32)

    def write(self, slot: int, chromosome: Chromosome) -> None:
        genes = chromosome.astype(np.uint32)
        self._breeder.transmit(genes, self._breeding.genes, int(self.slots["offset"][slot]))

    def send(self, slots: Slots) -> NDArray[np.int64]:
        """Have the device hold these chromosomes. Returns their offsets into `genes`."""
        offsets = self._offsets.host[: len(slots)]
        self._tile_count = lay_tiles(slots, self.slots, offsets, self._tiles.host)
        if self._visitors:
            sizes = self.sizes[slots]
            packed = np.cumsum(sizes) - sizes
            _copy_spans(self._visitors.host, packed, self._breeding.genes, offsets, sizes)
            self._visitors.push(int(sizes.sum()))
            offsets[:] = packed
        self._offsets.push(len(slots))
        self._tiles.push(self._tile_count)
        return offsets

    def take_back(self, slots: Slots) -> None:
        """The device changed the chromosomes last sent: bring them home."""
        if self._visitors:
            sizes, packed = self.sizes[slots], self._offsets.host[: len(slots)]
            changed = self._visitors.pull(int(sizes.sum()))
            _copy_spans(self._breeding.genes, self.slots["offset"][slots], changed, packed, sizes)

    def decode(self, count: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The makespan and total tardiness of the `count` chromosomes last sent."""
        self._decoder(self._decoding, self._tile_count)
        return self._makespans.pull(count), self._tardiness.pull(count)


@Compiled
def _copy_spans(
    target: NDArray, targets: NDArray, source: NDArray, sources: NDArray, sizes: NDArray
) -> None:
    for span in range(sizes.size):
        into, out_of = target[targets[span] :], source[sources[span] :]
        for index in range(sizes[span]):
            into[index] = out_of[index]
