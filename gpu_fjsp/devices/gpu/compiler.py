"""Compiling `kernels/` for a GPU, through CuPy, and launching what comes of it."""

import logging
import threading
from functools import cache
from typing import Any

import cupy
import numpy as np

from gpu_fjsp.routines.compilation import compiling
from gpu_fjsp.routines.features import ALL_FEATURES, Features
from gpu_fjsp.routines.records import WARP, members_of
from gpu_fjsp.routines.toolchain import KERNELS, SOURCES, source_digest

log = logging.getLogger(__name__)

_SILENT_SECONDS = 0.5
"""CuPy does not say whether it has a kernel in its cache. One that it has is loaded by then."""
_SHARED_SEARCH_REGISTERS = 80
"""For each thread. A multiprocessor's 65,536 then hold 24 warps."""


def program(source: str, features: Features, in_shared: bool) -> tuple[str, tuple[str, ...]]:
    """The text and the options for NVRTC. The digest makes CuPy's cache follow every header."""
    own = SOURCES[source]
    text = f'// {source_digest(KERNELS)}\n#include "{own.path}"\n'
    options = ["--std=c++17", "--device-as-default-execution-space", f"-I{KERNELS}"]
    options.append("--generate-line-info")  # for profilers and sanitizers; it costs no speed
    options += [*features.adding(own.always).macros, f"-DIN_SHARED_MEMORY={int(in_shared)}"]
    if in_shared and own.uses_vectors:
        options.append(f"--maxrregcount={_SHARED_SEARCH_REGISTERS}")
    return text, tuple(options)


class Kernel:
    """Its blocks are single warps. `kernels/core/entry.h` says what it takes."""

    def __init__(self, raw: Any) -> None:
        self._raw = raw

    def __call__(
        self,
        blocks: int,
        context: tuple[Any, ...],
        items: range,
        scratch_address: int = 0,
        block_words: int = 0,
        shared_bytes: int = 0,
    ) -> None:
        """RawKernel checks nothing, so every argument gets exactly the type that the kernel has.

        It passes a NumPy array of one element by value, as a struct.
        """
        members = np.array(members_of(context), np.uint64)
        struct = members.view([("members", np.uint64, len(members))])
        numbers = np.int32(items.start), np.int32(items.stop)
        scratch = np.uint64(scratch_address), np.int64(block_words)
        self._raw((blocks,), (WARP,), (struct, *numbers, *scratch), shared_mem=shared_bytes)

    def resident_warps(self, shared_bytes: int) -> int:
        """On each multiprocessor, as the driver finds it from registers and shared memory."""
        occupancy = cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor
        return int(occupancy(self._raw.kernel.ptr, WARP, shared_bytes))


@cache
def kernel(
    gpu: int, source: str, name: str, features: Features = ALL_FEATURES, in_shared: bool = False
) -> Kernel:
    """That GPU's context must be the current one."""
    text, options = program(source, features, in_shared)
    message = "compiling %s for the GPU; later starts will find it ready"
    notice = threading.Timer(_SILENT_SECONDS, log.info, [message, SOURCES[source].path])
    with compiling():
        notice.start()
        try:
            raw = cupy.RawKernel(text, name, options)
            raw.compile()
        finally:
            notice.cancel()
    return Kernel(raw)
