"""Tiny shops get the exact answer, and no run claims what it has not proved."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms.steps.exhaustion import MOST_SCHEDULES, every_schedule
from gpu_fjsp.model import bounds
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.runs import incumbents
from tests import reference
from tests.crowded import crowded_shop, every_vector, rest_of, wrong_claims
from tests.support import CLAIMS, SEARCHING, cli, csv_rows

SEVEN = CLAIMS / "seven-operations.json"
seeds = st.integers(0, 10**6)


def sequences(shop, rows):
    return tuple(tuple(row[:2] for row in rows if row.machine == one) for one in shop.machines)


@settings(max_examples=40)
@given(seeds)
def test_each_schedule_is_listed_once(seed):
    shop = crowded_shop(seed, [], most_operations=5)
    listed = [sequences(shop, reference.decode(shop, one)) for one in every_schedule(shop, 10**6)]
    assert sorted(listed) == sorted({sequences(shop, one) for one in reference.all_schedules(shop)})


@settings(max_examples=100)
@given(seeds)
def test_a_crowded_shop_gets_its_optima_and_its_whole_front_under_the_default_budget(seed):
    assert wrong_claims(seed) == []


@given(seeds)
def test_what_a_replanning_leaves_gets_its_optimum(seed):
    if rest := rest_of(crowded_shop(seed, most_operations=6), seed):
        weights = dict(zip(rest.measures, np.arange(len(rest.measures)) % 3 + 1, strict=True))
        result = fjsp.solve(rest, objective=weights, threads=1)
        assert result.lower_bound == (every_vector(rest) @ list(weights.values())).min()


def test_seven_free_operations_on_five_machines_are_within_the_limit():
    anywhere = fjsp.Job([fjsp.Operation(dict.fromkeys("abcde", 1))])
    assert (
        len(every_schedule(fjsp.Instance(list("abcde"), [anywhere] * 7), MOST_SCHEDULES))
        == 1_663_200
    )


def test_a_budget_that_does_not_pay_for_every_schedule_proves_nothing():
    """It has 3,227."""
    for params, evaluations, is_proved in (
        ({}, 3228, True),
        ({}, 3000, False),
        ({"exhaustive": True}, 3226, False),
    ):
        result = fjsp.solve(SEVEN, alpha=0, params=params, evaluations=evaluations)
        assert (result.proven_optimal, result.evaluations <= evaluations) == (is_proved, True)
    with pytest.raises(fjsp.InputError, match="too large for an exhaustive search"):
        fjsp.solve("classes/class1-1", params={"exhaustive": True})


def test_a_start_that_is_optimal_stays():
    start = fjsp.solve("example", params=SEARCHING, seed=3).schedule
    result = fjsp.solve("example", evaluations=30_000, start=start)
    assert (result.schedule, result.proven_optimal) == (start, True)


def test_shops_of_different_sizes_are_exhausted_in_one_batch():
    shops = [fjsp.read(SEVEN), fjsp.read("example", setup_mode="anticipatory")]
    runs = fjsp.bench(shops, seeds=8, evaluations=10**6, threads=1).runs()
    found = {(run["makespan"], run["evaluations"], run["proven_optimal"]) for run in runs}
    assert found == {(fjsp.solve(SEVEN).makespan, 3227, True), (18, 26_962, True)}


def test_annealing_gets_over_walls_of_long_setups():
    runs = fjsp.bench(SEVEN, alphas=0, seeds=20, params=SEARCHING, threads=1).runs()
    assert {run["objective"] for run in runs} == {29}


@pytest.fixture
def false_bound(monkeypatch):
    def too_high(instance):
        return dict.fromkeys(MEASURES, 10**6)

    monkeypatch.setattr(bounds, "least_measures", too_high)
    monkeypatch.setattr(incumbents, "least_measures", too_high)


@pytest.mark.parametrize(
    "settings",
    [
        {"evaluations": 30_000},
        {"params": SEARCHING},
        {"online": True},
        {"prove": True, "time_limit": 0.5, "generations": 200},
        {"pareto": ["makespan", "max_workload"]},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:CP-SAT finds the model infeasible")
def test_a_run_that_beats_its_bound_goes_on_and_gives_its_schedule_with_none(false_bound, settings):
    with pytest.warns(RuntimeWarning, match="beat its lower bound"):
        result = fjsp.solve("example", threads=1, **settings)
    assert (result.makespan, result.lower_bound, result.proven_optimal) == (19, None, False)


def test_the_commands_show_no_bound_that_was_beaten(false_bound):
    printed = cli("solve", "example")
    assert "lower bound" not in printed.stdout
    assert "beat its lower bound" in printed.stderr
    assert "beat its lower bound" in cli("bench", "example", "--seeds", 1, "--threads", 1).stderr
    (run,) = csv_rows("results/runs.csv")
    assert (run["makespan"], run["lower_bound"]) == ("19", "")
