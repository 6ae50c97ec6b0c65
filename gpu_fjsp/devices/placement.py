"""From `--device`, `--backend` and `--threads` to a device, or to a clear refusal."""

from __future__ import annotations

import dataclasses
import logging
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from gpu_fjsp.devices import hardware
from gpu_fjsp.devices.hardware import CPU_BACKENDS, GPU_BACKENDS
from gpu_fjsp.devices.libraries import require_libraries
from gpu_fjsp.errors import DeviceError, InputError, counted, excerpt, unknown

if TYPE_CHECKING:
    from gpu_fjsp.devices.device import Device

Started = TypeVar("Started")
log = logging.getLogger(__name__)

BREEDERS = ("auto", "host", "device")
ANY_WIDTH = 2**62
"""For work that is as wide as its user makes it."""
_WIDE_ENOUGH = 4096
"""`auto` takes a GPU for work that keeps this many threads busy, and beats the CPU's cores."""
_CORE_IN_THREADS = 32 * hardware.CORE_IN_WARPS
_IDLE_SHARE = 0.25
_MOST_THREADS = 4096


class UnusableGpu(InputError):
    """It is there, but it could not be opened."""


@dataclass(frozen=True)
class Placement:
    """Where work runs. Unlike a device, it can be sent to another process."""

    gpu: int | None
    backend: str
    threads: int
    breed: str = "auto"

    def open(self) -> Device:
        return _open(self.gpu, self.backend, self.threads)

    def open_breeder(self) -> Device:
        """Where the chromosomes live, and the operators run."""
        if self.gpu is None or self.breed == "device":
            return self.open()
        return _open(None, CPU_BACKENDS[0], self.threads)

    @property
    def hardware(self) -> str:
        return hardware.processor_name() if self.gpu is None else hardware.gpu(self.gpu).name

    @property
    def pace_maker(self) -> str:
        """What a time-limited run's result depends on: the hardware, and any unusual backend."""
        is_usual = self.backend in (CPU_BACKENDS[0], hardware.GPU_BACKENDS[0])
        return self.hardware if is_usual else f"{self.hardware}, {self.backend}"

    @property
    def gpu_threads(self) -> int | None:
        """The threads that fill its GPU."""
        return None if self.gpu is None else hardware.gpu(self.gpu).resident_threads

    def __str__(self) -> str:
        if self.gpu is None:
            return f"the CPU ({counted(self.threads, 'thread')}, {self.backend})"
        return f"{hardware.gpu(self.gpu)} with {self.backend}"


@dataclass(frozen=True)
class Request:
    """What the user asked for. It is checked at once, and matched to hardware by `place`."""

    device: str | int = "auto"
    backend: str | None = None
    threads: int | None = None
    breed: str = "auto"

    def __post_init__(self) -> None:
        if not re.fullmatch(r"auto|cpu|all|[0-9]{1,4}(,[0-9]{1,4})*", self._device):
            raise InputError(
                "the device must be auto, cpu, all, or GPU indices from 0 such as 0 or 0,1, "
                f"not {excerpt(self.device)}"
            )
        if self.backend not in (None, *CPU_BACKENDS, *GPU_BACKENDS):
            raise unknown("backend", self.backend, CPU_BACKENDS + GPU_BACKENDS)
        if self.breed not in BREEDERS:
            raise unknown("place to breed", self.breed, BREEDERS)
        if self.threads is not None and self.threads not in range(1, _MOST_THREADS + 1):
            raise InputError(f"threads must be from 1 to {_MOST_THREADS}, not {self.threads}")
        wrong = GPU_BACKENDS if self._device == "cpu" else CPU_BACKENDS
        if self._device != "auto" and self.backend in wrong:
            kind = "a GPU" if wrong is GPU_BACKENDS else "the CPU"
            raise InputError(f"backend {self.backend} runs on {kind}, not on device {self._device}")

    @property
    def _device(self) -> str:
        return str(self.device).replace(" ", "").lower()

    def place(self, width: int) -> list[Placement]:
        """A placement for each device, for work that can keep `width` of a GPU's threads busy."""
        threads = self.threads or hardware.usable_cores()
        indices = self._gpu_indices(is_wide=width >= max(_WIDE_ENOUGH, threads * _CORE_IN_THREADS))
        if not indices:
            return [Placement(None, self.backend or CPU_BACKENDS[0], threads, self.breed)]
        backend = self.backend or GPU_BACKENDS[0]
        share = max(threads // len(indices), 1)
        return [Placement(index, backend, share, self.breed) for index in indices]

    def place_one(self, width: int) -> Placement:
        first, *others = self.place(width)
        if others:
            raise InputError(
                f"device {self.device} is several GPUs, but only `bench` can use those"
            )
        return first

    def open_one(self, width: int) -> Placement:
        """Like `place_one`, but its device has been opened."""

        def opened(request: Request) -> Placement:
            placement = request.place_one(width)
            placement.open()
            return placement

        return self.with_fallback(opened)

    def with_fallback(self, start: Callable[[Request], Started]) -> Started:
        """`start(self)`. If `auto` chose a GPU that is full or held, start on the CPU instead."""
        try:
            return start(self)
        except UnusableGpu as error:
            if not self._is_free_choice:
                raise
            log.warning("taking the CPU, because %s", error)
            return start(dataclasses.replace(self, device="cpu"))

    @property
    def _is_free_choice(self) -> bool:
        return self._device == "auto" and self.backend is None

    def _gpu_indices(self, *, is_wide: bool) -> list[int]:
        if self._device == "cpu" or self.backend in CPU_BACKENDS:
            return []
        if self._is_free_choice:
            return [0] if is_wide and gpu_obstacle() is None else []
        if self._device == "all":
            indices = list(range(max(len(hardware.gpus()), 1)))
        else:
            indices = [0] if self._device == "auto" else list(map(int, self._device.split(",")))
        if len(set(indices)) < len(indices):
            raise InputError(f"device {self.device} names a GPU twice")
        for index in indices:
            require_libraries(hardware.gpu(index), self.backend or GPU_BACKENDS[0])
        return indices


def gpu_obstacle() -> str | None:
    """Why GPU 0 cannot be used, or None if it can."""
    try:
        require_libraries(hardware.gpu(0))
    except InputError as error:
        return str(error)
    return None


@cache
def _open(gpu: int | None, backend: str, threads: int) -> Device:
    from gpu_fjsp.devices.cpu.device import cpu_device
    from gpu_fjsp.devices.self_test import self_test

    if gpu is None:
        return cpu_device(backend, threads)
    try:
        from gpu_fjsp.devices.gpu.device import GpuDevice

        device = GpuDevice(hardware.gpu(gpu), backend)
        self_test(device)
    except (InputError, DeviceError) as error:
        raise UnusableGpu(str(error)) from error
    except MemoryError:
        raise UnusableGpu(
            f"GPU {gpu} has no free memory; see who holds it with nvidia-smi"
        ) from None
    except Exception as error:  # the CUDA libraries have no common base for theirs
        raise UnusableGpu(
            f"GPU {gpu} cannot be used: {type(error).__name__}: {error}; `gpufjsp doctor` shows "
            "the driver and the libraries"
        ) from error
    return device


def advise_if_idle(threads: int, gpu_threads: int | None) -> None:
    if gpu_threads and threads < _IDLE_SHARE * gpu_threads:
        log.warning(
            "the GPU will be mostly idle: about %d threads fill it, and this work has %d; give "
            "`bench` more instances or seeds, or `solve` a longer --time-limit and no other limit",
            gpu_threads,
            threads,
        )
