import numpy as np
import pytest

import gpu_fjsp as fjsp
from tests.shops import CORNERS
from tests.uncertain import assert_scenarios_cost_what_their_shops_do

SHOPS = "one operation", "random 11", "extended 30", "tied 1", "tied, in global memory"


@pytest.mark.parametrize("name", SHOPS)
def test_a_scenario_costs_what_the_shop_with_those_times_costs(name):
    assert_scenarios_cost_what_their_shops_do(CORNERS[name], 40, 0)


def test_device_input_gives_device_output(backend):
    import cupy

    shop = fjsp.read("example")
    population, factors = fjsp.random_population(shop, 5), fjsp.scenarios(shop, 33, "uniform:0-2")
    for wanted in ({}, {"risk": 0.5}):
        expected = fjsp.Evaluator(shop, "cpu").evaluate(population, scenarios=factors, **wanted)
        found = fjsp.Evaluator(shop, 0, backend).evaluate(
            cupy.asarray(population), scenarios=cupy.asarray(factors), **wanted
        )
        assert np.array_equal(found.makespan.get(), expected.makespan)


@pytest.mark.parametrize(("name", "risk"), [("random 11", None), ("tied 1", 0.8)])
def test_a_search_and_a_simulation_equal_those_of_the_cpu(name, risk):
    steps = {"population": 2, "tabu_steps": 3, "annealing_steps": 9, "scenario_steps": 270}
    settings = {"noise": "uniform:0-2", "risk": risk, "scenarios": 40, "generations": 1}
    found, expected = (
        fjsp.solve(CORNERS[name], alpha=0.5, params=steps, device=device, **settings)
        for device in (0, "cpu")
    )
    assert (list(found.schedule), found.convergence) == (
        list(expected.schedule),
        expected.convergence,
    )
    on_gpu, on_cpu = (
        fjsp.simulate(CORNERS[name], found.schedule, "uniform:0-2", 40, device=device)
        for device in (0, "cpu")
    )
    assert on_gpu == on_cpu
