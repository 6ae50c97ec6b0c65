"""The batch evaluator, for people who bring their own algorithm."""

from dataclasses import dataclass
from typing import Any

from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.devices.evaluation import TickEvaluator
from gpu_fjsp.devices.placement import ANY_WIDTH, Request
from gpu_fjsp.model.measures import MAKESPAN, TOTAL_TARDINESS


@dataclass(frozen=True)
class Costs:
    """What `Evaluator.evaluate` returns: arrays in the instance's unit, where the population was.

    They hold integers, or floats if the instance has fractional times.

    Attributes:
        makespan: One for each chromosome.
        total_tardiness: One for each chromosome.
        starts: [chromosome, row]: when the row starts processing. None unless asked for.
    """

    makespan: Any
    total_tardiness: Any
    starts: Any = None


class Evaluator:
    """Decodes populations of one instance. Use it from one thread at a time.

    Args:
        instance: An `Instance`, or what `read` takes.
        device: "cpu", a GPU's index, or "auto" for GPU 0 if it can be used.
        backend: "numba" or "numpy" on the CPU, "cupy" or "numba-cuda" on a GPU.
        threads: CPU threads; by default every core.
    """

    def __init__(
        self,
        instance: InstanceLike,
        device: str | int = "auto",
        backend: str | None = None,
        threads: int | None = None,
    ) -> None:
        opened = Request(device, backend, threads).open_one(ANY_WIDTH).open()
        self.instance = read(instance)
        self.device = opened.name
        self.backend = opened.backend
        self._ticks = TickEvaluator(self.instance, opened)

    def evaluate(self, population: Any, *, validate: bool = True, starts: bool = False) -> Costs:
        """Cost a population.

        Args:
            population: Option indices as [chromosome, row]. It is an array on the host, or one on
                this GPU that offers DLPack or the CUDA array interface. The latter never passes
                through the host, and gives CuPy arrays.
            validate: Refuse a malformed chromosome, by index and cause. Without this test, one can
                crash the process.
            starts: Also return the start of each row.
        """
        ticks = self._ticks.evaluate(population, validate=validate, starts=starts)
        with self._ticks.device.activated():  # scaling a GPU's array is work on that GPU
            measures = self.instance.time(ticks.measures)
            start_times = self.instance.time(ticks.starts) if starts else None
            return Costs(measures[MAKESPAN], measures[TOTAL_TARDINESS], start_times)
