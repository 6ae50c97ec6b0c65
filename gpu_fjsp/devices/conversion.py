"""Populations in other encodings become chromosomes, on the device that holds them."""

from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np

from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.devices.device import Device
from gpu_fjsp.devices.evaluation import Decoded, TickEvaluator, to_host
from gpu_fjsp.errors import InputError, located, unknown
from gpu_fjsp.model.chromosome import from_vectors
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.routines.operators import FROM_VECTORS, Operator, fill_gaps, from_keys
from gpu_fjsp.routines.packing import instance_sizes, tables_of
from gpu_fjsp.routines.records import NO_GENE, Array, Converting

ENCODINGS = ("options", "vectors", "keys")
_MOST_TABLE_CELLS = 2**24


class Converter:
    """Arrays on the host are converted there, also beside a GPU. The device must be activated."""

    def __init__(self, instance: Instance, evaluator: TickEvaluator) -> None:
        self._instance = instance
        self._evaluator = evaluator
        self._constants: dict[Device, tuple[Any, Array]] = {}

    def evaluate(
        self, population: Any, encoding: str, fills_gaps: bool, **wanted: Any
    ) -> tuple[Any, Decoded]:
        """The chromosomes, and what `TickEvaluator.evaluate` makes of them."""
        genes = self.chromosomes(population, encoding, fills_gaps)
        if encoding != "options" or fills_gaps:
            wanted["validate"] = False
        return genes, self._evaluator.evaluate(genes, **wanted)

    def chromosomes(self, population: Any, encoding: str, fills_gaps: bool) -> Any:
        """What is converted is validated too."""
        if encoding not in ENCODINGS:
            raise unknown("encoding", encoding, ENCODINGS)
        if encoding == "vectors":
            genes = self._of_vectors(population)
        elif encoding == "keys":
            genes = self._of_keys(population)
        else:
            genes = self._evaluator.as_array(population)
            if fills_gaps:
                self._evaluator.evaluate(genes)
                genes = genes.astype(np.int32, order="C")
        if fills_gaps:
            self._run(fill_gaps, genes, genes)
        return genes

    def _of_vectors(self, given: Any) -> Any:
        if self._instance.workers and not (isinstance(given, tuple | list) and len(given) == 3):
            raise InputError(
                "the shop has workers, so there are three vectors: (jobs, machines, workers)"
            )
        if not self._instance.workers and not (isinstance(given, tuple | list) and len(given) == 2):
            raise InputError("two vectors come as a pair of arrays: (jobs, machines)")
        vectors = list(map(self._evaluator.as_array, given))
        if len({(len(one), library(one)) for one in vectors}) > 1:
            raise InputError("the jobs and the machines must be of one size, and on one device")
        dtype = np.dtype(np.int32 if all(one.dtype == np.int32 for one in vectors) else np.int64)
        genes = library(vectors[0]).empty(vectors[0].shape, np.int32)
        arrays = (contiguous(one, dtype) for one in vectors)
        if (index := self._run(FROM_VECTORS[dtype], genes, *arrays)) is not None:
            with located(f"chromosome {index} is malformed"):
                from_vectors(self._instance, *(to_host(one[index]) for one in vectors))
            raise RuntimeError("the conversion refused two sound vectors")
        return genes

    def _of_keys(self, population: Any) -> Any:
        keys, rows = self._evaluator.adopted(population), self._instance.operation_count
        if keys.ndim != 2 or keys.shape[1] != 2 * rows or keys.dtype.kind != "f":
            raise InputError(
                f"random keys are a float array of shape (chromosomes, {2 * rows}), "
                f"not {keys.dtype} of shape {keys.shape}"
            )
        genes = library(keys).empty((len(keys), rows), np.int32)
        bits = contiguous(keys, np.float64).view(np.int64)
        if (index := self._run(from_keys, genes, bits)) is not None:
            raise InputError(f"chromosome {index} is malformed: its keys must lie from 0 to 1")
        return genes

    def _run(self, operator: Operator, genes: Any, *inputs: Any) -> int | None:
        """Returns the first malformed chromosome, if there is one."""
        if len(genes) == 0:
            return None
        device, sizes = self._evaluator.device, instance_sizes(self._instance)
        if isinstance(genes, np.ndarray):
            device = cpu_device(threads=device.host_threads)
        if not device.can_afford(operator.visits(sizes)):
            raise InputError("this shop is too large to convert on a GPU; pass arrays on the host")
        if device not in self._constants:
            tables = tables_of(self._instance)
            own_tables = type(tables)(*map(device.constant, tables))
            self._constants[device] = own_tables, device.constant(self._gene_table)
        tables, gene_of = self._constants[device]
        is_malformed = device.empty(len(genes), np.int32)
        given = [flat(one, one.dtype) for one in inputs]
        sequences, machines, workers = (*given, given[0], given[0])[:3]  # it reads only its own
        outputs = flat(genes, np.uint32), is_malformed
        converting = Converting(tables, sequences, machines, workers, gene_of, *outputs)
        scratch = device.scratch(operator.scratch_words(sizes), len(genes))
        device.apply(operator, converting, len(genes), scratch, operator.visits(sizes))
        flags = device.fetch(is_malformed, len(genes))
        return int(flags.argmax()) if operator is not fill_gaps and flags.any() else None

    @cached_property
    def _gene_table(self) -> Array:
        shop = self._instance
        if shop.operation_count * shop.machine_count > _MOST_TABLE_CELLS:
            return np.zeros(0, np.int32)
        table = np.full((shop.operation_count, shop.machine_count), NO_GENE, np.int32)
        cells = shop.options["operation"] * np.int64(shop.machine_count) + shop.options["machine"]
        used, firsts = np.unique(cells, return_index=True)
        table.flat[used] = firsts
        return table.ravel()


def library(array: Any) -> ModuleType:
    if isinstance(array, np.ndarray):
        return np
    import cupy

    return cupy


def contiguous(array: Any, dtype: Any) -> Any:
    if isinstance(array, np.ndarray):
        return np.require(array, dtype, ["C", "A", "W"])
    return library(array).ascontiguousarray(array, dtype)


def flat(array: Any, dtype: Any) -> Array:
    if isinstance(array, np.ndarray):
        return array.view(dtype).reshape(-1)
    from gpu_fjsp.devices.gpu.arrays import view

    return view(array, dtype)
