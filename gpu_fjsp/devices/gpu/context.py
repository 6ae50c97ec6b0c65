"""Working in one GPU's context, and touching no other's.

Both CuPy and numba follow the driver's current context. CuPy's own `Device` would select the
earlier device again on leaving, and under CUDA 12 to select a device is to open it.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from gpu_fjsp.devices.gpu.faults import explained, require_success
from gpu_fjsp.devices.hardware import driver


@contextmanager
def inside(gpu: int) -> Iterator[None]:
    """CUDA's errors come out as a `MemoryError` or a `DeviceError`."""
    with explained(gpu):
        require_success(driver().cuCtxPushCurrent_v2(_primary_context(gpu)))
        try:
            yield
        finally:
            driver().cuCtxPopCurrent_v2(ctypes.byref(ctypes.c_void_p()))


@cache
def _primary_context(gpu: int) -> ctypes.c_void_p:
    device, context = ctypes.c_int(), ctypes.c_void_p()
    require_success(driver().cuInit(0))
    require_success(driver().cuDeviceGet(ctypes.byref(device), gpu))
    require_success(driver().cuDevicePrimaryCtxRetain(ctypes.byref(context), device))
    return context
