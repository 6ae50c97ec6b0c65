"""Scenarios in the evaluator, and `simulate`."""

import math
import tracemalloc
from itertools import product
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from tests.shops import CORNERS, FIGURE_2, extended_shops, tied_shops
from tests.support import cli, cli_json, csv_rows, write
from tests.uncertain import assert_scenarios_cost_what_their_shops_do, with_times


@settings(max_examples=60)
@given(extended_shops() | tied_shops(), st.sampled_from([1, 31, 32, 33, 70]))
def test_a_scenario_costs_what_the_shop_with_those_times_costs(shop, count):
    for backend in ("cpp", "numpy"):
        assert_scenarios_cost_what_their_shops_do(shop, count, "cpu", backend)


@pytest.mark.parametrize("backend", ["cpp", "numba", "numpy"])
def test_so_it_does_in_the_corners(backend):
    for name, shop in CORNERS.items():
        if not name.startswith("random"):
            assert_scenarios_cost_what_their_shops_do(shop, 40, "cpu", backend)


@pytest.mark.parametrize(
    ("noise", "mean", "deviation", "least", "most"),
    [
        ("lognormal:0.3", 1, 0.3, 0, math.inf),
        ("uniform:0.5-2", 1.25, 1.5 / math.sqrt(12), 0.5, 2),
        ("Triangular: 0-1-5", 2, math.sqrt(21 / 18), 0, 5),
        ("lognormal:0", 1, 0, 1, 1),
        ("triangular:2-2-2", 2, 0, 2, 2),
    ],
)
def test_a_noise_has_its_moments(noise, mean, deviation, least, most):
    factors = fjsp.scenarios("example", 20_000, noise)
    assert (factors.mean(), factors.std()) == pytest.approx((mean, deviation), rel=0.01)
    assert least <= factors.min() <= factors.max() <= most
    if deviation:
        assert np.abs(np.corrcoef(factors.T) - np.eye(9)).max() < 0.03


def test_a_seed_fixes_the_scenarios_and_more_begin_with_the_same():
    few, many, other = (
        fjsp.scenarios("example", count, "uniform:1-2", seed)
        for count, seed in ((5, 3), (50, 3), (5, 4))
    )
    assert np.array_equal(few, many[:5])
    assert not np.isin(few, other).any()


