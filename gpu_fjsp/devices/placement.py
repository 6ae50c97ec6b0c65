"""From `--device`, `--backend` and `--threads` to a device, or to a clear refusal."""

from __future__ import annotations

import importlib.metadata
import re
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from gpu_fjsp.devices import hardware
from gpu_fjsp.errors import InputError, counted, excerpt, unknown

if TYPE_CHECKING:
    from gpu_fjsp.devices.device import Device

CPU_BACKENDS, GPU_BACKENDS = ("numba", "numpy"), ("cupy", "numba-cuda")
"""The first of each is the default."""
BREEDERS = ("host", "device")
WIDE_ENOUGH = 4096
"""Chromosomes in one launch, from which on `auto` takes a GPU."""
_MOST_THREADS = 4096


@dataclass(frozen=True)
class Placement:
    """Where work runs. Unlike a device, it can be sent to another process."""

    gpu: int | None
    backend: str
    threads: int
    breed: str = "host"

    def open(self) -> Device:
        return _open(self.gpu, self.backend, self.threads)

    def open_host(self) -> Device:
        """The CPU beside this device."""
        return self.open() if self.gpu is None else _open(None, CPU_BACKENDS[0], self.threads)

    @property
    def hardware(self) -> str:
        return hardware.processor_name() if self.gpu is None else hardware.gpu(self.gpu).name

    @property
    def gpu_threads(self) -> int | None:
        """The chromosomes at once that fill its GPU."""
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
    breed: str = "host"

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
        """A placement for each device, for work that can launch `width` chromosomes at once."""
        threads = self.threads or hardware.usable_cores()
        indices = self._gpu_indices(width)
        if not indices:
            return [Placement(None, self.backend or CPU_BACKENDS[0], threads, self.breed)]
        backend, share = self.backend or GPU_BACKENDS[0], max(threads // len(indices), 1)
        return [Placement(index, backend, share, self.breed) for index in indices]

    def place_one(self, width: int) -> Placement:
        first, *others = self.place(width)
        if others:
            raise InputError(
                f"device {self.device} is several GPUs, but only `bench` can use those"
            )
        return first

    def _gpu_indices(self, width: int) -> list[int]:
        if self._device == "cpu" or self.backend in CPU_BACKENDS:
            return []
        if self._device == "auto" and self.backend is None:
            return [0] if width >= WIDE_ENOUGH and gpu_obstacle() is None else []
        if self._device == "all":
            indices = list(range(max(len(hardware.gpus()), 1)))
        else:
            indices = [0] if self._device == "auto" else list(map(int, self._device.split(",")))
        if len(set(indices)) < len(indices):
            raise InputError(f"device {self.device} names a GPU twice")
        for index in indices:
            require_gpu(index)
        return indices


def gpu_obstacle() -> str | None:
    """Why GPU 0 cannot be used, or None if it can."""
    try:
        require_gpu(0)
    except InputError as error:
        return str(error)
    return None


def require_gpu(index: int) -> None:
    gpu = hardware.gpu(index)
    builds = [cuda for cuda in (12, 13) if installed(f"cupy-cuda{cuda}x")]
    if len(builds) > 1:
        raise InputError("CuPy is installed for both CUDA 12 and 13; uninstall both, then add one")
    if not (builds or installed("cupy")) or not installed("numba-cuda"):
        raise InputError(
            'the CUDA packages are not installed; in the project, run pip install ".[cuda12]"'
        )
    if builds == [13]:
        hardware.require_driver(13000, "update the driver, or use the cuda12 extra")
        if gpu.capability < (7, 5):
            raise InputError(f"{gpu} is too old for CUDA 13; use the cuda12 extra")


def installed(package: str) -> str | None:
    """A package's version, found without importing it."""
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return None


@cache
def _open(gpu: int | None, backend: str, threads: int) -> Device:
    if gpu is None:
        from gpu_fjsp.devices.cpu.device import CpuDevice

        return CpuDevice(backend, threads)

    from gpu_fjsp.devices.self_test import self_test

    try:
        from gpu_fjsp.devices.gpu.device import GpuDevice

        device = GpuDevice(hardware.gpu(gpu), backend)
        self_test(device)
    except InputError:
        raise
    except MemoryError:
        raise InputError(
            f"GPU {gpu} has no free memory; see who holds it with nvidia-smi"
        ) from None
    except Exception as error:  # the CUDA libraries have no common base for theirs
        raise InputError(
            f"GPU {gpu} cannot be used: {type(error).__name__}: {error}; `gpufjsp doctor` shows "
            "the driver and the libraries"
        ) from error
    return device
