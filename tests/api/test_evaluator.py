import numpy as np
import pytest
from hypothesis import given

import gpu_fjsp as fjsp
from tests.shops import (
    CORNERS,
    assert_decodes_like_the_reference,
    extended_shops,
    malformed_populations,
    shops,
)

pytestmark = pytest.mark.parametrize("backend", ["cpp", "numpy", "numba"])


@pytest.mark.parametrize("corner", CORNERS)
def test_corners(backend, corner):
    evaluator = fjsp.Evaluator(CORNERS[corner], backend=backend)
    for count in (0, 1, 33):
        assert_decodes_like_the_reference(evaluator, count)


@given(shop=shops() | extended_shops())
def test_random_shops(backend, shop):
    assert_decodes_like_the_reference(fjsp.Evaluator(shop, backend=backend), 5)


def test_a_malformed_chromosome_is_refused_by_index_and_cause(backend):
    evaluator = fjsp.Evaluator(fjsp.read("example"), backend=backend)
    for population, message in malformed_populations():
        with pytest.raises(fjsp.InputError, match=message):
            evaluator.evaluate(population)


@pytest.mark.parametrize(
    "population", [np.zeros((2, 8), int), np.zeros((2, 9)), np.zeros(9, int), [[1], [1, 2]]]
)
def test_an_array_of_the_wrong_kind_is_refused(backend, population):
    with pytest.raises(fjsp.InputError, match="population"):
        fjsp.Evaluator(fjsp.read("example"), backend=backend).evaluate(population)


def test_threads_and_memory_layout_change_nothing(backend):
    shop = fjsp.read("classes/class4-1")
    population = fjsp.random_population(shop, 5001)
    expected = fjsp.Evaluator(shop, threads=1, device="cpu").evaluate(population).makespan
    evaluator = fjsp.Evaluator(shop, backend=backend, threads=2)
    frozen = population.copy()
    frozen.flags.writeable = False
    for form in (population, np.asfortranarray(population), population.astype(np.uint16), frozen):
        assert np.array_equal(evaluator.evaluate(form).makespan, expected)
