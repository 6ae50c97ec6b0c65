import dataclasses
from statistics import fmean

import pytest
from hypothesis import given, settings

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from gpu_fjsp.devices.cpu.device import CpuDevice
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.spec import RunOptions
from gpu_fjsp.solving.execute import execute
from gpu_fjsp.solving.fitting import fit
from tests import reference
from tests.shops import FIGURE_2, random_shop, shops

SEARCHES = ["memetic", "ga", "vns", "ts", "ais", "pso"]


def essence(result):
    return result.schedule.operations, result.evaluations, result.convergence, result.stopped_by


@pytest.mark.parametrize("name", registry.ALGORITHMS)
def test_a_run_is_the_same_alone_or_in_any_batch(name):
    params = {
        "memetic": {"population": 4, "islands": 2, "tabu_steps": 30, "epochs": 2},
        "ga": {"descent_steps": 20},
    }
    (algorithm,) = registry.choose([name], params.get(name, {}))
    instances = [fjsp.read("classes/class4-1"), random_shop(7), fjsp.read("classes/class1-1")]
    runs = [
        dataclasses.replace(
            fit(shop, RunOptions(algorithm, Goal.of(alpha), Budget(evaluations=count))),
            seed=seed,
        )
        for seed, alpha, count in [(0, 1, 9000), (1, 0.5, 5001), (2, 0, 2500)]
        for shop in instances
    ]
    alone = [essence(execute([run], Placement(None, "numba", 1))[0]) for run in runs]
    assert list(map(essence, execute(runs, Placement(None, "numba", 2)))) == alone
    assert list(map(essence, execute(runs[::-1], Placement(None, "numpy", 1)))) == alone[::-1]


def test_the_length_of_a_slice_changes_nothing(monkeypatch):
    def run():
        return essence(fjsp.solve("classes/class2-1", alpha=0.5, evaluations=8000))

    whole = run()
    monkeypatch.setattr(CpuDevice, "least_slice_visits", 1)
    monkeypatch.setattr(CpuDevice, "slice_seconds", 0)
    assert run() == whole


@settings(max_examples=150)
@given(shops())
def test_local_search_makes_no_cycle_and_carries_the_true_cost(shop):
    # A batch raises an error if a fresh decode differs from a search's cost.
    for alpha, tabu, annealing in [(1, 60, 0), (0.5, 20, 60), (0, 0, 100), (0, 30, 0)]:
        params = {"tabu_steps": tabu, "annealing_steps": annealing}
        result = fjsp.solve(shop, "ts", alpha=alpha, generations=4, params=params)
        rows = reference.decode(shop, result.schedule.chromosome)
        assert (result.makespan, result.total_tardiness) == reference.costs(shop, rows)


@pytest.mark.parametrize("name", SEARCHES)
@pytest.mark.parametrize("evaluations", [1, 7, 131, 4321])
def test_evaluations_are_spent_exactly(name, evaluations):
    result = fjsp.solve("classes/class3-1", name, alpha=0.5, evaluations=evaluations)
    assert (result.evaluations, result.stopped_by) == (evaluations, "evaluations")


def test_a_full_ga_run_costs_what_the_papers_does():
    result = fjsp.solve("classes/class1-1", "ga", generations=150)
    assert (result.evaluations, result.generations) == (52_650, 150)
    assert fjsp.solve("classes/class1-1", "ga").budget == {"generations": 150, "stall": 30}


def test_the_other_ways_to_stop():
    assert fjsp.solve("example", stall=3).stopped_by == "stall"
    assert fjsp.solve("example", time_limit=0.05).stopped_by == "time_limit"
    assert (
        fjsp.solve("example", evaluations=10**12, watch=lambda *_: True).stopped_by == "interrupted"
    )
    parallel = fjsp.Instance(["a", "b"], [fjsp.Job([fjsp.Operation({"a": 2, "b": 2})])] * 6)
    result = fjsp.solve(parallel, evaluations=10**12)
    assert (result.makespan, result.lower_bound, result.stopped_by) == (6, 6, "lower_bound")


def test_convergence_falls_to_the_result():
    result = fjsp.solve("classes/class2-1", evaluations=50_000)
    counts, values = zip(*result.convergence, strict=True)
    assert list(counts) == sorted(counts)
    assert list(values) == sorted(set(values), reverse=True)
    assert values[-1] == result.objective < values[0]


@pytest.mark.parametrize("name", SEARCHES)
def test_a_start_is_never_made_worse(name):
    good = fjsp.solve("classes/class3-1", evaluations=30_000)
    for evaluations in (1, 500):
        assert (
            fjsp.solve(
                "classes/class3-1", name, start=good.schedule, evaluations=evaluations
            ).makespan
            <= good.makespan
        )


def test_a_start_that_lacks_an_operation_is_repaired():
    start = fjsp.decode(fjsp.read("example"), FIGURE_2).operations[1:]
    with pytest.warns(fjsp.InputWarning, match="repaired"):
        assert len(fjsp.solve("example", start=start, evaluations=1).schedule) == len(FIGURE_2)


def test_the_rules_order_by_processing_time():
    jobs = [fjsp.Job([fjsp.Operation({"a": time, "b": 50})], name=str(time)) for time in (5, 1, 3)]
    shop = fjsp.Instance(["a", "b"], jobs)
    assert [(line.job, line.machine) for line in fjsp.solve(shop, "spt").schedule] == [
        (n, "a") for n in "135"
    ]
    assert [line.job for line in fjsp.solve(shop, "lpt").schedule] == list("531")


@pytest.mark.parametrize("name", SEARCHES)
@pytest.mark.parametrize("alpha", [1, 0.25])
def test_every_search_clearly_beats_random_sampling(name, alpha):
    shop = fjsp.read("classes/class2-3")
    costs = fjsp.Evaluator(shop).evaluate(fjsp.random_population(shop, 52_650))
    sampled = (alpha * costs.makespan + (1 - alpha) * costs.total_tardiness / shop.job_count).min()
    assert fjsp.solve(shop, name, alpha=alpha, evaluations=52_650).objective < 0.85 * sampled


def test_the_ga_is_within_12_percent_on_sdst_hudata(public):
    runs = fjsp.bench("sdst-hudata", "ga", threads=1).runs()
    assert len(runs) == 200
    assert 0 < fmean(run["gap_percent"] for run in runs) < 12
