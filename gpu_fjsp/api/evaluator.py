"""The batch evaluator, for people who bring their own algorithm."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn, cast

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.device import Decoder, Device
from gpu_fjsp.devices.placement import WIDE_ENOUGH, Request
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.chromosome import fault
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.routines.packing import even_tiles, tables_of
from gpu_fjsp.routines.records import WARP, Array, Decoding

if TYPE_CHECKING:
    from gpu_fjsp.devices.gpu.device import GpuDevice

_MOST_GENES_PER_UPLOAD = 2**26


@dataclass(frozen=True)
class Costs:
    """One value per chromosome, in the instance's unit, where the population was."""

    makespan: Any
    total_tardiness: Any
    starts: Any = None
    """[chromosome, row]: when the row's operation starts processing."""


class Evaluator:
    """Decodes populations of one instance. Use it from one thread at a time."""

    def __init__(
        self,
        instance: Instance,
        device: str | int = "auto",
        backend: str | None = None,
        threads: int | None = None,
    ) -> None:
        opened = Request(device, backend, threads).place_one(WIDE_ENOUGH).open()
        self.instance, self.device, self.backend = instance, opened.name, opened.backend
        self._ticks = TickEvaluator(instance, opened)

    def evaluate(self, population: Any, *, validate: bool = True, starts: bool = False) -> Costs:
        """Cost a [chromosome, row] array of option indices, on the host or on this GPU.

        With `validate=False` a malformed chromosome is undefined behaviour.
        """
        ticks = self._ticks.evaluate(population, validate=validate, starts=starts)
        return Costs(
            *(None if one is None else self.instance.time(one) for one in vars(ticks).values())
        )


class TickEvaluator:
    """The evaluator on an open device, with times in ticks."""

    def __init__(self, instance: Instance, device: Device) -> None:
        self._instance, self._device = instance, device
        self._layout: tuple[int, Array, Array] | None = None
        with device.activated():
            self._decoder: Decoder = device.decoder(tables_of(instance), most_tiles=2**31)

    def evaluate(self, population: Any, *, validate: bool = True, starts: bool = False) -> Costs:
        on_gpu = hasattr(population, "__cuda_array_interface__")
        if on_gpu and self._device.name == "cpu":
            raise InputError("the population is on a GPU, but the evaluator is on the CPU")
        with self._device.activated():
            if on_gpu:
                return self._evaluate_on_gpu(population, validate, starts)
            return self._evaluate_from_host(population, validate, starts)

    def _evaluate_from_host(self, population: Any, validate: bool, starts: bool) -> Costs:
        population = as_population(self._instance, population)
        genes = np.require(self._narrowed(population), requirements=["C", "A", "W"]).view(np.uint32)
        (count, rows), device = genes.shape, self._device
        costs = _empty_costs(np, count, rows, starts)
        at_once = max(
            count if device.name == "cpu" else _MOST_GENES_PER_UPLOAD // rows // WARP * WARP, 1
        )
        for first in range(0, count, at_once):
            some = slice(first, first + at_once)
            wanted = [array[some].reshape(-1) for array in costs]
            outputs = [device.receiver(array) for array in wanted]
            self._decode(device.constant(genes[some].reshape(-1)), outputs, validate, starts)
            for array, output in zip(wanted, outputs, strict=True):
                device.receive(array, output)
        if validate and count and costs[0].min() < 0:
            self._refuse(population, costs[0])
        return Costs(*costs[: 2 + starts])

    def _evaluate_on_gpu(self, population: Any, validate: bool, starts: bool) -> Costs:
        import cupy

        device = cast("GpuDevice", self._device)
        if not isinstance(population, cupy.ndarray):
            population = cupy.asarray(population)
        if (owner := population.device.id) != device.gpu.index:
            raise InputError(f"the population is on GPU {owner}, not on GPU {device.name}")
        _require_shape(self._instance, population)
        genes = cupy.ascontiguousarray(self._narrowed(population))
        count, rows = genes.shape
        costs = _empty_costs(cupy, count, rows, starts)
        if count:
            outputs = [device.view(array, array.dtype) for array in costs]
            self._decode(device.view(genes, np.uint32), outputs, validate, starts)
            if validate and costs[0].min() < 0:
                self._refuse(population, costs[0].get())
        cupy.cuda.Stream.null.synchronize()  # the caller may read the costs on any stream
        return Costs(*costs[: 2 + starts])

    def _narrowed(self, population: Any) -> Any:
        """As int32, such that a gene out of range does not wrap round into range."""
        if population.dtype == np.int32:
            return population
        return population.astype(np.int64).clip(-1, len(self._instance.options)).astype(np.int32)

    def _decode(self, genes: Array, outputs: list[Array], validate: bool, starts: bool) -> None:
        count = outputs[0].size
        if self._layout is None or self._layout[0] != count:
            offsets = np.arange(count) * self._instance.operation_count
            self._layout = count, *map(self._device.constant, (even_tiles(count), offsets))
        decoding = Decoding(*self._layout[1:], genes, *outputs)
        self._decoder(decoding, -(-count // WARP), validate=validate, starts=starts)

    def _refuse(self, population: Any, makespans: NDArray[np.int64]) -> NoReturn:
        """A decoder may mark some other chromosome of the tile instead of the malformed one."""
        for index in range(int((makespans < 0).argmax()) // WARP * WARP, len(population)):
            row = population[index]
            if cause := fault(self._instance, row if isinstance(row, np.ndarray) else row.get()):
                raise InputError(f"chromosome {index} is malformed: {cause}")
        raise RuntimeError(f"the {self._device.backend} decoder refused a sound chromosome")


def as_population(instance: Instance, population: Any) -> NDArray[Any]:
    try:
        array = np.asarray(population)
    except ValueError:
        raise InputError("the chromosomes of a population must be of equal length") from None
    _require_shape(instance, array)
    return array


def _require_shape(instance: Instance, population: Any) -> None:
    rows = instance.operation_count
    if population.ndim != 2 or population.shape[1] != rows or population.dtype.kind not in "iu":
        raise InputError(
            f"a population is an integer array of shape (chromosomes, {rows}), "
            f"not {population.dtype} of shape {population.shape}"
        )


def _empty_costs(library: Any, count: int, rows: int, starts: bool) -> list[Any]:
    totals = [library.empty(count, np.int64) for _ in range(2)]
    return [*totals, library.empty((count, rows * starts), np.int32)]
