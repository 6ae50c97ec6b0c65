"""These tests run on a real GPU where there is one, and otherwise on the emulated driver."""

import os
import platform
import shutil
import subprocess
import sys
from functools import cache

import pytest

from gpu_fjsp.devices.libraries import installed
from tests import emulator
from tests.support import CACHE


@cache
def has_real_gpu():
    """Asked in another process, because the first driver loaded into this one stays."""
    script = "from gpu_fjsp.devices import hardware; hardware.gpu(0)"
    return subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.fixture(autouse=True)
def gpu(monkeypatch):
    if not installed("numba-cuda"):
        pytest.skip("the cuda12 extra is not installed")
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


@pytest.fixture(params=["cupy", "numba-cuda"])
def backend(request):
    return request.param
