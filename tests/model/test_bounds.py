"""No schedule has a measure below its bound."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.model.bounds import least_measures
from tests.crowded import PARTS, crowded_shop, false_bounds, rest_of
from tests.shops import assert_decodes_like_the_reference
from tests.support import CLAIMS

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("count", range(len(PARTS) + 1))
def test_every_mix_of_parts_has_true_bounds(count):
    shops = (
        crowded_shop(f"{parts} {seed}", parts, most_operations=4)
        for parts in combinations(PARTS, count)
        for seed in range(5)
    )
    assert [fault for shop in shops for fault in false_bounds(shop)] == []


@settings(max_examples=150)
@given(seeds)
def test_a_shop_and_what_a_replanning_leaves_of_it_have_true_bounds(seed):
    shop = crowded_shop(seed, most_operations=6)
    assert false_bounds(shop) == []
    if rest := rest_of(shop, seed):
        assert false_bounds(rest) == []


@given(seeds)
def test_the_decoder_that_brute_force_rests_on_is_right_on_crowded_shops(seed):
    assert_decodes_like_the_reference(fjsp.Evaluator(crowded_shop(seed), threads=1), 3)


@pytest.mark.parametrize(
    ("file", "options", "optimum"),
    [
        ("false-optimal.json", {}, 120),
        ("bound-crash.json", {}, 105),
        ("shift.csv", {"origin": "2027-01-11"}, 1860),
    ],
)
def test_a_setup_may_run_before_the_break_that_its_job_waits_out(file, options, optimum):
    shop = fjsp.read(CLAIMS / file, **options)
    assert least_measures(shop)["makespan"] <= optimum
    result = fjsp.solve(shop)
    assert (result.makespan, result.proven_optimal) == (optimum, True)
