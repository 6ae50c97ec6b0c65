from types import SimpleNamespace

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from gpu_fjsp.algorithms.steps import widening
from gpu_fjsp.algorithms.steps.islands import Islands
from gpu_fjsp.devices import hardware
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.measures import PAPER_MEASURES
from gpu_fjsp.routines.methods import Beam
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.searches import search_bytes
from gpu_fjsp.runs.spec import RunOptions
from gpu_fjsp.solving.execute import execute
from gpu_fjsp.solving.fitting import fit
from tests import emulator
from tests.shops import random_shop
from tests.support import outcomes

SMALL = {
    "memetic.population": 4,
    "memetic.islands": 2,
    "memetic.epochs": 2,
    "memetic.tabu_steps": 6,
    "memetic.annealing_steps": 40,
    "ga.population": 35,
    "ga.descent_steps": 20,
    "ts.tabu_steps": 40,
    "ts.annealing_steps": 40,
    "vns.descent_steps": 40,
}


def campaign(out, **where):
    """Every algorithm, on batches that mix instances and objectives."""
    shops = [
        fjsp.read("classes/class1-1"),
        *(random_shop(seed, jobs=8, longest=5) for seed in (3, 6, 7)),
    ]
    settings = {"alphas": [1, 0.5], "seeds": 1, "evaluations": 1300, "params": SMALL}
    assert not fjsp.bench(shops, list(registry.ALGORITHMS), out=out, **settings, **where).failures
    return outcomes(out)


def test_whole_runs_equal_those_of_the_cpu(backend):
    breed = "device" if backend == "cupy" else "host"
    assert campaign("gpu", device=0, backend=backend, breed=breed) == campaign(
        "cpu", device="cpu", threads=1
    )


def traffic_per_generation(algorithm, params, breed):
    """Of a batch. A lone run also brings each better schedule home."""
    (chosen,) = registry.choose([algorithm], params)
    counts = []
    for generations in (1, 2, 6):  # the first also opens the device
        with emulator.counting() as count:
            run = fit(
                fjsp.read("classes/class4-1"), RunOptions(chosen, Goal.of(), Budget(generations))
            )
            execute([run, run], Placement(0, "cupy", 1, breed))
        counts.append(count)
    return {name: (counts[2][name] - counts[1][name]) / 4 for name in counts[0]}