@pytest.mark.parametrize(
    ("factors", "cause"),
    [
        ([[1] * 8 + [-0.1]], "scenario 0: the factor .* of operation 3 of job '3' is not a number"),
        ([[1] * 9, [math.nan] * 9], "scenario 1: .* is not a number"),
        ([[math.inf] * 9], "could overflow"),
        (np.full((1, 9), math.inf, np.float16), "could overflow"),
        ([[1e6] * 9], "could overflow"),
        ([1] * 9, r"shape \(scenarios, 9\)"),
        ([[1] * 8], r"shape \(scenarios, 9\)"),
        ([["1"] * 9], "array of numbers"),
        ([[1] * 9, [1]], "the same number of factors"),
        (np.ones((0, 9)), "from 1 to"),
    ],
)
def test_bad_factors_are_refused(factors, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        fjsp.Evaluator("example", "cpu").evaluate([FIGURE_2], scenarios=factors)


@pytest.mark.parametrize(
    ("noise", "cause"),
    [
        ("normal:0.2", "unknown noise"),
        ("lognormal", "is not lognormal:CV"),
        ("lognormal:-1", "numbers from 0"),
        ("lognormal:nan", "numbers from 0"),
        ("uniform:2-1", "in the order LOW-HIGH"),
        ("uniform:1-9999999", "could overflow"),
    ],
)
def test_a_bad_noise_is_refused(noise, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        fjsp.scenarios("example", 1, noise)


def test_means_hold_little_memory():
    population = fjsp.random_population(fjsp.read("example"), 4000)
    factors, evaluator = (
        fjsp.scenarios("example", 4000, "uniform:1-2"),
        fjsp.Evaluator("example", "cpu"),
    )
    tracemalloc.start()
    costs = evaluator.evaluate(population, scenarios=factors, mean=True)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert costs.makespan.shape == (4000,)
    assert peak < 4000 * 4000 * 8 / 4


@settings(max_examples=40)
@given(tied_shops(jobs=4) | extended_shops(jobs=4))
def test_a_simulation_sums_up_the_scenarios_of_its_seed(shop):
    plan = fjsp.decode(shop, fjsp.random_population(shop, 1)[0])
    factors = fjsp.scenarios(shop, 50, "uniform:0.5-2", seed=2)
    costs = fjsp.Evaluator(shop, "cpu").evaluate(
        [plan.chromosome], scenarios=factors, completions=True
    )
    found = fjsp.simulate(shop, plan, "uniform:0.5-2", 50, seed=2, device="cpu")
    assert found.values["makespan"].tolist() == costs.makespan[0].tolist()
    assert found.measures["makespan"]["quantiles"]["0.9"] == np.sort(costs.makespan[0])[44]
    for job, own, ends in zip(shop.jobs, found.jobs, costs.completions[0].T, strict=True):
        assert own["on_time"] == (1 if job.due is None else (ends <= job.due).mean())
        assert own["end_90"] == np.sort(ends)[44]
    assert sum(one["critical"] for one in found.machines) >= 1 - 1e-9


@pytest.mark.parametrize(("mode", "seed"), [*product(["anticipatory", "attached"], range(3))])
def test_a_machine_is_critical_when_a_little_more_work_on_it_delays_the_end(mode, seed):
    shop = fjsp.generate(4, 3, 3, seed=seed)
    shop = shop.replace(
        setups=fjsp.Setups(shop.setups.machines, mode, shop.setups.by, shop.setups.families)
    )
    plan, noise = fjsp.solve(shop, "spt").schedule, "uniform:0.5-2"
    delayed = np.zeros(shop.machine_count)
    for factors in fjsp.scenarios(shop, 12, noise):
        parts = with_times(shop, factors).parts
        end = fjsp.decode(fjsp.Instance(**parts), plan.chromosome).ends.max()
        for place, machine in enumerate(shop.machines):
            longer = fjsp.Instance(**parts)
            for step in (step for job in longer.jobs for step in job.operations):
                if machine in step.times:
                    step.times[machine] = round(step.times[machine] + 0.01, 2)
            longer = fjsp.Instance(**parts | {"jobs": longer.jobs})
            delayed[place] += fjsp.decode(longer, plan.chromosome).ends.max() > end
    found = fjsp.simulate(shop, plan, noise, 12).machines
    assert [one["critical"] for one in found] == pytest.approx(delayed / 12)


def two_orders(*statuses):
    rows = "=A,Saw,60,2027-03-22 01:30,{}\nB,Saw,60,2027-03-22 02:30,{}\n".format(*statuses)
    return write("shop.csv", f"job,machine,time (min),due,status\n{rows}"), "--origin", "2027-03-22"


def test_the_command_gives_each_orders_chance_as_json_a_sheet_and_a_plot():
    shop = two_orders("", "")
    write("plan.csv", "job,operation,machine,start,end\n=A,1,Saw,0,60\nB,1,Saw,70,130\n")
    files = ["--out", "o.xlsx", "--out", "o.csv", "--plot", "d.svg"]
    found = cli_json(
        "simulate", *shop, "plan.csv", "--noise", "uniform:1-2", "--scenarios", 4000, *files
    )
    assert found["measures"]["makespan"]["nominal"] == 120
    assert found["measures"]["makespan"]["mean"] == pytest.approx(180, rel=0.01)
    chances = {job["name"]: job["on_time"] for job in found["jobs"]}
    assert chances == pytest.approx({"=A": 0.5, "B": 0.125}, abs=0.025)
    assert found["jobs"][0]["date_90"][:15] == "2027-03-22T01:5"
    assert [float(row["on_time"]) for row in csv_rows("o.csv")] == sorted(chances.values())
    cell = openpyxl.load_workbook("o.xlsx")["orders"]["A3"]
    assert (cell.value, cell.data_type) == ("=A", "s")
    assert "nominal 120" in Path("d.svg").read_text(encoding="utf-8")
    assert "100.0%" in cli("simulate", *shop, "plan.csv", "--noise", "uniform:1-2").stdout


def test_what_has_begun_is_certain():
    cli("solve", *two_orders("", ""), "--objective", "total_tardiness", "--out", "old.csv")
    shop = *two_orders("done", ""), "--at", 70
    cli("replan", *shop, "old.csv", "--out", "new.csv")
    found = cli_json("simulate", *shop, "new.csv", "--noise", "uniform:2-2")
    assert [(job["mean_end"], job["on_time"]) for job in found["jobs"]] == [(60, 1), (190, 0)]
    assert found["measures"]["total_tardiness"]["mean"] == 40


def test_a_running_operation_that_ends_last_is_the_critical_one():
    jobs = [fjsp.Job([fjsp.Operation({"a": 1000})]), fjsp.Job([fjsp.Operation({"b": 5})] * 2)]
    shop = fjsp.Instance("ab", jobs)
    found = fjsp.simulate(shop, fjsp.solve(shop, "spt").schedule, "uniform:0-2", 9, at=2)
    assert [one["critical"] for one in found.machines] == [1, 0]


def test_nominal_values_are_the_plans_own_with_learning_too():
    jobs = [fjsp.Job([fjsp.Operation({"m": 10})], due=due) for due in (10, 18.12, 25.31)]
    shop = fjsp.Instance(["m"], jobs, learning=fjsp.Learning(-0.3))
    found = fjsp.simulate(shop, fjsp.decode(shop, [0, 1, 2]), "uniform:1-1", 1).measures
    assert (found["late_jobs"]["nominal"], found["makespan"]["standard_error"]) == (0, None)


def test_a_pinned_line_starts_no_sooner():
    shop = fjsp.Instance(["m"], [fjsp.Job([fjsp.Operation({"m": 10})], name, 60) for name in "AB"])
    write("plan.csv", "job,operation,machine,start,end,pinned\nA,1,m,0,10,\nB,1,m,100,110,x\n")
    found = fjsp.simulate(shop, "plan.csv", [[1, 1], [20, 2]])
    assert found.values["makespan"].tolist() == [110, 220]
    assert [job["on_time"] for job in found.jobs] == [0.5, 0]
    assert fjsp.replan(shop, "plan.csv", 0, noise="uniform:2-2", evaluations=9).objective == 120


def test_percentages_bring_a_warning():
    with pytest.warns(fjsp.InputWarning, match="no percentages"):
        fjsp.scenarios("example", 1, "uniform:80-120")


def test_a_plan_for_another_shop_is_refused():
    plan = fjsp.solve("classes/class1-1", "spt").schedule
    with pytest.raises(fjsp.InputError, match="does not fit the shop"):
        fjsp.simulate("classes/class1-2", plan, "lognormal:0.1")
