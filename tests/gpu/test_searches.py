"""A warp takes the CPU's path, with its state in shared or in global memory."""

import dataclasses
import os
import subprocess
import sys

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.routines.features import ALL_FEATURES
from gpu_fjsp.routines.needs import features_of
from tests import emulator
from tests.searching import EVERY_MEASURE, EXAMPLES, gpu_device, search
from tests.shops import CORNERS, PARTS, extended
from tests.ties import TIES, tied

SHOP = fjsp.read("classes/class4-1")


def stretched(shop, factor):
    def longer(operation):
        times = {machine: time * factor for machine, time in operation.times.items()}
        return dataclasses.replace(operation, times=times)

    jobs = [
        dataclasses.replace(job, operations=[*map(longer, job.operations)]) for job in shop.jobs
    ]
    return shop.replace(jobs=jobs)


CLASS_1 = fjsp.read("classes/class1-1")
KINDS = {
    "no setups": SHOP.replace(setups=None),
    "long times": stretched(CLASS_1, 20),
    "huge times": stretched(CLASS_1, 400_000),
    **{part: extended(CLASS_1, 2, [part]) for part in ("learning", "transport", "breaks")},
    "every extension": extended(CLASS_1, 3, PARTS),
    "workers": tied(CLASS_1.replace(setups=None), 1, ["workers"]),
    "every tie": tied(CLASS_1, 2, TIES),
}
"""Each has code of its own."""

every_search = pytest.mark.parametrize("name", EXAMPLES)
both_memories = pytest.mark.parametrize("uses_shared", [True, False], ids=["shared", "global"])


def assert_equals_the_cpu(shop, name, device, weights=(7, 2), features=None, caps=None):
    if name == "sweeps" and shop.has_ties:  # which they refuse
        return
    (start,) = fjsp.random_population(shop, 1)
    found = search(shop, start, EXAMPLES[name], 5, weights, device, features, caps)
    assert found == search(shop, start, EXAMPLES[name], 5, weights, caps=caps)


@every_search
@both_memories
def test_in_slices_of_one_step(name, uses_shared):
    device = gpu_device(uses_shared=uses_shared)
    device.least_slice_visits, device.slice_seconds = 1, 0
    crowded = fjsp.generate(60, 2, 2)  # its machines have places past the reach
    alike = [shop for shop in CORNERS.values() if features_of(shop) == features_of(SHOP)]
    for shop in (SHOP, crowded, *(shop for shop in alike if shop.job_count < 100)):
        assert_equals_the_cpu(shop, name, device)


@every_search
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_shop_in_its_own_code(name, kind):
    assert_equals_the_cpu(KINDS[kind], name, gpu_device())


@every_search
@both_memories
def test_every_corner_and_measure_in_the_most_general_code(name, uses_shared):
    for shop in (*CORNERS.values(), KINDS["huge times"]):
        device = gpu_device(uses_shared=uses_shared)
        assert_equals_the_cpu(shop, name, device, EVERY_MEASURE, ALL_FEATURES, caps=[40, 9])


@pytest.mark.parametrize("name", ["tabu", "annealing"])
def test_a_gpu_with_no_instruction_for_the_least_of_a_warp(emulated, name):
    """Before sm_80."""
    script = "from tests.gpu.test_searches import *;"
    script += f"assert_equals_the_cpu(CLASS_1, {name!r}, gpu_device())"
    environment = os.environ | {"CUDA_EMULATOR_CAPABILITY": "75"}
    assert subprocess.run([sys.executable, "-c", script], env=environment).returncode == 0


def test_bans_outlast_the_end_of_an_era(edited_kernels):
    """The CPU's first era is longer than this search."""
    edited_kernels("search/tabu_list.h", "ERA = 1 << 15", "ERA = 1 << 2")
    assert_equals_the_cpu(SHOP, "tabu", gpu_device(), weights=(1, 0))


def test_a_replanning_is_the_cpus():
    params = {"population": 2, "tabu_steps": 10, "annealing_steps": 96}
    settings = {"objective": {"makespan": 1, "moved_operations": 9}, "params": params}
    shop = KINDS["every extension"]
    plan = fjsp.solve(shop, "spt").schedule
    on_cpu, on_gpu = (
        fjsp.replan(shop, plan, at=200, generations=2, device=device, **settings)
        for device in ("cpu", 0)
    )
    assert on_gpu.schedule == on_cpu.schedule != plan


def test_a_front_is_the_cpus():
    params = {"population": 4, "tabu_steps": 10, "annealing_steps": 64}
    settings = {"pareto": ["makespan", "max_workload"], "params": params, "generations": 3}
    shop = extended(fjsp.generate(5, 3, 3), 1, ["learning", "transport", "breaks"])
    expected = fjsp.solve(shop, device="cpu", **settings).front
    assert len(expected) > 1
    for breed in ("host", "device"):
        assert fjsp.solve(shop, device=0, breed=breed, **settings).front == expected


@pytest.mark.parametrize(
    ("name", "steps", "most_instructions", "most_sectors", "least_active"),
    [("annealing", 3200, 300, 15, 0.85), ("tabu", 50, 8000, 600, 0.3)],
)
def test_a_step_takes_few_instructions_in_many_lanes_and_little_global_memory(
    emulated, name, steps, most_instructions, most_sectors, least_active
):
    start = fjsp.solve(SHOP, evaluations=3000, device="cpu").schedule.chromosome
    method = dataclasses.replace(EXAMPLES[name], steps=steps)
    device = gpu_device()
    device.least_slice_visits = 10**9
    with emulator.counting(lockstep=True) as counts:
        search(SHOP, start, method, device=device)
    assert counts["instructions"] / steps <= most_instructions
    assert counts["sectors"] / steps <= most_sectors
    assert counts["active_lanes"] / counts["instructions"] >= least_active * 32
