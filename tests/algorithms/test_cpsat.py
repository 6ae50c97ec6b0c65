import dataclasses
import random
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms.cpsat.first_guess import first_guess
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.objective import Objective
from tests import reference
from tests.crowded import crowded_shop, every_vector, rest_of, tied_shop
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


def modelled_shop(seed):
    """Most have setups, and every third has a past."""
    draw = random.Random(f"parts {seed}")
    parts = [
        part for part in ("setups", "setups", "transport", "ready", "power") if draw.random() < 0.5
    ]
    shop = tied_shop(seed, parts=parts)
    if seed % 3:
        return shop

    def some(count):
        return np.array(draw.choices([0, 0, 3, 20], k=count), np.int64)

    by_post = some(shop.operation_count * shop.machine_count).reshape(-1, shop.machine_count)
    past = shop.past._replace(
        origins=np.array([draw.randrange(-1, shop.machine_count) for _ in shop.jobs]),
        homes=np.array([draw.randrange(-1, shop.machine_count) for _ in shop.steps]),
        worker_free=some(len(shop.workers)),
        worker_loads=some(len(shop.workers)),
        completions=some(shop.job_count),
        arrivals=by_post[shop.options["operation"], shop.options["machine"]],
    )
    return shop.replace(past=past)


def assert_exact(shop, measure):
    """The model alone, without our bound: its optimum, and the chromosome of each solution."""
    from gpu_fjsp.algorithms.cpsat.model import ShopModel

    objective = Objective.of(shop, Goal.of(objective=measure))
    built, found = ShopModel(shop, objective, 0, lambda: True), []

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.append((built.chromosome(self), round(self.objective_value)))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(built.model, Listener()) == cp_model.OPTIMAL
    chromosomes, costs = map(np.array, zip(*found, strict=True))
    decoded = fjsp.Evaluator(shop, "cpu", threads=1, measures=[measure]).evaluate(chromosomes)
    least = every_vector(shop)[:, shop.measures.index(measure)].min()
    assert costs[-1] == objective.weighted[measure] * least, (shop.name, measure)
    assert (objective.cost(decoded.measures) <= costs).all(), (shop.name, measure)


@pytest.mark.parametrize("first", range(0, 60, 30))
def test_the_model_of_workers_graphs_and_waits_is_exact_in_every_measure(first):
    for shop in map(modelled_shop, range(first, first + 30)):
        for measure in shop.measures:
            assert_exact(shop, measure)


def test_its_proofs_hold_on_tied_shops():
    for seed in range(30):
        shop, draw = modelled_shop(seed), random.Random(seed)
        weights = {name: draw.randint(1, 5) for name in draw.sample(shop.measures, 2)}
        least = (every_vector(shop) @ [weights.get(name, 0) for name in shop.measures]).min()
        result = fjsp.solve(shop, "cpsat", objective=weights, threads=1)
        assert (result.objective, result.lower_bound, result.proven_optimal) == (least, least, True)


def test_among_setups_and_ties_it_starts_from_a_guess_with_every_variable_hinted(monkeypatch):
    unhinted = []

    class Counting(Impatient):
        def solve(self, model, *listener):
            unhinted.append(len(model.proto.variables) - len(model.proto.solution_hint.vars))
            return super().solve(model, *listener)

    monkeypatch.setattr(cp_model, "CpSolver", Counting)
    shop = fjsp.generate(4, 4, 3, workers=2, attendance="setup", assemblies=True, waits=0.3)
    result = fjsp.solve(shop, "cpsat", threads=1)
    assert unhinted[0] > unhinted[1] == 0
    assert result.makespan <= fjsp.decode(shop, first_guess(shop)).last_tick


def staffed(jobs, initial, **parts):
    """One worker for two machines, whose only setups are the first."""
    tables = {name: fjsp.SetupTable(initial=[time] * len(jobs)) for name, time in initial.items()}
    skills = {"x": ["a", "b"]}
    return fjsp.Instance(
        ["a", "b"], jobs, fjsp.Setups(tables), workers=["x"], skills=skills, **parts
    )


def test_a_setup_comes_before_the_task_that_its_worker_begins_as_it_ends():
    jobs = [fjsp.Job([fjsp.Operation({"a": 2})], release=3), fjsp.Job([fjsp.Operation({"b": 4})])]
    shop = staffed(jobs, {"b": 3}, attendance={"b": "setup"})
    assert fjsp.solve(shop, "cpsat", threads=1).makespan == 7


def test_a_worker_cannot_set_up_an_operation_before_doing_its_predecessor_of_no_time():
    job = fjsp.Job([fjsp.Operation({"a": 0}), fjsp.Operation({"b": 1})], due=0, release=5)
    shop = staffed([job], {"b": 3}, attendance={"b": "setup"})
    assert_exact(shop, "makespan")
    assert fjsp.solve(shop, "cpsat", threads=1).makespan == 9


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
