"""Each local search takes exactly the path of its naive twin."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.datasets import generator
from gpu_fjsp.devices.cpu.device import CpuDevice
from gpu_fjsp.model.chromosome import validated
from gpu_fjsp.routines.features import ALL_FEATURES
from gpu_fjsp.routines.needs import features_of
from tests.crowded import tied_shop
from tests.naive import annealing, job_order, sweeps, tabu
from tests.naive.plan import Plan, Problem
from tests.searching import EVERY_MEASURE, EXAMPLES, STEEPNESS, search
from tests.shops import PARTS, extended, extended_shops, random_shop, shops

TWINS = {"tabu": tabu.tabu_search, "annealing": annealing.anneal, "descent": annealing.descend}
TWINS |= {"job annealing": job_order.anneal_jobs, "beam": job_order.beam_search}
TWINS["sweeps"] = sweeps.anneal_in_sweeps
ATTACHED = fjsp.read("classes/class1-1")
LARGER = {
    "attached": ATTACHED,
    "anticipatory": ATTACHED.replace(
        setups=dataclasses.replace(ATTACHED.setups, mode="anticipatory")
    ),
    "no setups": ATTACHED.replace(setups=None),
    "zero times": random_shop(5, jobs=9, machines=5, longest=8),
}
WITH_BREAKS = generator.add_breaks(ATTACHED, "breaks", 4)
EXTENDED = {
    "learning": ATTACHED.replace(learning=fjsp.Learning(-0.3, decimals=0)),
    "wear of setups too": ATTACHED.replace(learning=fjsp.Learning(0.3, True, decimals=0)),
    "transport": generator.add_transport(ATTACHED),
    "transport, no setups": generator.add_transport(LARGER["no setups"]),
    "breaks that pause": WITH_BREAKS.replace(break_mode="pause"),
    "breaks to avoid": WITH_BREAKS.replace(break_mode="avoid"),
}
CROWDED = {
    "setups": generator.generate(60, 2, 2),
    "no setups": generator.random_shop(90, 3, 3),
    "learning and transport": generator.add_transport(generator.generate(30, 4, 2)).replace(
        learning=fjsp.Learning(-0.2, True, decimals=0)
    ),
}
"""Their machines have more than 48 places."""
STAFFED = {
    "many options": generator.add_workers(generator.random_shop(4, 3, 9), 24),
    "long walks": generator.add_workers(generator.generate(30, 2, 2), 2, attendance="setup"),
}
every_search = pytest.mark.parametrize("name", EXAMPLES)


def agrees(name, shop, weights, key=5, **other_settings):
    """With its twin, on the cost and on every machine's sequence."""
    (start,), problem = fjsp.random_population(shop, 1, key).tolist(), Problem(shop, weights)
    genes, cost = search(shop, start, EXAMPLES[name], key, weights)
    found = Plan(problem, genes)
    assert found.cost == cost
    return (
        found.sequences
        == TWINS[name](problem, start, key, **vars(EXAMPLES[name]) | other_settings).sequences
    )


@every_search
@settings(max_examples=40)
@given(shop=shops(), weights=st.sampled_from([(1, 0), (3, 1), (0, 1)]), key=st.integers(0, 99))
def test_on_any_small_shop(name, shop, weights, key):
    assert agrees(name, shop, weights, key)


@every_search
@pytest.mark.parametrize("shop", LARGER)
@pytest.mark.parametrize("weights", [(1, 0), (10, 3)])
def test_on_more_rows_than_lanes(name, shop, weights):
    assert agrees(name, LARGER[shop], weights)


def agrees_with_extensions(name, shop, weights, caps, key=5, **other_settings):
    """With its twin, on the cost and on every row."""
    (start,), problem = (
        fjsp.random_population(shop, 1, key).tolist(),
        Problem(shop, weights, caps, STEEPNESS),
    )
    genes, cost = search(shop, start, EXAMPLES[name], key, weights, caps=caps)
    found = Plan(problem, validated(shop, genes).tolist())
    assert found.cost == cost <= Plan(problem, start).cost
    return genes == TWINS[name](problem, start, key, **vars(EXAMPLES[name]) | other_settings).genes


@every_search
@given(
    shop=extended_shops(),
    weights=st.lists(st.sampled_from([0, 0, 1, 3]), min_size=11, max_size=11).filter(any),
    caps=st.lists(st.sampled_from([2, 30]), max_size=9),
    key=st.integers(0, 99),
)
def test_with_any_extensions_and_measures(name, shop, weights, caps, key):
    assert agrees_with_extensions(name, shop, weights, caps, key)


