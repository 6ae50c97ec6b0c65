"""The `numpy` backend's decoder: the semantics stated plainly, across all chromosomes at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.device import Decoder
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.routines.records import (
    ENDS,
    NO_TIMES,
    SETUP_STARTS,
    STARTS,
    DecodeOrder,
    Decoding,
    Tables,
)

_MOST_AT_ONCE = 4096


class NumpyDecoder(Decoder):
    def __init__(self, tables: Tables) -> None:
        self.tables = tables

    def __call__(self, decoding: Decoding, order: DecodeOrder) -> None:
        tiles = decoding.tiles[: order.tiles]
        measures = decoding.measures[: len(MEASURES) * order.chromosomes].reshape(len(MEASURES), -1)
        tile_of = np.repeat(np.arange(order.tiles), tiles["count"])
        if order.validate:
            decoding.malformed[: order.tiles] = False
        for index in np.unique(tiles["shop"]):
            shop = _Shop(self.tables, index)
            own = np.flatnonzero(tiles["shop"][tile_of] == index)
            for some in np.array_split(own, -(-len(own) // _MOST_AT_ONCE)):
                cells = decoding.offsets[some] + np.arange(shop.rows)[:, None]
                genes = decoding.genes[cells]
                if order.validate and not (is_sound := shop.is_well_formed(genes)).all():
                    decoding.malformed[tile_of[some[~is_sound]]] = True
                    continue
                measures[:, some], times = shop.decode(genes, order.times)
                if order.times != NO_TIMES:
                    decoding.times[cells] = times


class _Shop:
    """One shop's tables. Its methods take genes as [row, chromosome]."""

    def __init__(self, tables: Tables, index: int) -> None:
        shop = tables.shops[index]

        def own(array: NDArray[Any], kind: str) -> NDArray[Any]:
            return array[shop[f"first_{kind}"] :][: shop[f"{kind}_count"]]

        self.jobs = own(tables.jobs, "job")
        self.machines = own(tables.machines, "machine")
        self.options = own(tables.options, "option")
        self.option_operations = own(tables.option_operations, "option")
        self.setups = own(tables.setups, "setup")
        self.rows = int(shop["operation_count"])
        self.attached = bool(shop["attached"])

    def decode(self, genes: NDArray[Any], wanted: int) -> tuple[list[NDArray[Any]], NDArray[Any]]:
        """The measures, and the `wanted` time of each row."""
        count = genes.shape[1]
        each = np.arange(count)
        job_ready = np.tile(self.jobs["release"], (count, 1))
        machine_ready = np.tile(self.machines["ready"], (count, 1))
        machine_row = np.tile(self.machines["start_row"], (count, 1))
        times = np.empty(genes.shape, dtype=np.int32)

        for row, option in enumerate(self.options.take(row_genes) for row_genes in genes):
            job, machine = (each, option["job"]), (each, option["machine"])
            setup = self.setups[machine_row[machine] + option["column"]]
            if self.attached:
                start = np.maximum(job_ready[job], machine_ready[machine]) + setup
            else:
                start = np.maximum(job_ready[job], machine_ready[machine] + setup)
            job_ready[job] = machine_ready[machine] = end = start + option["time"]
            machine_row[machine] = option["row"]
            if wanted != NO_TIMES:
                times[row] = {SETUP_STARTS: start - setup, STARTS: start, ENDS: end}[wanted]
        return self._measure(completions=job_ready), times

    def _measure(self, completions: NDArray[Any]) -> list[NDArray[Any]]:
        tardiness = np.maximum(completions - self.jobs["due"], 0)
        measures = {
            "makespan": completions.max(axis=1),
            "total_tardiness": tardiness.sum(axis=1, dtype=np.int64),
        }
        return [measures[name] for name in MEASURES]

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
