"""A warp takes the CPU's path, with its state in shared or in global memory."""

import dataclasses

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.devices import hardware
from gpu_fjsp.routines.kinds import Kind, kind_of
from tests import emulator
from tests.searching import EXAMPLES, search
from tests.shops import CORNERS, extended

SHOP = fjsp.read("classes/class4-1")
OF_ITS_KIND = [SHOP, *(shop for shop in CORNERS.values() if kind_of(shop) == kind_of(SHOP))][:10]
"""One kind, so that little is compiled."""


def gpu_device(**options):
    from gpu_fjsp.devices.gpu.device import GpuDevice

    return GpuDevice(hardware.gpu(0), "cupy", **options)


def assert_equals_the_cpu(shop, method, device, kind=None):
    (start,) = fjsp.random_population(shop, 1)
    found = search(shop, start, method, weights=(7, 2), device=device, kind=kind)
    assert found == search(shop, start, method, weights=(7, 2))


@pytest.mark.parametrize("name", EXAMPLES)
def test_in_shared_memory_in_slices_of_one_step(name):
    device = gpu_device()
    device.least_slice_visits, device.slice_seconds = 1, 0
    for shop in OF_ITS_KIND:
        if shop.job_count < 100:
            assert_equals_the_cpu(shop, EXAMPLES[name], device)


@pytest.mark.parametrize("name", ["tabu", "annealing"])
def test_in_global_memory_with_the_most_general_code(name):
    for shop in (*OF_ITS_KIND, fjsp.generate(60, 2, 2)):  # the last has machines past the reach
        assert_equals_the_cpu(shop, EXAMPLES[name], gpu_device(uses_shared=False), Kind())


@pytest.mark.parametrize("name", ["tabu", "annealing"])
def test_with_every_extension_and_measure(name):
    weights, caps = [2, 1, 1, 1, 5, 1, 1, 1, 3], [40, 9]
    for shop in (
        shop for title, shop in CORNERS.items() if title.startswith(("with", "extended "))
    ):
        (start,) = fjsp.random_population(shop, 1)
        on_cpu, on_gpu = (
            search(shop, start, EXAMPLES[name], 5, weights, device, Kind(), caps)
            for device in (None, gpu_device(uses_shared=False))
        )
        assert on_gpu == on_cpu


def test_a_front_is_the_cpus(general_code):
    params = {"population": 4, "tabu_steps": 0, "annealing_steps": 64}
    settings = {"pareto": ["makespan", "max_workload"], "params": params, "generations": 3}
    shop = extended(fjsp.generate(5, 3, 3), 1, ["learning", "transport", "breaks"])
    expected = fjsp.solve(shop, device="cpu", **settings).front
    assert len(expected) > 1
    for breed in ("host", "device"):
        assert fjsp.solve(shop, device=0, breed=breed, **settings).front == expected


def test_tabu_search_without_setups():
    assert_equals_the_cpu(SHOP.replace(setups=None), EXAMPLES["tabu"], gpu_device())


@pytest.mark.parametrize(
    ("name", "steps", "least_active", "most_sectors"),
    [("annealing", 3200, 0.9, 15), ("tabu", 50, 0.4, 600)],
)
def test_a_warp_keeps_its_lanes_busy_and_global_memory_quiet(
    emulated, name, steps, least_active, most_sectors
):
    start = fjsp.solve(SHOP, evaluations=3000, device="cpu").schedule.chromosome
    method = dataclasses.replace(EXAMPLES[name], steps=steps)
    device = gpu_device()
    device.least_slice_visits = 10**9
    with emulator.counting(lockstep=True) as counts:
        search(SHOP, start, method, device=device)
    assert counts["active_lanes"] / counts["instructions"] >= 32 * least_active
    assert counts["sectors"] / steps <= most_sectors