@every_search
@pytest.mark.parametrize("seed", range(3))
def test_with_extensions_on_more_rows_than_lanes(name, seed):
    shop = extended(random_shop(seed, jobs=14, machines=4, longest=6), seed)
    assert agrees_with_extensions(name, shop, [2, 0, 1, 0, 0, 0, 1, 0, 3], caps=[])


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "sweeps"])
@pytest.mark.parametrize("ties", [["graph", "waits"], ["workers"], None], ids=str)
def test_with_workers_graphs_and_waits(name, ties):
    for seed in range(24):
        shop = tied_shop(seed, ties, most_operations=40 if seed % 8 == 0 else 12)
        weights = EVERY_MEASURE if seed % 2 else (1, 0, 0)
        assert agrees_with_extensions(name, shop, weights, [], seed), seed


@pytest.mark.parametrize("name", ["tabu", "annealing", "beam"])
@pytest.mark.parametrize("shop", STAFFED)
def test_with_more_options_and_rows_than_a_search_tries(name, shop):
    assert agrees_with_extensions(name, STAFFED[shop], [1, 0, 0], [])


@pytest.mark.parametrize(
    "switched_off", [{"kept_options": 0}, {"brevity": 1}, {"work_penalty": 0}], ids=str
)
def test_annealing_staffs_otherwise_without_a_mechanism(switched_off):
    shop = STAFFED["many options"]
    assert not agrees_with_extensions("annealing", shop, [1, 0, 0], [], **switched_off)


@pytest.mark.parametrize("shop", EXTENDED)
@pytest.mark.parametrize("key", range(3))
def test_tabu_search_with_each_extension(shop, key):
    assert agrees_with_extensions("tabu", EXTENDED[shop], [1, 0, 0], [], key)


@pytest.mark.parametrize("shop", CROWDED)
def test_tabu_search_on_more_places_than_it_reaches(shop):
    assert agrees_with_extensions("tabu", CROWDED[shop], [1, 0, 0], [])


@pytest.mark.parametrize(
    ("name", "switched_off"),
    [
        ("tabu", {"without": "memory"}),
        ("tabu", {"time_penalty": 0}),
        ("tabu", {"setup_penalty": 0}),
        ("tabu", {"path_sample": 99}),
        ("annealing", {"start_temperature": 0}),
        ("annealing", {"focus": 0}),
        ("annealing", {"moves_per_survey": 99}),
        ("annealing", {"sort_point": 0}),
        ("descent", {"focus": 0}),
        ("job annealing", {"start_temperature": 0}),
        ("job annealing", {"longest_wait": 0}),
        ("job annealing", {"work_weight": 0}),
        ("sweeps", {"start_temperature": 0}),
        ("sweeps", {"time_penalty": 0}),
        ("beam", {"without": "credit"}),
        ("beam", {"without": "merging"}),
        ("beam", {"overtaking": 0}),
        ("beam", {"window": 99}),
        ("beam", {"spare_jobs": 99}),
    ],
    ids=str,
)
def test_a_twin_without_a_mechanism_takes_another_path(name, switched_off):
    assert not all(agrees(name, shop, (1, 0), **switched_off) for shop in LARGER.values())


@pytest.mark.parametrize(
    ("shop", "without"),
    [
        ("learning", "learning"),
        ("transport", "transport"),
        ("breaks that pause", "waits"),
        ("breaks to avoid", "waits"),
        ("setups", "reach"),
    ],
)
def test_so_does_a_tabu_twin_that_overlooks_something(shop, without):
    assert not agrees_with_extensions(
        "tabu", (EXTENDED | CROWDED)[shop], [1, 0, 0], [], without=without
    )


@every_search
def test_the_length_of_a_slice_changes_nothing(name, monkeypatch):
    (start,) = fjsp.random_population(ATTACHED, 1)
    whole = search(ATTACHED, start, EXAMPLES[name], weights=(10, 3))
    monkeypatch.setattr(CpuDevice, "least_slice_visits", 1)
    monkeypatch.setattr(CpuDevice, "slice_seconds", 0)
    assert search(ATTACHED, start, EXAMPLES[name], weights=(10, 3)) == whole


@every_search
@pytest.mark.parametrize("parts", [*([part] for part in PARTS), PARTS], ids="+".join)
def test_nor_does_it_with_extensions(name, parts, monkeypatch):
    def results():
        for seed in range(20):
            shop = extended(random_shop(seed, jobs=8, machines=4, longest=6), seed, parts)
            (start,) = fjsp.random_population(shop, 1, seed)
            yield search(shop, start, EXAMPLES[name], seed, (9, 0, 1))

    whole = list(results())
    monkeypatch.setattr(CpuDevice, "least_slice_visits", 1)
    monkeypatch.setattr(CpuDevice, "slice_seconds", 0)
    assert list(results()) == whole


