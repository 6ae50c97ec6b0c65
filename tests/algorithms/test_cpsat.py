import dataclasses
import random
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from tests import reference
from tests.crowded import crowded_shop, every_vector, rest_of
from tests.shops import extended, shops
from tests.support import OF_ANY_SCHEDULE, cli, cli_json

cp_model = pytest.importorskip(
    "ortools.sat.python.cp_model", reason="the exact extra is not installed"
)


@settings(max_examples=80)
@given(shops(jobs=3, machines=2, longest=2), st.sampled_from(OF_ANY_SCHEDULE), st.integers(0, 3))
def test_it_proves_the_optimum_of_brute_force(shop, measure, seed):
    shop = extended(shop, seed, ["transport"] * (seed % 2))
    first = dataclasses.replace(shop.jobs[0], due=shop.jobs[0].due - 3 * seed)  # perhaps overdue
    shop = shop.replace(jobs=[first, *shop.jobs[1:]])
    least = min(reference.measures(shop, rows)[measure] for rows in reference.all_schedules(shop))
    result = fjsp.solve(shop, "cpsat", objective=measure, threads=1)
    assert (result.objective, result.lower_bound, result.proven_optimal) == (least, least, True)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sets(st.sampled_from(["setups", "transport", "ready", "power"])))
def test_its_proofs_hold_on_crowded_shops_and_on_what_a_replanning_leaves(seed, parts):
    shop, draw = crowded_shop(seed, parts), random.Random(seed)
    shop = (seed % 2 and rest_of(shop, seed)) or shop
    weights = {name: draw.randint(1, 5) for name in draw.sample(shop.measures, draw.randint(1, 3))}
    least = (every_vector(shop) @ [weights.get(name, 0) for name in shop.measures]).min()
    result = fjsp.solve(shop, "cpsat", objective=weights, threads=1)
    assert (result.objective, result.lower_bound, result.proven_optimal) == (least, least, True)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from(OF_ANY_SCHEDULE))
def test_the_bound_of_a_run_that_stops_at_its_first_schedule_is_true(seed, measure):
    shop = crowded_shop(seed, ["setups", "transport", "ready"])
    least = every_vector(shop)[:, shop.measures.index(measure)].min()
    with mock.patch.object(cp_model, "CpSolver", Impatient):
        result = fjsp.solve(shop, "cpsat", objective=measure, threads=1)
    assert result.lower_bound <= least <= result.objective
    assert result.proven_optimal <= (result.objective == least)


class Impatient(cp_model.CpSolver):
    def solve(self, *arguments):
        self.parameters.stop_after_first_solution = True
        return super().solve(*arguments)


def test_the_time_limit_holds_while_the_model_is_built(monkeypatch):
    monkeypatch.setattr(cp_model, "CpSolver", None)  # it must not get that far
    shop = fjsp.generate(30, 10, 6)
    with pytest.raises(fjsp.InputError, match=r"still building its model .* give it more time"):
        fjsp.solve(shop, "cpsat", time_limit=0.05)
    start = fjsp.solve(shop, "spt").schedule
    result = fjsp.solve(shop, "cpsat", time_limit=0.05, start=start)
    assert (result.schedule, result.stopped_by) == (start, "time_limit")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda model: model.add_bool_or([]), "finds the model infeasible"),
        (lambda model: model.new_int_var(1, 0, ""), "refuses the model: .*domain"),
    ],
)
def test_a_model_that_fails_is_not_blamed_on_time(monkeypatch, damage, cause):
    class Damaging(cp_model.CpSolver):
        def solve(self, model, listener):
            damage(model)
            return super().solve(model, listener)

    monkeypatch.setattr(cp_model, "CpSolver", Damaging)
    with pytest.raises(fjsp.InputError, match=cause):
        fjsp.solve("example", "cpsat")
    with pytest.warns(fjsp.InputWarning, match=cause):
        assert not fjsp.solve("example", generations=1, prove=True).proven_optimal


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
