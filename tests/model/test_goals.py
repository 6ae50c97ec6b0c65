import dataclasses
import json
import pickle

import pytest
from hypothesis import given

import gpu_fjsp as fjsp
from gpu_fjsp.model.bounds import least_measures
from gpu_fjsp.model.goal import Goal
from tests import reference
from tests.shops import extended_shops
from tests.support import cli, cli_json, write

SHOP = fjsp.Instance(
    ["saw", "mill"],
    [
        fjsp.Job(
            [fjsp.Operation({"saw": 2.5}), fjsp.Operation({"mill": 3})], "A", 4, 1, weight=0.25
        ),
        fjsp.Job([fjsp.Operation({"saw": 4})], "B", due=6, weight=3),
    ],
    fjsp.Setups({"saw": fjsp.SetupTable([[0, 1], [2, 0]], [0.5, 0])}),
)
BY_HAND = {  # A runs from 1 to 3.5 and on to 6.5; B from 4.5 to 8.5
    "makespan": 8.5,
    "total_tardiness": 5,
    "weighted_tardiness": 0.25 * 2.5 + 3 * 2.5,
    "max_tardiness": 2.5,
    "late_jobs": 2,
    "total_flow_time": 5.5 + 8.5,
    "total_setup_time": 1.5,
    "total_workload": 9.5,
    "max_workload": 6.5,
}


def test_the_measures_of_a_shop_with_fractions_are_those_worked_out_by_hand():
    objective = {"late_jobs": 10, "weighted_tardiness": 0.1, "max_workload": 2}
    verdict = fjsp.check(SHOP, fjsp.decode(SHOP, [0, 1, 2]), objective=objective)
    assert (verdict.measures, verdict.objective) == (BY_HAND, 33.8125)
    for backend in ("cpp", "numpy", "numba"):
        evaluator = pickle.loads(
            pickle.dumps(fjsp.Evaluator(SHOP, backend=backend, measures=BY_HAND))
        )
        costs = evaluator.evaluate([[0, 1, 2]], completions=True, loads=True)
        assert {name: values[0] for name, values in costs.measures.items()} == BY_HAND
        assert (costs.completions.tolist(), costs.loads.tolist()) == ([[6.5, 8.5]], [[6.5, 3]])


def test_an_evaluator_returns_only_the_measures_asked_for():
    costs = fjsp.Evaluator(SHOP, measures=["late_jobs"]).evaluate([[0, 1, 2]])
    assert (list(costs.measures), costs.completions, costs.loads) == (["late_jobs"], None, None)


@given(extended_shops())
def test_the_checker_measures_as_the_reference_does_and_no_measure_is_below_its_bound(shop):
    for genes in fjsp.random_population(shop, 3):
        expected, schedule = (
            reference.measures(shop, reference.decode(shop, genes)),
            fjsp.decode(shop, genes),
        )
        assert fjsp.check(shop, schedule).measures == expected
        assert all(least_measures(shop)[name] <= value for name, value in expected.items())
        assert expected["makespan"] <= shop.horizon
        bare = [line._replace(setup_start=None, end=None) for line in schedule]
        if (schedule.ends > schedule.starts).all():  # without ends, ties would have no order
            assert fjsp.check(shop, bare).measures == expected


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--objective lateness", "unknown measure 'lateness'"),
        ("--objective makespan --objective makespan=2", "makespan is named 2 times"),
        ("--objective makespan=-1", "the weight of makespan must be a number from 0"),
        ("--objective makespan=nan", "the weight of makespan must be"),
        ("--objective makespan=0", "a weight above 0"),
        ("--objective late_jobs", "has no due dates"),
        ("--objective moved_operations", "only `replan`"),
        ("--objective makespan=1e15 --objective max_workload=1e-9", "could overflow"),
        ("--objective makespan --alpha 1", "only one of alpha and objective"),
        ("--pareto makespan", "two to four measures, not 1"),
        ("--pareto makespan --pareto makespan", "named 2 times"),
        ("--pareto makespan --pareto max_tardiness", "has no due dates"),
        ("--pareto makespan --pareto max_workload --algorithm ga", "ga cannot make a Pareto front"),
        ("--pareto makespan --pareto max_workload --online", "cannot make a front"),
    ],
)
@pytest.mark.parametrize("command", ["solve", "bench"])
def test_a_wrong_goal_is_refused_before_any_run(command, flags, cause, tmp_path):
    assert cause in cli(command, "example", *flags.split(), status=2).stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("weight", "cause"), [(-1, "job 'A': a weight is a number from 0"), (2**31, "overflow")]
)
def test_a_wrong_weight_of_a_job_is_refused(weight, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        SHOP.replace(jobs=[dataclasses.replace(SHOP.jobs[0], weight=weight), SHOP.jobs[1]])


def test_one_goal_spelled_in_several_ways_is_one_goal():
    assert (
        Goal.of(objective="makespan")
        == Goal.of()
        == Goal.of(objective={"makespan": 1, "late_jobs": 0})
    )
    goal = Goal.of(objective=["Late-Jobs=0.50", "makespan=100"])
    assert str(goal) == "100 * makespan + 0.5 * late_jobs"
    assert Goal.stored(None, json.loads(json.dumps(goal.terms))) == goal


def test_solve_says_when_it_ignored_due_dates_and_check_costs_any_objective():
    fjsp.write(SHOP, "shop.json")
    printed = cli("solve", "shop.json", "--algorithm", "spt", "--out", "plan.csv")
    assert "2 of 2 jobs are late" in printed.stderr
    assert "--objective total_tardiness" in printed.stderr
    assert "late" not in cli("solve", "shop.json", "--algorithm", "spt", "--alpha", 0.5).stderr
    write("plan.csv", "job,machine,start\nA,saw,1\nA,mill,3.5\nB,saw,4.5\n")
    found = cli_json("check", "shop.json", "plan.csv", "--objective", "late_jobs=3")
    assert (found["objective"], found["alpha"], found["measures"]) == (6, None, BY_HAND)