@pytest.mark.parametrize("name", ["tabu", "annealing"])
def test_code_for_the_most_general_kind_of_shop_gives_the_same(name):
    for shop in LARGER.values():
        (start,) = fjsp.random_population(shop, 1)
        assert features_of(shop) != ALL_FEATURES
        assert search(shop, start, EXAMPLES[name], features=ALL_FEATURES) == search(
            shop, start, EXAMPLES[name]
        )


def test_code_that_can_do_setups_tries_the_same_moves_in_a_shop_without():
    for seed in range(20):
        shop = generator.random_shop(8, 4, 3, seed=seed, times=(1, 9))
        (start,), method = fjsp.random_population(shop, 1, seed), EXAMPLES["tabu"]
        assert search(shop, start, method, features=ALL_FEATURES) == search(shop, start, method)


@pytest.mark.parametrize("horizon", [2**15 - 1, 2**15, 2**31 - 1])
@pytest.mark.parametrize("name", ["tabu", "annealing"])
def test_times_up_to_the_last_that_fits(name, horizon):
    """One machine, so every schedule ends at the horizon."""
    jobs = [fjsp.Job([fjsp.Operation({"m": time})], due=time) for time in (horizon - 9, 2, 3)]
    setups = fjsp.Setups({"m": fjsp.SetupTable(np.ones((3, 3), int), [1, 1, 1])})
    shop = fjsp.Instance(["m"], jobs, setups, {"m": 1})
    assert (shop.horizon, features_of(shop).long_times) == (horizon, horizon >= 2**15)
    assert agrees(name, shop, (3, 1))


def test_an_estimate_may_be_longer_than_the_last_time_that_fits():
    """It counts an operation twice if a path leads from that to the place where it would go."""
    for seed in range(20):
        shop = generator.generate(5, 3, 3, seed=seed)
        first, *others = shop.jobs
        long = fjsp.Operation(dict.fromkeys(shop.machines, 2**31 - 5000))
        first = dataclasses.replace(first, operations=[long, *first.operations])
        shop = shop.replace(jobs=[first, *others])
        (start,), problem = fjsp.random_population(shop, 1, seed).tolist(), Problem(shop, (1, 1))
        genes, _ = search(shop, start, EXAMPLES["tabu"], seed, (1, 1), features=ALL_FEATURES)
        twin = tabu.tabu_search(problem, start, seed, **vars(EXAMPLES["tabu"]))
        assert Plan(problem, genes).sequences == twin.sequences


@pytest.mark.parametrize("horizon", [2**25, 2**25 + 1])
def test_tabu_search_on_either_side_of_the_times_that_it_sums_in_32_bits(horizon):
    """With the greatest penalty, and a setup that no schedule uses and no sum could hold."""
    times = [{"a": horizon - 20, "b": 1}, {"a": 2, "b": 5}, {"a": 5, "b": 3}, {"a": 6, "b": 6}]
    table = fjsp.SetupTable(1 + (2**31 - 2) * np.eye(4, dtype=int), [1] * 4)
    jobs = [fjsp.Job([fjsp.Operation(one)]) for one in times]
    shop = fjsp.Instance(["a", "b"], jobs, fjsp.Setups({"*": table}))
    assert (shop.horizon, features_of(shop).huge_times) == (horizon, horizon > 2**25)
    method = dataclasses.replace(EXAMPLES["tabu"], time_penalty=16 * 256, setup_penalty=2 * 256)
    for key, start in enumerate(fjsp.random_population(shop, 8).tolist()):
        expected = tabu.tabu_search(Problem(shop), start, key, **vars(method))
        assert search(shop, start, method, key)[0] == expected.genes


def test_shifts_may_reach_past_16_bits_where_no_schedule_does():
    jobs = [
        fjsp.Job([fjsp.Operation({"a": time})], due=due)
        for time, due in [(2525, 2795), (2088, 128)]
    ]
    setups = fjsp.Setups({"*": fjsp.SetupTable([[9999, 24], [11, 9999]], [1, 1])})
    clock = fjsp.Clock("2027-03-01T07:00", "min", {"*": ["Mon-Fri 07:00-15:30"]})
    shop = fjsp.Instance(["a"], jobs, setups, clock=clock)
    assert shop.horizon < 2**15 < shop.calendars[0].breaks.max()
    costs = fjsp.Evaluator(shop, "cpu", "numpy").evaluate([[0, 1], [1, 0]])
    optimum = (costs.makespan / 2 + costs.total_tardiness / 4).min()
    assert fjsp.solve(shop, alpha=0.5, evaluations=20_000).objective == optimum
