"""A kernel with a guard or a barrier removed must be caught."""

import linecache
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.devices.self_test import self_test
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.routines.features import ALL_FEATURES
from gpu_fjsp.routines.packing import instance_sizes
from gpu_fjsp.routines.toolchain import KERNELS
from tests import emulator
from tests.searching import EVERY_MEASURE, EXAMPLES, gpu_device, search
from tests.shops import extended
from tests.ties import TIES, tied

SEARCH_FILES = tuple(
    path.name
    for folder in ("search", "dispatching", "sweeps")
    for path in (KERNELS / folder).iterdir()
)

SABOTAGE = {
    "first barrier": ("decode.cu", "+ lane];\n    sync();", "+ lane];", "ILLEGAL_ADDRESS"),
    "second barrier": ("decode.cu", "    }\n    sync();", "    }", "ILLEGAL_ADDRESS"),
    "guard on rows": ("decode.cu", "    if (lane < rows)\n", "", "ILLEGAL_ADDRESS"),
    "guard on lanes": ("decode.cu", "if (lane < tile.count) write", "write", "ILLEGAL_ADDRESS"),
    "attached setups": ("core/timing.h", "setup & T(shop.attached)", "0", "disagree"),
}


@pytest.mark.parametrize("part", SABOTAGE)
def test_a_damaged_cuda_kernel_fails_the_self_test(emulated, part, edited_kernels):
    """All are compiled from one path, so an edited header must change the key of CuPy's cache."""
    *edit, symptom = SABOTAGE[part]
    edited_kernels(*edit)
    with pytest.raises((fjsp.DeviceError, fjsp.InputError), match=symptom):
        self_test(gpu_device())


def test_a_numba_kernel_without_its_guard_is_caught(emulated, numba_cuda):
    from numba import cuda

    @cuda.jit
    def fill(array):
        array[cuda.grid(1)] = 1

    fill[200, 32](cuda.device_array(6400, np.int32))
    with pytest.raises(Exception, match="ILLEGAL_ADDRESS"):
        fill[200, 32](cuda.device_array(6399, np.int32))


SHOP = extended(fjsp.read("classes/class1-1"), 3)
TRIALS = [(SHOP, method) for method in EXAMPLES.values()]
TRIALS += [(tied(SHOP, 3, TIES), EXAMPLES[name]) for name in ("tabu", "annealing")]
FOR_WORKERS = [int(name in ("makespan", "max_worker_load")) for name in MEASURES]


def is_caught(shop, method, device, sites):
    (start,) = fjsp.random_population(shop, 1)
    weights = FOR_WORKERS if shop.workers else EVERY_MEASURE
    try:
        with emulator.without_barriers(*sites):
            search(shop, start, method, 5, weights, device, ALL_FEATURES)
    except fjsp.DeviceError:
        return True
    return False


def barriers_by_line(shop, method, device):
    with emulator.barriers_met() as met:
        assert not is_caught(shop, method, device, [])
    by_line = defaultdict(list)
    for site in met:
        caller = next(one for one in site.frames if one.file.endswith(SEARCH_FILES))
        if "a precaution" not in linecache.getline(caller.file, caller.line):
            by_line[Path(caller.file).name, caller.line].append(site)
    return by_line


@pytest.mark.parametrize("uses_shared", [True, False], ids=["shared", "global"])
def test_without_any_one_barrier_some_search_is_caught(emulated, uses_shared):
    """The emulator passes over one `sync` of the source at a time, wherever that was inlined."""
    device, met, caught = gpu_device(uses_shared=uses_shared), set(), set()
    device.slice_seconds, sizes = 0, instance_sizes(SHOP)
    for shop, method in TRIALS:
        device.least_slice_visits = 4 * method.visits_per_pass(sizes)
        for line, sites in barriers_by_line(shop, method, device).items():
            met.add(line)
            if line not in caught and is_caught(shop, method, device, sites):
                caught.add(line)
    assert len(met) >= 18
    assert caught == met
