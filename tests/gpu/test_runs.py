import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from tests import emulator
from tests.shops import random_shop
from tests.support import outcomes

SMALL = {
    "memetic.population": 4,
    "memetic.islands": 2,
    "memetic.epochs": 2,
    "memetic.tabu_steps": 6,
    "memetic.annealing_steps": 6,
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
        *(random_shop(seed, jobs=8, longest=5) for seed in (0, 5, 7)),
    ]
    settings = {"alphas": [1, 0.5], "seeds": 1, "evaluations": 1300, "params": SMALL}
    assert not fjsp.bench(shops, list(registry.ALGORITHMS), out=out, **settings, **where).failures
    return outcomes(out)


@pytest.mark.parametrize(("decoder", "breed"), [("cupy", "device"), ("numba-cuda", "host")])
def test_whole_runs_equal_those_of_the_cpu(decoder, breed):
    assert campaign("gpu", device=0, backend=decoder, breed=breed) == campaign(
        "cpu", device="cpu", threads=1
    )


def traffic_per_generation(algorithm, params, breed):
    counts = []
    for generations in (1, 2, 6):  # the first also opens the device
        with emulator.counting() as count:
            fjsp.solve(
                "classes/class4-1",
                algorithm,
                params=params,
                generations=generations,
                device=0,
                breed=breed,
            )
        counts.append(count)
    return {name: (counts[2][name] - counts[1][name]) / 4 for name in counts[0]}


@pytest.mark.parametrize("population", [20, 200])
def test_a_ga_generation_makes_a_fixed_few_transfers(emulated, population):
    params, genes = {"population": population, "descent_steps": 2}, population * 150 * 4
    host, device = (traffic_per_generation("ga", params, breed) for breed in ("host", "device"))
    assert host["allocations"] == device["allocations"] == 0
    assert [host[name] for name in ("launches", "uploads", "downloads", "synchronisations")] == [
        1,
        3,
        2,
        2,
    ]
    assert genes < host["bytes_up"] <= genes + 10 * population
    assert host["bytes_down"] == 16 * population
    assert device["launches"] <= 6
    assert device["synchronisations"] <= 3
    assert device["bytes_up"] + device["bytes_down"] <= 140 * population


def test_a_memetic_generation_keeps_its_population_on_the_device(emulated):
    params, genes = {"population": 4, "tabu_steps": 5, "epochs": 1}, 4 * 150 * 4
    host, device = (
        traffic_per_generation("memetic", params, breed) for breed in ("host", "device")
    )
    assert host["allocations"] == device["allocations"] == 0
    assert (host["launches"], host["synchronisations"]) == (2, 4)
    assert host["bytes_down"] > genes > device["bytes_down"]
    assert device["launches"] <= 6
    assert device["synchronisations"] == 4
