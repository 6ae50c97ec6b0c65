"""Compiling and launching numba.cuda kernels."""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import cuda
from numba.cuda.core import config
from numba.cuda.extending import overload

from gpu_fjsp.devices.gpu.kernels import Kernel
from gpu_fjsp.devices.gpu.warp import GPU_FORMS
from gpu_fjsp.routines.compilation import ROUTINES, compiling, enable_caching
from gpu_fjsp.routines.records import WARP


class NumbaKernel:
    """A kernel whose blocks are single warps, compiled at its first launch."""

    def __init__(self, function: Kernel, most_registers: int | None = None) -> None:
        self._most_registers = most_registers
        self._function = function
        self._dispatcher: Any = None

    def __call__(self, blocks: int, shared_bytes: int, *arguments: Any) -> None:
        if self._dispatcher is None:
            with compiling():
                offer_routines()
                dispatcher = cuda.jit(self._function, max_registers=self._most_registers)
                enable_caching(dispatcher, config)
                dispatcher.compile(tuple(map(dispatcher.typeof_pyval, arguments)))
                self._dispatcher = dispatcher
        # We give our own advice on a GPU that is mostly idle.
        theirs, config.CUDA_LOW_OCCUPANCY_WARNINGS = config.CUDA_LOW_OCCUPANCY_WARNINGS, False
        try:
            launch = self._dispatcher[blocks, WARP, 0, shared_bytes]
        finally:
            config.CUDA_LOW_OCCUPANCY_WARNINGS = theirs
        launch(*arguments)


def offer_routines() -> None:
    """Let numba.cuda compile every routine defined so far."""
    for function in ROUTINES:
        _offer(function)


@cache
def _offer(function: Callable[..., Any]) -> None:
    form, options = GPU_FORMS.get(function, function), {"forceinline": True}
    overload(function, jit_options=options, strict=False, target="cuda")(lambda *_: form)
