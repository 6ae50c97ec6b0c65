"""What a CUDA error means, by its code. The driver and the runtime number them alike."""

from collections.abc import Iterator
from contextlib import contextmanager

import cupy
from cuda.bindings.driver import CUresult
from numba.cuda.cudadrv.driver import CudaAPIError

from gpu_fjsp.devices.hardware import error_text
from gpu_fjsp.errors import DeviceError

_REPORT_IT = "please report this with `gpufjsp doctor --json`"
_REMEDIES = {
    CUresult.CUDA_ERROR_DEVICE_UNAVAILABLE: "another process holds it; see nvidia-smi",
    CUresult.CUDA_ERROR_ECC_UNCORRECTABLE: "its memory is faulty; see nvidia-smi -q -d ECC",
    CUresult.CUDA_ERROR_LAUNCH_TIMEOUT: (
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
        if code == CUresult.CUDA_ERROR_OUT_OF_MEMORY:
            raise MemoryError(str(error)) from error
        remedy = _REMEDIES.get(code, _REPORT_IT)
        raise DeviceError(f"GPU {gpu} failed: {error_text(code)}; {remedy}") from error


def _code_of(error: Exception) -> int | None:
    if isinstance(error, cupy.cuda.runtime.CUDARuntimeError | cupy.cuda.driver.CUDADriverError):
        return int(error.status)
    if isinstance(error, CudaAPIError):
        return int(error.code)
    # numba launches through cuda.core, whose errors hold only a text that starts with the name.
    if type(error).__module__.startswith("cuda.core"):
        return CUresult.__members__.get(str(error).partition(":")[0])
    return None
