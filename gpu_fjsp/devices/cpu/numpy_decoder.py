"""The `numpy` backend's decoder: the semantics stated plainly, across all chromosomes at once."""

from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.device import Decoder
from gpu_fjsp.routines.decode import MALFORMED
from gpu_fjsp.routines.records import Decoding, Tables

_MOST_AT_ONCE = 4096


class NumpyDecoder(Decoder):
    def __init__(self, tables: Tables) -> None:
        self.tables = tables

    def __call__(
        self, decoding: Decoding, tiles: int, *, validate: bool = False, starts: bool = False
    ) -> None:
        for index, group in groupby(decoding.tiles[:tiles].tolist(), key=lambda tile: tile[0]):
            shop = _Shop(self.tables, index)
            chosen = np.concatenate([np.arange(first, first + count) for _, first, count in group])
            for some in np.array_split(chosen, -(-len(chosen) // _MOST_AT_ONCE)):
                cells = decoding.offsets[some] + np.arange(shop.rows)[:, None]
                genes = decoding.genes[cells]
                if validate and not (sound := shop.is_well_formed(genes)).all():
                    decoding.makespans[some] = np.where(sound, 0, MALFORMED)
                    continue
                start, decoding.makespans[some], decoding.tardiness[some] = shop.decode(genes)
                if starts:
                    decoding.starts[cells] = start


class _Shop:
    """One shop's tables. Its methods take genes as [row, chromosome]."""

    def __init__(self, tables: Tables, index: int) -> None:
        shop = tables.shops[index]

        def own(array: NDArray[Any], kind: str) -> NDArray[Any]:
            return array[shop[f"first_{kind}"] :][: shop[f"{kind}_count"]]

        self.jobs, self.machines = own(tables.jobs, "job"), own(tables.machines, "machine")
        self.options, self.setups = own(tables.options, "option"), own(tables.setups, "setup")
        self.option_operations = own(tables.option_operations, "option")
        self.rows, self.attached = int(shop["operation_count"]), bool(shop["attached"])

    def decode(self, genes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """Start times, makespans and total tardiness."""
        count = genes.shape[1]
        each = np.arange(count)
        job_ready = np.tile(self.jobs["release"], (count, 1))
        machine_ready = np.tile(self.machines["ready"], (count, 1))
        machine_row = np.tile(self.machines["start_row"], (count, 1))
        starts = np.empty(genes.shape, dtype=np.int32)

        for row, option in enumerate(self.options.take(row_genes) for row_genes in genes):
            job, machine = (each, option["job"]), (each, option["machine"])
            setup = self.setups[machine_row[machine] + option["column"]]
            if self.attached:
                starts[row] = np.maximum(job_ready[job], machine_ready[machine]) + setup
            else:
                starts[row] = np.maximum(job_ready[job], machine_ready[machine] + setup)
            job_ready[job] = machine_ready[machine] = starts[row] + option["time"]
            machine_row[machine] = option["row"]

        tardiness = np.maximum(job_ready - self.jobs["due"], 0).sum(axis=1, dtype=np.int64)
        return starts, job_ready.max(axis=1), tardiness

    def is_well_formed(self, genes: NDArray[Any]) -> NDArray[np.bool_]:
        """Whether every gene is an option of its job's next operation."""
        each = np.arange(genes.shape[1])
        sound = np.asarray((genes < len(self.options)).all(axis=0))
        next_operation = np.tile(self.jobs["first_operation"], (len(each), 1))
        for row_genes in np.where(sound, genes, 0):
            job = each, self.options["job"][row_genes]
            sound &= next_operation[job] == self.option_operations[row_genes]
            next_operation[job] += 1
        return sound
