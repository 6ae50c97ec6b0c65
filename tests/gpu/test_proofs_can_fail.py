"""A kernel with a guard or a barrier removed must be caught."""

from functools import cache

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.devices import hardware
from gpu_fjsp.devices.self_test import self_test
from tests import emulator
from tests.searching import EXAMPLES, search

SABOTAGE = {
    "first barrier": (
        "+ lane];\n    __syncthreads();",
        "+ lane];",
        "ILLEGAL_ADDRESS",
    ),
    "second barrier": ("    }\n    __syncthreads();", "    }", "ILLEGAL_ADDRESS"),
    "guard on rows": ("    if (lane < rows)\n", "", "ILLEGAL_ADDRESS"),
    "guard on lanes": ("  if (lane < tile.count)\n    floor", "  floor", "ILLEGAL_ADDRESS"),
    "attached setups": ("(setup & shop.attached)", "0", "disagree"),
}


@pytest.mark.parametrize("part", SABOTAGE)
def test_a_damaged_cuda_kernel_fails_the_self_test(emulated, part, monkeypatch):
    from gpu_fjsp.devices.gpu import decoder
    from gpu_fjsp.devices.gpu.device import GpuDevice

    sound, damaged, symptom = SABOTAGE[part]
    source = decoder.cuda_source()
    assert source.count(sound) == 1
    monkeypatch.setattr(decoder, "cuda_source", lambda: source.replace(sound, damaged))
    monkeypatch.setattr(decoder, "_cupy_kernel", cache(decoder._cupy_kernel.__wrapped__))
    with pytest.raises((fjsp.DeviceError, fjsp.InputError), match=symptom):
        self_test(GpuDevice(hardware.gpu(0), "cupy"))


def test_a_numba_kernel_without_its_guard_is_caught(emulated):
    from numba import cuda

    @cuda.jit
    def fill(array):
        array[cuda.grid(1)] = 1

    fill[200, 32](cuda.device_array(6400, np.int32))
    with pytest.raises(Exception, match="ILLEGAL_ADDRESS"):
        fill[200, 32](cuda.device_array(6399, np.int32))


@pytest.mark.parametrize("name", ["tabu", "annealing"])
def test_a_search_with_one_barrier_removed_is_caught(emulated, name, capfd):
    """The emulator passes over one `syncwarp` at a time, as if the kernel lacked it."""
    from gpu_fjsp.devices.gpu.device import GpuDevice

    shop, device = fjsp.read("classes/class1-1"), GpuDevice(hardware.gpu(0), "cupy")
    (start,) = fjsp.random_population(shop, 1)
    for barrier in range(3):  # those between the stages of loading a chromosome
        with emulator.without_warp_barrier(barrier), pytest.raises(fjsp.DeviceError):
            search(shop, start, EXAMPLES[name], device=device)
        assert "emulator: " in capfd.readouterr().err
    assert search(shop, start, EXAMPLES[name], device=device) == search(shop, start, EXAMPLES[name])
