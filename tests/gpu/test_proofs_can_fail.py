"""A kernel with a guard or a barrier removed must be caught."""

from functools import cache

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.devices import hardware
from gpu_fjsp.devices.self_test import self_test
from tests import emulator
from tests.emulator.ptx import translate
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


def test_an_unknown_instruction_is_an_error():
    with pytest.raises(NotImplementedError, match="sqrt"):
        translate(".entry kernel()\n{\n sqrt.rn.f32 %f1, %f2;\n}")


WARP_KERNEL = """
extern "C" __global__ void exchange(int* out) {
  __shared__ int cells[32];
  const int lane = threadIdx.x;
  cells[lane] = lane;
  __syncwarp();
  const int mirrored = cells[31 - lane];
  int sum = __shfl_xor_sync(0xFFFFFFFF, mirrored, 1) + __shfl_sync(0xFFFFFFFF, mirrored, 3);
  sum += __popc(__ballot_sync(0xFFFFFFFF, lane < 5)) + __any_sync(0xFFFFFFFF, lane == 9);
  if (lane % 4 == 0)
    for (int turn = 0; turn < out[32]; ++turn) sum = sum * 3 % 1001 + out[32];
  out[lane] = sum;
}"""


def run_warp(source, turns=0):
    import cupy

    out = cupy.asarray(np.full(33, turns, np.int32))
    cupy.RawKernel(source, "exchange")((1,), (32,), (out,))
    return out.get()[:32].tolist()


def test_the_emulator_knows_shuffles_and_votes(emulated):
    assert run_warp(WARP_KERNEL) == [31 - (lane ^ 1) + 28 + 5 + 1 for lane in range(32)]


@pytest.mark.parametrize(
    ("sound", "damaged", "cause"),
    [
        ("__syncwarp();", "", "a race on shared memory"),
        ("__syncwarp();", "if (lane == 7) return; __syncwarp();", "not all threads reach"),
        ("__shfl_sync(0xFFFFFFFF", "__shfl_sync(out[32] + 0xFFFF", "leaves out a lane"),
    ],
)
def test_a_warp_that_breaks_a_rule_is_caught(emulated, sound, damaged, cause, capfd):
    with pytest.raises(Exception, match="ILLEGAL_ADDRESS"):
        run_warp(WARP_KERNEL.replace(sound, damaged))
    assert cause in capfd.readouterr().err


def test_a_branch_that_a_quarter_of_the_lanes_takes_is_counted_so(emulated):
    with emulator.counting(lockstep=True) as straight:
        run_warp(WARP_KERNEL)
    with emulator.counting(lockstep=True) as looping:
        run_warp(WARP_KERNEL, turns=1000)
    instructions, lanes = (
        looping[name] - straight[name] for name in ("instructions", "active_lanes")
    )
    assert instructions > 3000
    assert lanes == 8 * instructions
    assert straight["sectors"] == 1 + 4  # the count of turns, and 32 results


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
