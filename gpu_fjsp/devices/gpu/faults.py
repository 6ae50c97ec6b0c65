"""What a CUDA error means, by its code. The driver and the runtime number them alike."""

from collections.abc import Iterator
from contextlib import contextmanager

import cupy

from gpu_fjsp.devices.hardware import error_text
from gpu_fjsp.errors import DeviceError

_OUT_OF_MEMORY, _DEVICE_UNAVAILABLE, _ECC_UNCORRECTABLE, _LAUNCH_TIMEOUT = 2, 46, 214, 702
_REPORT_IT = "please report this with `gpufjsp doctor --json`"
_REMEDIES = {
    _DEVICE_UNAVAILABLE: "another process holds it; see nvidia-smi",
    _ECC_UNCORRECTABLE: "its memory is faulty; see nvidia-smi -q -d ECC",
    _LAUNCH_TIMEOUT: (
        "the display's watchdog ended a launch; use a GPU that drives no display, or --device cpu"
    ),
}


def require_success(status: int) -> None:
    if status:
        raise cupy.cuda.driver.CUDADriverError(int(status))


@contextmanager
def explained(gpu: int) -> Iterator[None]:
    """Many errors stick to their process. So any but a lack of memory gives the GPU up."""
    try:
        yield
    except Exception as error:
        if (code := _code_of(error)) is None:
            raise
        if code == _OUT_OF_MEMORY:
            raise MemoryError(str(error)) from error
        remedy = _REMEDIES.get(code, _REPORT_IT)
        raise DeviceError(f"GPU {gpu} failed: {error_text(code)}; {remedy}") from error


def _code_of(error: Exception) -> int | None:
    if isinstance(error, cupy.cuda.runtime.CUDARuntimeError | cupy.cuda.driver.CUDADriverError):
        return int(error.status)
    if not type(error).__module__.startswith(("numba.cuda", "cuda.core")):
        return None
    if isinstance(code := getattr(error, "code", None), int):
        return int(code)
    from cuda.bindings.driver import CUresult

    # numba launches through cuda.core, whose errors hold only a text that starts with the name.
    return CUresult.__members__.get(str(error).partition(":")[0])