@pytest.mark.parametrize("population", [20, 200])
def test_a_ga_generation_makes_a_fixed_few_transfers(emulated, population):
    params, genes = {"population": population // 2, "descent_steps": 2}, population * 150 * 4
    host, device = (traffic_per_generation("ga", params, breed) for breed in ("host", "device"))
    assert host["allocations"] == device["allocations"] == 0
    assert [host[name] for name in ("launches", "uploads", "downloads", "synchronisations")] == [
        1,
        3,
        1,
        1,
    ]
    assert genes < host["bytes_up"] <= genes + 10 * population
    assert host["bytes_down"] == 8 * population  # the makespan alone
    assert device["launches"] <= 6
    assert device["synchronisations"] <= 2
    assert device["bytes_up"] + device["bytes_down"] <= 170 * population


def test_a_memetic_generation_keeps_its_population_on_the_device(emulated):
    params, genes = {"population": 2, "tabu_steps": 5, "epochs": 1}, 4 * 150 * 4
    host, device = (
        traffic_per_generation("memetic", params, breed) for breed in ("host", "device")
    )
    assert host["allocations"] == device["allocations"] == 0
    assert (host["launches"], host["synchronisations"]) == (2, 3)
    assert host["bytes_down"] > genes > device["bytes_down"]
    assert device["launches"] <= 6
    assert device["synchronisations"] == 3


def test_the_host_prepares_between_a_launch_and_its_wait(emulated, monkeypatch):
    from gpu_fjsp.devices.gpu.device import GpuDevice

    events = []

    def noting(method, event):
        def noted(*arguments):
            method(*arguments)
            events.append((event, emulator.counters()["synchronisations"]))

        return noted

    monkeypatch.setattr(GpuDevice, "search", noting(GpuDevice.search, "launched"))
    monkeypatch.setattr(Islands, "prepare", noting(Islands.prepare, "prepared"))
    params = {"population": 2, "tabu_steps": 5}
    fjsp.solve("classes/class1-1", params=params, generations=2, device=0, breed="device")
    assert [event for event, _ in events] == ["launched", "prepared"] * 3
    assert [waits for _, waits in events[::2]] == [waits for _, waits in events[1::2]]


@pytest.fixture
def pace(monkeypatch):
    """The trials run, but find this pace: the emulator's own is no GPU's."""
    measure, found = widening.seconds_per_step, SimpleNamespace(seconds=1e-5, at_once=[])

    def replaced(gpu, instance, weights, search, at_once, trial_seconds):
        assert measure(gpu, instance, weights, search, at_once, trial_seconds) > 0
        found.at_once.append(at_once)
        return found.seconds

    monkeypatch.setattr(widening, "seconds_per_step", replaced)
    return found


def widened(shop="classes/class1-1", **settings):
    params = {"tabu_steps": 5, "annealing_steps": 0}
    return fjsp.solve(shop, params=params, time_limit=9, watch=lambda *_: True, **settings)


def test_a_run_is_shaped_by_the_pace_that_its_trial_shows(emulated, pace):
    shapes = []
    for pace.seconds in (1e-2, 6e-2, 1):
        found = widened(device=0).parameters
        shapes.append((found["islands"], found["population"]))
    assert shapes[:2] == [(1, 32), (5, 6)]  # for 180 generations, and for 30
    assert shapes[2] == (1, widened(device="cpu").parameters["population"])


def test_a_run_is_as_wide_as_the_driver_says_that_its_searches_fit(emulated, pace):
    widened(device=0)
    widened(fjsp.generate(20, 10, 10), device=0)
    by_blocks, by_shared_memory = 16, 11
    assert pace.at_once == [2 * by_blocks, 2 * by_shared_memory]


def test_a_run_is_no_wider_than_its_largest_search_fits_the_memory(emulated, pace, monkeypatch):
    each = search_bytes(fjsp.read("classes/class1-1"), PAPER_MEASURES, [Beam])
    monkeypatch.setattr("gpu_fjsp.devices.gpu.device.GpuDevice.free_memory", lambda _: 20 * each)
    params = {"tabu_steps": 5, "beam_passes": 1, "population": 2}
    settings = {"time_limit": 9, "device": 0, "watch": lambda *_: True}
    assert fjsp.solve("classes/class1-1", params=params, **settings).parameters["islands"] == 5


def test_only_a_time_limit_widens_a_run_to_the_gpu(caplog, pace):
    def searches(**settings):
        params = {"tabu_steps": 5} | settings.pop("params", {})
        result = fjsp.solve("classes/class1-1", params=params, watch=lambda *_: True, **settings)
        return result.device, result.parameters["population"] * result.parameters["islands"]

    full = hardware.gpu(0).resident_searches
    device, widened = searches(time_limit=0.05, device=0)
    assert (device, "idle" in caplog.text) == ("0", False)
    assert 0.6 * full <= widened <= full
    narrow = {"population": 2}
    assert searches(time_limit=9, device=0, params=narrow | {"islands": 1}) == ("0", 2)
    assert searches(time_limit=9, evaluations=99, device=0, params=narrow) == ("0", 2)
    assert searches(time_limit=9, device="cpu", params=narrow) == ("cpu", 2)


def test_auto_takes_a_gpu_for_one_run_only_where_that_pays(emulated, monkeypatch, pace):
    def device(shop="classes/class1-1", **settings):
        return fjsp.solve(shop, params={"tabu_steps": 2}, watch=lambda *_: True, **settings).device

    assert device(time_limit=9, threads=1) == "cpu"  # its two multiprocessors are too few
    monkeypatch.setattr(hardware.Gpu, "resident_searches", 256)
    assert device(time_limit=9, threads=1) == "0"
    pace.seconds = 1  # slower than it seemed
    assert device(time_limit=9, threads=1) == "cpu"
    pace.seconds = 1e-5
    assert device(time_limit=1, threads=1) == "cpu"
    assert device(time_limit=9, threads=64) == "cpu"
    assert device(fjsp.generate(200, 20, 8), time_limit=9, threads=1) == "cpu"
