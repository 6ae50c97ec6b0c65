"""Decoding whole populations of one instance on an open device, with times in ticks."""

from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.device import Device
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.chromosome import fault
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import ALL_MEASURES, PAPER_MEASURES, Mask
from gpu_fjsp.routines.needs import features_of
from gpu_fjsp.routines.packing import even_tiles, tables_of
from gpu_fjsp.routines.records import NO_TIMES, STARTS, WARP, Array, DecodeOrder, Decoding

_MOST_GENES_PER_UPLOAD = 2**26
_ANY_NUMBER = 2**31
_DLPACK_CUDA = (2, 13)
"""DLPack's device types for CUDA's own and managed memory."""


class Decoded(NamedTuple):
    """Arrays where the population was."""

    measures: Any
    """[measure that was asked for, chromosome]. With details it has all, and then those."""
    starts: Any
    """[chromosome, row], with no rows unless they were asked for."""


class _Layout(NamedTuple):
    """What a population of one size needs on the device, beside its genes."""

    chromosomes: int
    tiles: Array
    offsets: Array
    malformed: Array


class TickEvaluator:
    def __init__(self, instance: Instance, device: Device) -> None:
        self._instance = instance
        self.device = device
        self._layout: _Layout | None = None
        with device.activated():
            self._decoder = device.decoder(tables_of(instance), features_of(instance), _ANY_NUMBER)

    def evaluate(
        self,
        population: Any,
        *,
        validate: bool = True,
        starts: bool = False,
        measures: Mask = PAPER_MEASURES,
        details: bool = False,
    ) -> Decoded:
        order = DecodeOrder(
            tiles=0,
            chromosomes=0,
            validate=bool(validate),
            times=STARTS if starts else NO_TIMES,
            measures=ALL_MEASURES if details else measures,
            details=bool(details),
        )
        with self.device.activated():
            population = self.as_array(population)
            if isinstance(population, np.ndarray):
                return self._evaluate_from_host(population, order)
            return self._evaluate_on_gpu(population, order)

    def as_array(self, population: Any) -> Any:
        array = self.adopted(population)
        _require_shape(self._instance, array)
        return array

    def adopted(self, array: Any) -> Any:
        """As NumPy's or CuPy's array, by where it is. The device must be activated."""
        if not is_on_gpu(array):
            return _on_host(array)
        if self.device.name == "cpu":
            raise InputError("the population is on a GPU, but the evaluator is on the CPU")
        from gpu_fjsp.devices.gpu.arrays import adopt

        return adopt(array, int(self.device.name))

    def _evaluate_from_host(self, population: Any, order: DecodeOrder) -> Decoded:
        device, rows = self.device, self._instance.operation_count
        values, starts = self._values_of_each(order), order.times != NO_TIMES
        at_once = _ANY_NUMBER if device.name == "cpu" else max(_MOST_GENES_PER_UPLOAD // rows, 1)
        parts = []
        for first in range(0, max(len(population), 1), at_once):
            some = population[first : first + at_once]
            genes = np.require(self._narrowed(some), requirements=["C", "A", "W"])
            measures = device.empty(values * len(some), np.int64)
            times = device.empty(some.size * starts, np.int32)
            genes_there = device.constant(genes.view(np.uint32).reshape(-1))
            if (tile := self._decode(genes_there, measures, times, order)) is not None:
                self._refuse(population, first + tile * WARP)
            parts.append(
                Decoded(
                    device.fetch(measures, measures.size).reshape(values, len(some)),
                    device.fetch(times, times.size).reshape(len(some), rows * starts),
                )
            )
        if len(parts) == 1:
            return parts[0]
        return Decoded(
            np.hstack([one.measures for one in parts]), np.vstack([one.starts for one in parts])
        )

    def _evaluate_on_gpu(self, population: Any, order: DecodeOrder) -> Decoded:
        import cupy

        from gpu_fjsp.devices.gpu.arrays import view

        genes = cupy.ascontiguousarray(self._narrowed(population))
        measures = cupy.empty((self._values_of_each(order), len(genes)), np.int64)
        times = cupy.empty((len(genes), genes.shape[1] * (order.times != NO_TIMES)), np.int32)
        views = view(genes, np.uint32), view(measures, np.int64), view(times, np.int32)
        if (tile := self._decode(*views, order)) is not None:
            self._refuse(population, tile * WARP)
        cupy.cuda.Stream.null.synchronize()  # the caller may read the results on any stream
        return Decoded(measures, times)

    def _values_of_each(self, order: DecodeOrder) -> int:
        details = self._instance.job_count + self._instance.machine_count
        return order.measures.bit_count() + details * order.details

    def _narrowed(self, population: Any) -> Any:
        """As int32, such that a gene out of range does not wrap round into range."""
        if population.dtype == np.int32:
            return population
        return population.astype(np.int64).clip(-1, len(self._instance.options)).astype(np.int32)

    def _decode(
        self, genes: Array, measures: Array, times: Array, order: DecodeOrder
    ) -> int | None:
        """Returns the first tile with a malformed chromosome, if there is one."""
        chromosomes = measures.size // self._values_of_each(order)
        if chromosomes == 0:
            return None
        _, tiles, offsets, malformed = self._layout_for(chromosomes)
        order = order._replace(tiles=tiles.size, chromosomes=chromosomes)
        tables = self._decoder.tables
        self._decoder(Decoding(tables, tiles, offsets, genes, measures, malformed, times, order))
        if order.validate and (flags := self.device.fetch(malformed, tiles.size)).any():
            return int(flags.argmax())
        return None

    def _layout_for(self, chromosomes: int) -> _Layout:
        if self._layout is None or self._layout.chromosomes != chromosomes:
            device = self.device
            tiles = device.constant(even_tiles(chromosomes))
            offsets = device.constant(np.arange(chromosomes) * self._instance.operation_count)
            self._layout = _Layout(chromosomes, tiles, offsets, device.empty(tiles.size, np.int32))
        return self._layout

    def _refuse(self, population: Any, first: int) -> NoReturn:
        for index in range(first, min(first + WARP, len(population))):
            if cause := fault(self._instance, to_host(population[index])):
                raise InputError(f"chromosome {index} is malformed: {cause}")
        raise RuntimeError(f"the {self.device.backend} decoder refused a sound chromosome")


def to_host(array: Any) -> NDArray[Any]:
    return array if isinstance(array, np.ndarray) else array.get()


def is_on_gpu(array: Any) -> bool:
    if hasattr(array, "__cuda_array_interface__"):
        return True
    return hasattr(array, "__dlpack_device__") and array.__dlpack_device__()[0] in _DLPACK_CUDA


def as_population(instance: Instance, population: Any) -> NDArray[Any]:
    array = _on_host(population)
    _require_shape(instance, array)
    return array


def _on_host(population: Any) -> NDArray[Any]:
    try:
        return np.asarray(population)
    except ValueError:
        raise InputError("the chromosomes of a population must be of equal length") from None


def beside(given: Any, array: NDArray[Any]) -> Any:
    """A host array, moved to where the given one is."""
    if isinstance(given, np.ndarray):
        return array
    import cupy

    return cupy.asarray(array)


def _require_shape(instance: Instance, population: Any) -> None:
    rows = instance.operation_count
    if population.ndim != 2 or population.shape[1] != rows or population.dtype.kind not in "iu":
        raise InputError(
            f"a population is an integer array of shape (chromosomes, {rows}), "
            f"not {population.dtype} of shape {population.shape}"
        )
