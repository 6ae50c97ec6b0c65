from itertools import count

import numpy as np
import pytest
from hypothesis import given

import gpu_fjsp as fjsp
from gpu_fjsp.datasets import generator
from gpu_fjsp.model.chromosome import validated
from gpu_fjsp.routines.operators import by_dispatch
from gpu_fjsp.runs.on_host import children_of
from gpu_fjsp.runs.pool import Pool
from gpu_fjsp.runs.searches import Searches
from tests.shops import extended_shops, shops

LATE_SHOP = generator.generate(30, 10, 10)


def dispatched(shop, urgency=0):
    return children_of(shop, by_dispatch, [], 3, key=np.arange(3), urgency=urgency)


@given(shops() | extended_shops())
def test_dispatching_gives_sound_chromosomes(shop):
    for genes in (*dispatched(shop), *dispatched(shop, urgency=8)):
        validated(shop, genes)


def test_a_dispatched_machine_never_idles_while_a_job_waits_for_it():
    shop = generator.random_shop(30, 8, 5, most_eligible=1)
    lines = fjsp.decode(shop, dispatched(shop)[0]).operations
    ends = {(line.job, line.operation + 1): line.end for line in lines}
    for line in lines:
        own = [other for other in lines if other.machine == line.machine]
        for moment in range(ends.get(line[:2], 0), line.start):
            assert any(other.start <= moment < other.end for other in own)


def test_going_back_and_forth_shortens_the_first_pass():
    shop = generator.random_shop(60, 20, 20, most_eligible=1)
    first_pass, best = (
        fjsp.Evaluator(shop, "cpu").evaluate(dispatched(shop, urgency)).makespan
        for urgency in (1, 0)
    )
    assert (best < first_pass).all()


def test_a_first_population_solves_a_large_job_shop_with_many_jobs(published):
    result = fjsp.solve(
        published / "large-jsp/tai_1000_10_1.txt", params={"tabu_steps": 0}, generations=1
    )
    assert (result.stopped_by, result.gap_percent) == ("lower_bound", 0)


@pytest.mark.parametrize("algorithm", ["memetic", "ga"])
def test_an_interrupt_ends_the_building_of_first_schedules(algorithm, monkeypatch):
    monkeypatch.setattr("gpu_fjsp.runs.pool.MOST_THREAD_VISITS", 0)
    built, apply = [], Pool.apply

    def counting(pool, operator, targets, **choices):
        built.extend([operator.name] * len(targets))
        apply(pool, operator, targets, **choices)

    monkeypatch.setattr(Pool, "apply", counting)
    result = fjsp.solve("classes/class1-1", algorithm, threads=1, watch=lambda *_: True)
    assert (result.stopped_by, built.count("greedily") + built.count("by_rule")) == (
        "interrupted",
        1,
    )


def cost_with(params, shop, **goal):
    return fjsp.solve(shop, params=params, evaluations=400_000, **goal).objective


def test_the_beam_gives_a_large_shop_with_setups_less_tardiness():
    shop = generator.generate(100, 10, 10)
    assert cost_with({}, shop, alpha=0) < 0.95 * cost_with({"beam_passes": 0}, shop, alpha=0)


def test_job_annealing_gives_a_job_shop_less_weighted_tardiness():
    shop = generator.add_due_dates(generator.random_shop(30, 10, 10, most_eligible=1))
    shop, goal = generator.add_weights(shop), {"objective": "weighted_tardiness"}
    assert cost_with({}, shop, **goal) < 0.95 * cost_with({"job_steps": 0}, shop, **goal)


def test_sweeps_shorten_a_square_job_shop_more_than_as_many_visits_of_tabu_search():
    random = np.random.default_rng(0)
    routes = (
        [{f"M{m}": int(random.integers(1, 100))} for m in random.permutation(50)] for _ in range(50)
    )
    jobs = [fjsp.Job(list(map(fjsp.Operation, route))) for route in routes]
    shop = fjsp.Instance([f"M{number}" for number in range(50)], jobs)
    swept, searched = (
        fjsp.solve(shop, params=steps | {"population": 2}, evaluations=2 + 2 * sum(steps.values()))
        for steps in ({"sweep_steps": 500, "tabu_steps": 0}, {"sweep_steps": 0, "tabu_steps": 6500})
    )
    assert swept.makespan < searched.makespan


@pytest.mark.parametrize("budget", [{}, {"stall": 9}])
def test_under_a_time_limit_annealing_cools_in_time(budget, monkeypatch):
    """By a clock that ticks whenever it is read."""
    ticks, seen, slices = count(), [], Searches.slices
    for module in ("searches", "progress"):
        monkeypatch.setattr(f"gpu_fjsp.runs.{module}.clock", lambda: next(ticks))

    def watched(*arguments):
        for records in slices(*arguments):
            seen.append((int(records["step"][0]), int(records["steps"][0])))
            yield records

    monkeypatch.setattr(Searches, "slices", watched)
    params = {"annealing_steps": 10**9, "population": 2}
    fjsp.solve("classes/class1-1", alpha=0, params=params, time_limit=900, threads=1, **budget)
    assert any(step == steps for step, steps in seen)


def beam_schedules(**settings):
    used = fjsp.solve(LATE_SHOP, alpha=0, threads=1, watch=lambda *_: True, **settings).parameters
    return used["beam_passes"] * used.get("beam_width", 0)


@pytest.mark.parametrize("limit", ["generations", "stall"])
def test_a_generous_time_limit_beside_another_does_not_lengthen_the_first_searches(limit):
    alone, beside = (
        beam_schedules(time_limit=10**5, params={"population": 2}, **other)
        for other in ({}, {limit: 5})
    )
    assert 0 < beside < alone / 1000


def test_without_tabu_search_and_annealing_nothing_searches():
    params = {"tabu_steps": 0, "annealing_steps": 0, "population": 2}
    assert fjsp.solve(LATE_SHOP, alpha=0, params=params, generations=1).evaluations == 4


def test_the_least_budget_pays_for_a_pass_of_the_beam():
    shop = generator.generate(200, 10, 10)
    with_beam, without = (
        fjsp.solve(shop, alpha=0, params=params, evaluations=10)
        for params in ({}, {"beam_passes": 0})
    )
    assert (with_beam.evaluations, with_beam.objective < 0.9 * without.objective) == (10, True)


def test_a_front_reaches_as_little_tardiness_as_the_order_of_jobs_gives():
    settings = {"pareto": ["makespan", "total_tardiness"], "evaluations": 400_000}
    ordered, unordered = (
        fjsp.solve(LATE_SHOP, params=params, **settings).front[-1].measures["total_tardiness"]
        for params in ({}, {"beam_passes": 0})
    )
    assert ordered < 0.95 * unordered


def test_the_order_of_jobs_gives_fewer_late_jobs():
    shop = generator.add_due_dates(generator.random_shop(100, 10, 10, most_eligible=1))
    goal = {"objective": "late_jobs"}
    assert cost_with({}, shop, **goal) < cost_with({"job_steps": 0}, shop, **goal)


def test_under_a_time_limit_the_first_search_at_the_target_ends_the_others():
    """The start schedule is at the target, and annealing leaves the other member far from it."""
    good = fjsp.solve(LATE_SHOP, alpha=0, evaluations=100_000)
    params = {"beam_passes": 0, "annealing_steps": 10**8, "temperature": 1000, "population": 2}
    settings = {"params": params, "start": good.schedule, "target": good.objective + 1}
    result = fjsp.solve(LATE_SHOP, alpha=0, time_limit=600, threads=1, **settings)
    assert (result.stopped_by, result.evaluations < 10**6) == ("target", True)
