"""What this machine has. The NVIDIA driver is asked directly, which opens no context on a GPU."""

import ctypes
import platform
import re
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from gpu_fjsp.devices.toolkits import versions_for
from gpu_fjsp.errors import InputError, counted

CPU_BACKENDS = ("cpp", "numba", "numpy")
GPU_BACKENDS = ("cupy", "numba-cuda")
"""The first of each is the default."""
OLDEST_DRIVER = 12000
WORD_BYTES = 4

# What we assume of any GPU. No hardware has tested these figures.
SEARCH_WARPS = 24
"""The most warps on each multiprocessor that the registers of a search allow."""
CORE_IN_WARPS = 40
"""A CPU core does the local search of this many warps on a full GPU. It only decides whether
`auto` tries one; a run that widens measures its pace."""
MOST_THREAD_VISITS = 2_000_000
"""The rows or options that one thread can look at well within a watchdog's 2 s."""

_LEAST_SHARED_WARPS = 8
_MOST_SHARED_BYTES = 48 * 1024
_THREADS_PER_WARP = 32
_NO_DEVICE = 100
# The driver's numbers for a device's attributes
_PROCESSORS, _HAS_WATCHDOG, _MAJOR, _MINOR, _SHARED_PER_PROCESSOR = 16, 17, 75, 76, 81
_BLOCKS_PER_PROCESSOR = 106


@dataclass(frozen=True)
class Gpu:
    index: int
    name: str
    pci_address: str
    memory: int
    processors: int
    capability: tuple[int, int]
    shared_per_processor: int
    has_watchdog: bool = False
    blocks_per_processor: int = SEARCH_WARPS

    @property
    def resident_searches(self) -> int:
        """The most local searches that it runs at once. An open device knows how many of a size."""
        return self.processors * min(SEARCH_WARPS, self.blocks_per_processor)

    @property
    def resident_threads(self) -> int:
        return self.resident_searches * _THREADS_PER_WARP

    @property
    def shared_allowance(self) -> int:
        """Bytes for one warp. Shared memory is faster only while enough warps stay resident."""
        return min(self.shared_per_processor // _LEAST_SHARED_WARPS, _MOST_SHARED_BYTES)

    @property
    def cuda_versions(self) -> list[int]:
        return versions_for(self.capability)

    def __str__(self) -> str:
        return f"GPU {self.index} ({self.name}, PCI {self.pci_address})"


def usable_cores() -> int:
    """The cores that this process may use, under its affinity and its container's quota."""
    from loky import cpu_count

    return int(cpu_count())


@cache
def processor_name() -> str:
    try:
        text = Path("/proc/cpuinfo").read_text()[:2000]
    except OSError:
        text = ""
    found = dict(re.findall(r"^(model name|cpu family|model)\s*: (.*)$", text, re.MULTILINE))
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
    status = driver().cuInit(0)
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

    def attribute(number: int) -> int:
        return _ask("cuDeviceGetAttribute", number, device)

    return Gpu(
        index,
        name=name.value.decode(),
        pci_address=address.value.decode(),
        memory=memory.value,
        processors=attribute(_PROCESSORS),
        capability=(attribute(_MAJOR), attribute(_MINOR)),
        shared_per_processor=attribute(_SHARED_PER_PROCESSOR),
        has_watchdog=bool(attribute(_HAS_WATCHDOG)),
        blocks_per_processor=attribute(_BLOCKS_PER_PROCESSOR),
    )


def error_text(code: int) -> str:
    """The driver's own words for an error, with its name."""
    name, text = ctypes.c_char_p(), ctypes.c_char_p()
    driver().cuGetErrorName(int(code), ctypes.byref(name))
    driver().cuGetErrorString(int(code), ctypes.byref(text))
    if not (name.value and text.value):
        return f"error {int(code)}"
    return f"{text.value.decode()} ({name.value.decode()})"


@cache
def driver() -> ctypes.CDLL:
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
    _require_success(function, getattr(driver(), function)(*arguments))


def _require_success(function: str, status: int) -> None:
    if status:
        raise InputError(
            f"the NVIDIA driver does not work: {function}: {error_text(status)}; check that "
            "nvidia-smi runs, or use --device cpu"
        )
