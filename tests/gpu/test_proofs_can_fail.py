"""A kernel with a guard or a barrier removed must be caught."""

from functools import cache

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.devices import hardware
from gpu_fjsp.devices.self_test import self_test
from tests.emulator.ptx import translate

SABOTAGE = {
    "first barrier": (
        "+ lane];\n    __syncthreads();",
        "+ lane];",
        "disagree|malformed|refused|ILLEGAL",
    ),
    "second barrier": ("    }\n    __syncthreads();", "    }", "disagree|malformed|refused"),
    "guard on rows": ("    if (lane < rows)\n", "", "ILLEGAL_ADDRESS"),
    "guard on lanes": ("  if (lane < tile.count) {", "  {", "ILLEGAL_ADDRESS"),
    "attached setups": ("(setup & shop.attached)", "0", "disagree"),
}


@pytest.mark.parametrize("part", SABOTAGE)
def test_a_damaged_cuda_kernel_fails_the_self_test(emulated, part, monkeypatch):
    from gpu_fjsp.devices.gpu import decoder as decode_gpu
    from gpu_fjsp.devices.gpu.device import GpuDevice

    sound, damaged, symptom = SABOTAGE[part]
    source = decode_gpu.cuda_source()
    assert source.count(sound) == 1
    monkeypatch.setattr(decode_gpu, "cuda_source", lambda: source.replace(sound, damaged))
    monkeypatch.setattr(decode_gpu, "_cupy_kernel", cache(decode_gpu._cupy_kernel.__wrapped__))
    with pytest.raises((RuntimeError, fjsp.InputError), match=symptom):
        self_test(GpuDevice(hardware.gpu(0), "cupy"))


def test_a_numba_kernel_without_its_guard_is_caught(emulated):
    from numba import cuda

    @cuda.jit
    def fill(array):
        array[cuda.grid(1)] = 1

    fill[200, 32](cuda.device_array(6400, np.int32))
    with pytest.raises(Exception, match="ILLEGAL_ADDRESS"):
        fill[200, 32](cuda.device_array(6399, np.int32))


def test_an_unknown_instruction_is_an_error():
    with pytest.raises(NotImplementedError, match="sqrt"):
        translate(".entry kernel()\n{\n sqrt.rn.f32 %f1, %f2;\n}")
