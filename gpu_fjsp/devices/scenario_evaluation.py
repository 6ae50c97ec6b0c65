"""Whole populations of one instance, in scenarios that the user brings."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from gpu_fjsp.devices.conversion import contiguous, flat, library
from gpu_fjsp.devices.device import Device
from gpu_fjsp.devices.evaluation import is_on_gpu, to_host
from gpu_fjsp.devices.scenarios import Records, ScenarioDecoder
from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.limits import MAX_COST
from gpu_fjsp.model.measures import ALL_MEASURES, Mask, names_in
from gpu_fjsp.model.objective import most_measures
from gpu_fjsp.model.stretching import stretched
from gpu_fjsp.model.uncertainty import MOST_FACTOR, valid_count, worst_of
from gpu_fjsp.routines.packing import records
from gpu_fjsp.routines.records import NO_TIMES, SEARCH, Array
from gpu_fjsp.routines.scenarios import Factors, packed_factors

_MOST_CHROMOSOMES = 2**14
"""Of one launch."""
_CACHED_VALUES = 2**13


class Played(NamedTuple):
    """Arrays where the population was, in the ticks of `ScenarioEvaluator.longest`."""

    values: Any
    """[measure or detail, chromosome, scenario]"""
    times: Any
    """[chromosome, row, scenario], with no rows unless they were asked for."""


class ScenarioEvaluator:
    """The device must be activated, and chromosomes must be sound."""

    def __init__(self, instance: Instance, device: Device) -> None:
        self._instance, self._device = instance, device
        self.longest = instance
        """The shop that the last scenarios are counted in."""
        self._decoder: ScenarioDecoder | None = None

    def load(self, scenarios: Any) -> None:
        factors = self._validated(scenarios)
        longest = self._longest_for(factors)
        if self._decoder is None or longest is not self.longest:
            self._decoder = ScenarioDecoder(self._device, [self._instance], [longest], ALL_MEASURES)
        self.longest = longest
        self._decoder.load(packed_factors(factors), len(factors))

    def each(
        self, genes: Any, measures: Mask, details: bool = False, row_time: int = NO_TIMES
    ) -> Played:
        shop, decoder = self._instance, self._loaded
        count = measures.bit_count() + (shop.job_count + shop.machine_count) * details
        rows = shop.operation_count * (row_time != NO_TIMES)
        parts = []
        for some, own in self._portions(genes):
            shapes = (count, len(own), decoder.pitch), (len(own), rows, decoder.pitch)
            values, times = (
                self._device.empty(math.prod(shape), dtype)
                if library(genes) is np
                else library(genes).empty(shape, dtype)
                for shape, dtype in zip(shapes, (np.int64, np.int32), strict=True)
            )
            decoder.play(own, some, _flat(values), measures, details, row_time, _flat(times))
            parts.append(
                [
                    self._beside(genes, *pair)[..., : decoder.scenarios]
                    for pair in zip((values, times), shapes, strict=True)
                ]
            )
        values, times = zip(*parts, strict=True)
        return Played(_joined(values, axis=1), _joined(times, axis=0))

    def means(self, genes: Any, measures: Mask, risk: Fraction) -> Any:
        """[measure, chromosome]: of each measure's own worst scenarios."""
        decoder, count = self._loaded, measures.bit_count()
        worst = worst_of(decoder.scenarios, risk)
        most = most_measures(self.longest, self.longest.horizon)
        if worst * max(most[name] for name in names_in(measures)) > MAX_COST:
            raise InputError("the sums over so many scenarios could overflow; take fewer")
        sums = [
            self._beside(genes, part, (count, part.size // count))
            for some, own in self._portions(genes)
            for part in decoder.sums(own, some, worst, measures)
        ]
        return _joined(sums or [library(genes).zeros((count, 0))], axis=1) / worst

    @property
    def _loaded(self) -> ScenarioDecoder:
        assert self._decoder is not None
        return self._decoder

    def _portions(self, genes: Any) -> Any:
        """Some of the chromosomes on the device, with their records."""
        for first in range(0, max(len(genes), 1), _MOST_CHROMOSOMES):
            some = contiguous(genes[first : first + _MOST_CHROMOSOMES], np.int32)
            there = flat(some, np.uint32)
            own: Records = records(SEARCH, len(some), offset=np.arange(len(some)) * some.shape[1])
            yield self._device.constant(there) if library(some) is np else there, own

    def _beside(self, genes: Any, array: Any, shape: tuple[int, ...]) -> Any:
        if library(genes) is np:
            return self._device.fetch(array, math.prod(shape)).reshape(shape)
        from gpu_fjsp.devices.gpu.arrays import GpuArray

        if isinstance(array, GpuArray):
            return library(genes).ndarray(shape, array.dtype, array.memory)
        return array

    def _validated(self, scenarios: Any) -> Factors:
        operations = self._instance.operation_count
        if is_on_gpu(scenarios):
            if self._device.name == "cpu":
                raise InputError("the scenarios are on a GPU, but the evaluator is on the CPU")
            from gpu_fjsp.devices.gpu.arrays import adopt

            scenarios = to_host(adopt(scenarios, int(self._device.name)))
        try:
            factors = np.asarray(scenarios)
        except ValueError:
            raise InputError("all scenarios must have the same number of factors") from None
        if factors.ndim != 2 or factors.shape[1] != operations or factors.dtype.kind not in "iuf":
            raise InputError(
                f"scenarios are an array of numbers of shape (scenarios, {operations}), "
                f"not {factors.dtype} of shape {factors.shape}"
            )
        valid_count(len(factors))
        factors = factors.astype(np.float64, copy=False)
        for scenario, operation in np.argwhere(~((factors >= 0) & (factors <= MOST_FACTOR)))[:1]:
            factor = factors[scenario, operation]
            cause = "could overflow" if factor > 0 else "is not a number from 0"
            raise InputError(
                f"scenario {scenario}: the factor {excerpt(factor)} of "
                f"{self._instance.label(operation)} {cause}"
            )
        return factors

    def _longest_for(self, factors: Factors) -> Instance:
        """A round bound serves the next scenarios too. Only exact ones are a cause to refuse."""
        try:
            return stretched(self._instance, 2.0 ** math.ceil(math.log2(max(factors.max(), 1))))
        except InputError:
            return stretched(self._instance, tuple(factors.max(axis=0).tolist()))


def divided(ticks: Any, scale: int) -> Any:
    """On the host it takes their own memory, since fresh pages cost a fifth of the decoding."""
    if library(ticks) is not np or ticks.ndim < 2:
        return ticks / scale
    quotients, at_once = ticks.view(np.float64), max(_CACHED_VALUES // ticks.shape[1], 1)
    for first in range(0, len(ticks), at_once):
        quotients[first : first + at_once] = ticks[first : first + at_once] / scale
    return quotients


def _flat(array: Any) -> Array:
    return flat(array, array.dtype) if hasattr(array, "shape") else array


def _joined(parts: Any, axis: int) -> Any:
    return parts[0] if len(parts) == 1 else library(parts[0]).concatenate(parts, axis)
