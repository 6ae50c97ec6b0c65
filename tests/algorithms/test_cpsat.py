import dataclasses

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.model.measures import OF_ANY_SCHEDULE
from tests import reference
from tests.shops import extended, shops
from tests.support import cli, cli_json

pytest.importorskip("ortools", reason="the exact extra is not installed")


@settings(max_examples=80)
@given(shops(jobs=3, machines=2, longest=2), st.sampled_from(OF_ANY_SCHEDULE), st.integers(0, 3))
def test_it_proves_the_optimum_of_brute_force(shop, measure, seed):
    shop = extended(shop, seed, ["transport"] * (seed % 2))
    first = dataclasses.replace(shop.jobs[0], due=shop.jobs[0].due - 3 * seed)  # perhaps overdue
    shop = shop.replace(jobs=[first, *shop.jobs[1:]])
    least = min(reference.measures(shop, rows)[measure] for rows in reference.all_schedules(shop))
    result = fjsp.solve(shop, "cpsat", objective=measure, threads=1)
    assert (result.objective, result.lower_bound, result.proven_optimal) == (least, least, True)


def test_prove_hands_our_schedule_over():
    searched = fjsp.solve("example", generations=2)
    proved = cli_json("solve", "example", "--prove", "--generations", 2, "--threads", 1)
    assert not searched.proven_optimal
    assert (proved["algorithm"], proved["proven_optimal"]) == ("memetic+cpsat", True)
    assert proved["lower_bound"] == proved["makespan"] <= searched.makespan


def test_out_of_time_it_keeps_its_start_and_claims_no_proof():
    start = fjsp.solve("classes/class3-1", generations=1)
    result = fjsp.solve(
        "classes/class3-1", "cpsat", start=start.schedule, time_limit=0.1, threads=1
    )
    assert (result.proven_optimal, result.stopped_by) == (False, "time_limit")
    assert result.lower_bound < result.makespan <= start.makespan


def test_a_campaign_stores_its_bound_and_its_proof():
    (run,) = fjsp.bench("example", "cpsat", seeds=1, threads=1).runs()
    assert (run["proven_optimal"], run["lower_bound"]) == (True, run["makespan"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--learning", -0.2), "cannot model the learning"),
        (("--evaluations", 9), "give it a --time-limit"),
        (("--pareto", "makespan", "--pareto", "max_workload"), "cannot make a Pareto front"),
    ],
)
def test_it_names_what_it_cannot_do(options, cause):
    assert cause in cli("solve", "example", "--algorithm", "cpsat", *options, status=2).stderr
