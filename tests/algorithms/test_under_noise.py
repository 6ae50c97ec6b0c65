"""Searches that minimise a mean over scenarios."""

from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from tests.shops import extended_shops, tied_shops
from tests.support import cli, cli_json, csv_rows

NOISE = "lognormal:0.4"
FRESH = 2048


def fresh_values(shop, result, seed=0, noise=NOISE):
    factors = fjsp.scenarios(shop, FRESH, noise, seed)
    costs = fjsp.Evaluator(shop, "cpu").evaluate([result.schedule.chromosome], scenarios=factors)
    return (costs.makespan[0] + costs.total_tardiness[0] / shop.job_count) / 2


@pytest.mark.parametrize("algorithm", registry.ALGORITHMS)
def test_the_reported_value_is_that_of_fresh_scenarios(algorithm):
    shop = fjsp.read("classes/class1-1")
    result = fjsp.solve(shop, algorithm, alpha=0.5, noise=NOISE, evaluations=3000, seed=5)
    values = fresh_values(shop, result, seed=5)
    assert result.objective == pytest.approx(values.mean())
    assert result.standard_error == pytest.approx(values.std(ddof=1) / np.sqrt(FRESH))
    assert result.nominal_objective == fjsp.check(shop, result.schedule, 0.5).objective
    assert (result.lower_bound, result.proven_optimal) == (None, False)


@settings(max_examples=25)
@given(tied_shops() | extended_shops())
def test_so_it_is_of_a_tail_on_every_mix_of_parts(shop):
    result = fjsp.solve(shop, alpha=0.5, noise="uniform:0-2", risk=0.75, evaluations=2000)
    worst = np.sort(fresh_values(shop, result, noise="uniform:0-2"))[-FRESH // 4 :]
    assert result.objective == pytest.approx(worst.mean())
    assert fjsp.check(shop, result.schedule).feasible


@pytest.mark.parametrize("algorithm", ["memetic", "ga", "ts", "vns"])
def test_a_search_gives_up_the_nominal_optimum_for_a_safer_plan(algorithm):
    """Side by side, two end at 100 and on average at 133. In turn they end at 102."""
    shop = fjsp.Instance("abc", [fjsp.Job([fjsp.Operation({own: 100, "c": 51})]) for own in "ab"])
    assert fjsp.solve(shop, algorithm, evaluations=2000).makespan == 100
    result = fjsp.solve(shop, algorithm, noise="uniform:0-2", evaluations=2000)
    assert (result.makespan, result.objective) == (102, pytest.approx(102, rel=0.03))


def test_annealing_in_scenarios_finds_the_order_that_is_best_in_them():
    times, dues = (30, 50, 20, 40, 10), (60, 80, 100, 110, 150)
    jobs = [fjsp.Job([fjsp.Operation({"m": t})], due=d) for t, d in zip(times, dues, strict=True)]
    shop = fjsp.Instance(["m"], jobs)
    every = fjsp.Evaluator(shop, "cpu").evaluate(
        list(permutations(range(5))), scenarios=fjsp.scenarios(shop, FRESH, NOISE), mean=True
    )
    params = {"tabu_steps": 0, "annealing_steps": 0, "population": 2, "scenario_steps": 500}
    result = fjsp.solve(
        shop, objective="total_tardiness", noise=NOISE, generations=1, params=params
    )
    assert result.objective <= every.total_tardiness.min() * 1.02


def test_a_replanning_leaves_only_the_rest_to_chance():
    shop = fjsp.Instance(["m"], [fjsp.Job([fjsp.Operation({"m": 10})])] * 3)
    plan = fjsp.solve(shop, "spt").schedule
    found = [fjsp.replan(shop, plan, at, noise="uniform:2-2", evaluations=99) for at in (5, 25)]
    assert [(one.objective, one.makespan) for one in found] == [(50, 30), (30, 30)]


@pytest.mark.parametrize("freeze", [300, 5000])
def test_frozen_lines_are_uncertain_too(freeze):
    shop = fjsp.read("classes/class1-1")
    plan = fjsp.solve(shop, "spt").schedule
    new = fjsp.replan(shop, plan, 1, noise=NOISE, freeze=freeze, evaluations=500)
    judged = fjsp.simulate(shop, new.schedule, NOISE, FRESH, at=1)
    assert new.objective == pytest.approx(judged.measures["makespan"]["mean"])


def test_means_under_noise_are_not_imported_as_makespans():
    for noise in (None, "uniform:2-3"):
        fjsp.bench("example", ["spt"], seeds=1, noise=noise, out="a")
    printed = cli("import", "b", "a/runs.csv", "--instances", "example", "--label", "x")
    assert "passed over 1 row with values under noise" in printed.stderr


def test_every_algorithms_stored_setting_is_known_again():
    fjsp.bench("classes/class1-1", list(registry.ALGORITHMS), seeds=1, evaluations=300, out="a")
    assert fjsp.verify("a").differences == []


def own_search(run):
    population = fjsp.random_population(run.instance, 20, run.seed)
    run.improve(population, 20)


def test_a_campaign_is_stored_verified_and_reported_beside_the_nominal_one():
    common = {"alphas": [1], "seeds": 2, "evaluations": 2000}
    algorithms = ["memetic", "ga", own_search]
    for out, more in (
        ("a", {}),
        ("a", {"noise": NOISE}),
        ("b", {"noise": NOISE, "backend": "numpy"}),
    ):
        assert not fjsp.bench("classes/class1-[12]", algorithms, out=out, **common, **more).failures
    assert fjsp.verify("a").differences == []
    noisy = [row for row in csv_rows("a/runs.csv") if row["standard_error"]]
    assert [row["objective"] for row in noisy] == [
        row["objective"] for row in csv_rows("b/runs.csv")
    ]
    alone = fjsp.solve(
        "classes/class1-1", noise=NOISE, evaluations=2000, seed=int(noisy[0]["seed"])
    )
    assert alone.objective in [pytest.approx(float(row["objective"])) for row in noisy]

    cli("report", "a")
    page = Path("a/report/index.html")
    assert "α = 1, mean under lognormal:0.4" in page.read_text(encoding="utf-8")
    assert "--noise" in cli("export", "a", "classes/class1-1", status=2).stderr
    assert "lognormal" in cli("export", "a", "classes/class1-1", "--noise", NOISE).stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--risk 0.9", "need a --noise"),
        ("--noise lognormal:0.2 --risk 1", "a risk is a number from 0 to below 1"),
        ("--noise lognormal:0.2 --scenarios 0", "scenarios must be a whole number"),
        ("--noise lognormal:0.2 --risk 0.999", "at most 0.99"),
        ("--noise gauss:1", "unknown noise"),
        ("--noise uniform:1-900000", "could overflow"),
        ("--noise lognormal:0.2 --pareto makespan --pareto max_workload", "not a front"),
        ("--noise lognormal:0.2 --prove", "noise"),
        ("--noise lognormal:0.2 --online", "noise"),
        ("--noise lognormal:0.2 --algorithm cpsat", "noise"),
    ],
)
def test_what_cannot_be_done_under_noise_is_refused(arguments, cause):
    assert cause in cli("solve", "example", *arguments.split(), status=2).stderr


def test_the_command_gives_the_standard_error():
    found = cli_json("solve", "example", "--noise", "uniform:1-1", "--evaluations", 5000)
    assert (found["objective"], found["standard_error"]) == (found["makespan"], 0)
