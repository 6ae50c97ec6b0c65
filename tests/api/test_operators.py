from collections import Counter

import numpy as np
from hypothesis import given

import gpu_fjsp as fjsp
from gpu_fjsp.model.chromosome import fault
from tests import reference
from tests.shops import extended_shops, shops


def test_random_chromosomes_are_uniform():
    jobs = [fjsp.Job([fjsp.Operation({"a": 1})] * 2), fjsp.Job([fjsp.Operation({"a": 1, "b": 1})])]
    counts = Counter(map(bytes, fjsp.random_population(fjsp.Instance(["a", "b"], jobs), 60_000)))
    assert len(counts) == 6
    assert all(9600 < count < 10_400 for count in counts.values())


@given(shops() | extended_shops())
def test_start_order_is_as_defined_and_keeps_the_schedule(shop):
    for genes in fjsp.random_population(shop, 4):
        schedule = fjsp.decode(shop, genes)
        ordered = schedule.chromosome
        assert [line[3:] for line in schedule] == [
            row[3:6] for row in reference.decode(shop, ordered)
        ]
        assert reference.decode(shop, ordered) == reference.start_order(
            shop, reference.decode(shop, genes)
        )


@given(shops())
def test_every_operator_gives_sound_chromosomes(shop):
    first, second = np.split(fjsp.random_population(shop, 8), 2)
    children = [
        fjsp.order_crossover(shop, first, second),
        fjsp.job_crossover(shop, first, second),
        fjsp.mutate(shop, first, rows=3, machines=3),
    ]
    assert [fault(shop, genes) for genes in np.concatenate(children)] == [None] * 12
