"""What this machine has. The NVIDIA driver is asked directly, which opens no context on a GPU."""

import ctypes
import os
import platform
import re
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from gpu_fjsp.errors import InputError, counted

OLDEST_DRIVER = 12000
_NO_DEVICE = 100
_PROCESSORS, _MAJOR, _MINOR, _SHARED_PER_PROCESSOR = 16, 75, 76, 81


@dataclass(frozen=True)
class Gpu:
    index: int
    name: str
    pci_address: str
    memory: int
    processors: int
    capability: tuple[int, int]
    shared_per_processor: int

    @property
    def resident_threads(self) -> int:
        """Threads that keep it busy: eight warps on every multiprocessor."""
        return self.processors * 8 * 32

    def __str__(self) -> str:
        return f"GPU {self.index} ({self.name}, PCI {self.pci_address})"


def usable_cores() -> int:
    """The cores that this process may use, under its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
    except (OSError, ValueError):
        return cores or 1
    return min(cores or 1, -(-quota // period))


@cache
def processor_name() -> str:
    try:
        facts = Path("/proc/cpuinfo").read_text()[:2000]
    except OSError:
        facts = ""
    found = dict(re.findall(r"^(model name|cpu family|model)\s*: (.*)$", facts, re.MULTILINE))
    if len(found) < 3:
        return f"{platform.processor()} {platform.machine()}".strip()
    # Virtual machines often give one name to several generations.
    return f"{found['model name']} (family {found['cpu family']}, model {found['model']})"


def driver_version() -> int:
    """The newest CUDA that the driver runs, as 1000 · major + 10 · minor."""
    return _ask("cuDriverGetVersion")


def cuda_name(version: int) -> str:
    return f"CUDA {version // 1000}.{version % 1000 // 10}"


def require_driver(version: int, remedy: str = "update the driver") -> None:
    if (found := driver_version()) < version:
        raise InputError(
            f"the NVIDIA driver is too old: it runs {cuda_name(found)}, but {cuda_name(version)} "
            f"is needed; {remedy}"
        )


def gpus() -> list[Gpu]:
    """The visible GPUs. Raises an error with its remedy if the driver cannot be used."""
    require_driver(OLDEST_DRIVER)
    status = _driver().cuInit(0)
    if status == _NO_DEVICE:
        return []
    _require_success("cuInit", status)
    return [_describe(index) for index in range(_ask("cuDeviceGetCount"))]


def gpu(index: int) -> Gpu:
    found = gpus()
    if not 0 <= index < len(found):
        raise InputError(
            f"there is no GPU {index}: the driver shows {counted(len(found), 'GPU')}, numbered "
            "from 0; check CUDA_VISIBLE_DEVICES, or use --device cpu"
        )
    return found[index]


def _describe(index: int) -> Gpu:
    device = _ask("cuDeviceGet", index)
    name, address = ctypes.create_string_buffer(256), ctypes.create_string_buffer(32)
    memory = ctypes.c_size_t()
    _call("cuDeviceGetName", name, len(name), device)
    _call("cuDeviceGetPCIBusId", address, len(address), device)
    _call("cuDeviceTotalMem_v2", ctypes.byref(memory), device)
    processors, major, minor, shared = (
        _ask("cuDeviceGetAttribute", attribute, device)
        for attribute in (_PROCESSORS, _MAJOR, _MINOR, _SHARED_PER_PROCESSOR)
    )
    labels = name.value.decode(), address.value.decode()
    return Gpu(index, *labels, memory.value, processors, (major, minor), shared)


def _driver() -> ctypes.CDLL:
    try:
        return ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        raise InputError(
            "no NVIDIA driver was found; install one (in a container, pass --gpus all), "
            "or use --device cpu"
        ) from None


def _ask(function: str, *arguments: int) -> int:
    answer = ctypes.c_int()
    _call(function, ctypes.byref(answer), *arguments)
    return answer.value


def _call(function: str, *arguments: object) -> None:
    _require_success(function, getattr(_driver(), function)(*arguments))


def _require_success(function: str, status: int) -> None:
    if status:
        raise InputError(
            f"the NVIDIA driver does not work ({function} gave error {status}); check that "
            "nvidia-smi runs, or use --device cpu"
        )
