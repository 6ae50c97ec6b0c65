"""Working in one GPU's context, and touching no other's.

Both CuPy and numba follow the driver's current context. CuPy's own `Device` would select the
earlier device again on leaving, and under CUDA 12 to select a device is to open it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from cuda.bindings import driver

from gpu_fjsp.devices.gpu.faults import explained, require_success


@contextmanager
def inside(gpu: int) -> Iterator[None]:
    """CUDA's errors come out as a `MemoryError` or a `DeviceError`."""
    with explained(gpu):
        require_success(*driver.cuCtxPushCurrent(_primary_context(gpu)))
        try:
            yield
        finally:
            driver.cuCtxPopCurrent()


@cache
def _primary_context(gpu: int) -> Any:
    require_success(*driver.cuInit(0))
    status, device = driver.cuDeviceGet(gpu)
    require_success(status)
    status, context = driver.cuDevicePrimaryCtxRetain(device)
    require_success(status)
    return context
