"""A CUDA driver in host memory, so that the product's real CuPy and numba-cuda code runs here.

Both libraries compile for real. Each kernel's PTX is translated to C++ (`ptx.py`) and run by a
stand-in for libcuda (`driver.cpp`), which checks every access against its allocation and device,
and the threads of a block for races (`execution.h`, `shadow.h`).
It says nothing about speed, about races between streams, or about the final machine code.

`activate()` takes effect in this process and, through the environment, in all that it starts.
"""

import ctypes
import hashlib
import os
import subprocess
import sys
from collections import Counter
from contextlib import contextmanager, nullcontext
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
FOLDER_VARIABLE = "CUDA_EMULATOR_FOLDER"
TIMED_COMPILES = "CUDA_EMULATOR_TIMED_COMPILES"
"""With this variable set, NVRTC does all the work that it would for a GPU."""


@cache
def source_digest():
    sources = sorted(path for path in HERE.iterdir() if path.suffix in (".cpp", ".h", ".py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def folder():
    """Build products, named after the emulator's source."""
    path = Path(os.environ[FOLDER_VARIABLE], source_digest())
    path.mkdir(parents=True, exist_ok=True)
    return path


@contextmanager
def making(product):
    """Yields a path to write it to, or None if it is there. One process at a time gets one."""
    import fcntl  # Windows lacks it, and imports this package to test a real GPU

    with product.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield (draft := None if product.exists() else product.with_suffix(".draft"))
        if draft:
            draft.replace(product)


def build(source, library, *flags):
    with making(library) as draft:
        if draft:
            command = ["g++", "-std=c++17", "-O1", "-shared", "-fPIC", "-I", HERE, *flags]
            subprocess.run([*command, source, "-o", draft], check=True)


@cache
def driver():
    library = folder() / "libcuda.so.1"
    build(HERE / "driver.cpp", library, "-Wl,-soname,libcuda.so.1", "-Wl,-Bsymbolic", "-O2")
    # Once a library of this name is loaded, everyone who asks for libcuda gets it.
    return ctypes.CDLL(str(library), ctypes.RTLD_GLOBAL)


def environment(build_folder):
    """The variables that put a new Python process on the emulator."""
    path = [str(HERE / "site"), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {
        FOLDER_VARIABLE: str(build_folder),
        "PYTHONPATH": os.pathsep.join(path),
        # The real caches must never hold kernels whose PTX the emulator has not seen.
        "CUPY_CACHE_DIR": str(Path(build_folder, "cupy")),
        "CUPY_ACCELERATORS": "",
    }


@cache
def activate():
    from tests.emulator.loading import load_image, load_kernel, report_site
    from tests.emulator.patches import ImportPatcher

    driver().emulator_set_callbacks(load_image, load_kernel, report_site)
    sys.meta_path.insert(0, ImportPatcher())


class Counters(ctypes.Structure):
    """Mirrors `Counters` in driver.cpp."""

    _fields_ = tuple(
        (name, ctypes.c_int64)
        for name in (
            "launches",
            "synchronisations",
            "uploads",
            "downloads",
            "bytes_up",
            "bytes_down",
            "allocations",
            "pinned_bytes",
            "opened_devices",
            "nanoseconds_emulating",
            "instructions",
            "active_lanes",
            "sectors",
            "watched_sectors",
        )
    )


def counters():
    live = Counters.in_dll(driver(), "emulator_counters")
    return {name: getattr(live, name) for name, _ in Counters._fields_}


@contextmanager
def in_lockstep():
    before = driver().emulator_set_lockstep(True)
    try:
        yield
    finally:
        driver().emulator_set_lockstep(before)


@contextmanager
def counting(*, lockstep=False):
    """Yields a dict that is filled with what the block made the driver do.

    In `lockstep` it counts what warps do too: instructions, the lanes active in them, and sectors.
    """
    before, change = counters(), {}
    with in_lockstep() if lockstep else nullcontext():
        yield change
    change.update({name: count - before[name] for name, count in counters().items()})


def loaded_kernels():
    from tests.emulator.loading import kernels

    return list(kernels.values())


@contextmanager
def profile(of="instructions"):
    """Yields a Counter that is filled with the block's "instructions" or "active_lanes", by place.

    A place is a tuple of frames (function, file, line), from the innermost inlined function out
    to the kernel. It is empty for a kernel that was compiled without -lineinfo.
    """
    counter = {"instructions": "warps", "active_lanes": "lanes"}[of]

    def so_far():
        return sum((kernel.profile(counter) for kernel in loaded_kernels()), Counter())

    before, change = so_far(), Counter()
    with in_lockstep():
        yield change
    change.update(so_far() - before)


@contextmanager
def barriers_met():
    """Yields a set that is filled with the sites of the warp barriers that the block met."""

    def arrivals():
        return {pair for kernel in loaded_kernels() for pair in kernel.barrier_arrivals().items()}

    before, met = arrivals(), set()
    yield met
    met.update(site for site, _ in arrivals() - before)


@contextmanager
def without_barriers(*sites):
    """Threads run straight through the warp barriers at these sites, every time."""
    for site in sites:
        site.block.ignores_barrier = True
    try:
        yield
    finally:
        for site in sites:
            site.block.ignores_barrier = False


def watch(address, size):
    """Count the 32-byte sectors of this range that each load of a warp touches."""
    driver().emulator_watch(ctypes.c_uint64(address), ctypes.c_uint64(size))
