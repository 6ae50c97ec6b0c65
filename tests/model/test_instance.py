from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given

import gpu_fjsp as fjsp
from gpu_fjsp import Instance, Job, Operation, Setups, SetupTable
from gpu_fjsp.model.bounds import lower_bound
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.objective import Objective
from tests import reference
from tests.shops import FIGURE_2, shops
from tests.support import SEARCHING


def job(*times, **dates):
    return Job([Operation({"m": time}) for time in times], **dates)


def test_fractional_times_are_scaled_exactly():
    shop = Instance(["m"], [job(1.9, 0.1, Decimal("0.25"), due=2)])
    result = fjsp.solve(shop, "spt", alpha=0.5)
    assert shop.options["time"].tolist() == [190, 10, 25]
    assert (result.makespan, result.mean_tardiness, result.objective) == (2.25, 0.25, 1.25)
    assert fjsp.Evaluator(shop).evaluate([[0, 1, 2]]).makespan.tolist() == [2.25]


@pytest.mark.parametrize("time", [0.333333333, 1 / 3])
def test_times_too_fine_to_scale_name_the_option_that_rounds(time):
    with pytest.raises(fjsp.InputError, match="--round"):
        Instance(["m"], [job(time, 5)])
    assert Instance(["m"], [job(time, 5)], round_to=2).jobs[0].operations[0].times == {"m": 0.33}


def test_a_shop_that_could_overflow_is_refused():
    assert fjsp.solve(Instance(["m"], [job(2**30, 2**30 - 1)])).makespan == 2**31 - 1
    with pytest.raises(fjsp.InputError, match="could end at 2,147,483,648"):
        Instance(["m"], [job(2**30, 2**30)])


def test_setups_that_no_schedule_can_use_do_not_count():
    huge = 2**40
    jobs = [job(1, 1), Job([Operation({"other": 1})])]
    matrix = [[huge, 2, huge], [huge, huge, huge], [huge, huge, huge]]
    shop = Instance(["m", "other"], jobs, Setups({"m": SetupTable(matrix)}, by="operation"))
    assert fjsp.solve(shop).makespan == 4


def test_total_tardiness_has_64_bits():
    shop = Instance(["m"], [job(2**27, due=0) for _ in range(8)])
    assert fjsp.solve(shop, alpha=0).total_tardiness == 36 * 2**27


def test_a_shop_without_setups_has_no_table_over_jobs():
    assert Instance(["m"], [job(1)] * 500).setup_tables.size == 2


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"jobs": []}, "at least one job"),
        ({"jobs": [Job([])]}, "no operations"),
        ({"jobs": [Job([Operation({})])]}, "no machine can run it"),
        ({"jobs": [Job([Operation({"x": 1})])]}, "unknown machine 'x'"),
        ({"jobs": [job(-1)]}, "'-1' is not a time"),
        ({"jobs": [job(float("nan"))]}, "not a time"),
        ({"jobs": [job(True)]}, "not a number"),
        ({"jobs": [job(1, name="a"), job(1, name="a")]}, "2 jobs are named 'a'"),
        ({"machine_ready": {"x": 1}}, "unknown machine 'x'"),
        ({"setups": Setups({"m": SetupTable([[1, 2]])})}, "must hold 1 × 1"),
        ({"setups": Setups({}, mode="eager")}, "unknown setup mode"),
        ({"setups": Setups({}, by="family", families=["a"])}, "needs a family"),
    ],
)
def test_a_malformed_shop_is_refused(parts, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        Instance(**{"machines": ["m"], "jobs": [job(1)]} | parts)


@given(shops())
def test_identity_is_content_not_name(shop):
    assert shop.replace(name="other") == shop
    assert shop.replace(machine_ready={shop.machines[0]: 77}) != shop


def test_the_papers_matrix():
    operations, matrix = fjsp.to_matrix(fjsp.read("example"), FIGURE_2)
    assert operations.tolist() == [0, 3, 4, 1, 2, 5, 6, 7, 8]
    assert matrix.tolist() == np.eye(3, dtype=int)[[2, 0, 1, 2, 0, 2, 1, 1, 0]].tolist()


@given(shops())
def test_conversions_give_the_chromosome_back(shop):
    (genes,) = fjsp.random_population(shop, 1)
    assert fjsp.from_matrix(shop, *fjsp.to_matrix(shop, genes)).tolist() == genes.tolist()
    assert fjsp.from_vectors(shop, *fjsp.to_vectors(shop, genes)).tolist() == genes.tolist()


def test_an_ineligible_machine_has_no_chromosome():
    shop = fjsp.read("example")
    with pytest.raises(fjsp.InputError, match="operation 1 of job '1' cannot run on machine 'M2'"):
        fjsp.from_vectors(shop, shop.operation_job, [1] * 9)


def test_the_cost_is_an_exact_multiple_of_the_objective():
    objective = Objective.of(fjsp.read("classes/class1-1"), Goal.of("0.35"))
    assert objective.cost({"makespan": 100, "total_tardiness": 30}) == 7 * 10 * 100 + 13 * 30
    assert objective.value(objective.cost({"makespan": 100, "total_tardiness": 30})) == 36.95


@given(shops(jobs=3, longest=2))
def test_no_schedule_is_below_the_lower_bound_and_the_search_finds_the_best(shop):
    every = reference.all_costs(shop)
    for alpha in (1, 0.5, 0):
        objective = Objective.of(shop, Goal.of(alpha))
        optimum = min(
            objective.cost({"makespan": end, "total_tardiness": late}) for end, late in every
        )
        assert lower_bound(shop, objective) <= optimum
        result = fjsp.solve(shop, alpha=alpha, evaluations=20_000, params=SEARCHING)
        assert result.objective == objective.value(optimum)


def test_only_its_name_can_be_set():
    shop = fjsp.read("example")
    shop.name, shop.tag, shop.tag = "mine", 1, 2
    with pytest.raises(AttributeError, match="`replace` makes a copy"):
        shop.setup_mode = "anticipatory"
    assert (shop.name, shop.tag, shop.setup_mode) == ("mine", 2, "attached")
