"""These tests run on a real GPU where there is one, and otherwise on the emulated driver."""

import os
import platform
import shutil
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

from gpu_fjsp.devices.libraries import installed
from gpu_fjsp.routines.toolchain import KERNELS
from tests import emulator
from tests.support import CACHE


@cache
def has_real_gpu():
    """Asked in another process, because the first driver loaded into this one stays."""
    script = "from gpu_fjsp.devices import hardware; hardware.gpu(0)"
    return subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.fixture(autouse=True)
def gpu(monkeypatch):
    if not find_spec("cupy"):
        pytest.skip("CuPy is not installed")
    if not has_real_gpu():
        if (platform.system(), platform.machine()) != ("Linux", "x86_64") or not shutil.which(
            "g++"
        ):
            pytest.skip("there is no GPU, and the emulator needs x86-64 Linux and g++")
        for name, value in emulator.environment(CACHE / "emulator").items():
            monkeypatch.setenv(name, value)
        emulator.activate()
    import cupy

    cupy.cuda.set_allocator(None)  # the pools would hide overruns and allocations
    cupy.cuda.set_pinned_memory_allocator(None)


@pytest.fixture
def emulated(gpu):
    if emulator.FOLDER_VARIABLE not in os.environ:
        pytest.skip(
            "this test needs the emulator's checks; hide the GPU with CUDA_VISIBLE_DEVICES="
        )


@pytest.fixture
def numba_cuda(gpu):
    if not installed("numba-cuda"):
        pytest.skip("numba-cuda is not installed")
    from numba import cuda

    assert len(cuda.gpus)  # it keeps this list, so it must not see a test's shorter one first


@pytest.fixture(params=["cupy", "numba-cuda"])
def backend(request):
    if request.param == "numba-cuda":
        request.getfixturevalue("numba_cuda")
    return request.param


@pytest.fixture
def edited_kernels(monkeypatch):
    """edit(file, old, new) gives the GPU a copy of `kernels/` with that one change."""
    from gpu_fjsp.devices.gpu import compiler

    def edit(name, old, new):
        copy = shutil.copytree(KERNELS, "kernels", ignore=shutil.ignore_patterns("built"))
        path = Path(copy, name)
        assert path.read_text(encoding="utf-8").count(old) == 1
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        monkeypatch.setattr(compiler, "KERNELS", Path(copy))  # one path, whatever the edit
        compiler.kernel.cache_clear()

    yield edit
    compiler.kernel.cache_clear()
