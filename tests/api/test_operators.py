from collections import Counter

import numpy as np
from hypothesis import given

import gpu_fjsp as fjsp
from gpu_fjsp.api import operators
from gpu_fjsp.model.chromosome import fault
from gpu_fjsp.routines.keys import keys_for
from gpu_fjsp.routines.operators import breed, construct
from tests import reference
from tests.shops import FIGURE_2, shops


def splitmix(seed, index):
    bits = (seed + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
    return bits ^ bits >> 31


def test_keys_are_splitmix64_of_their_address():
    assert splitmix(0, 0) == 0xE220A8397B1DCDAF
    root = splitmix(splitmix(splitmix(2**63 - 1, 0), 5), -2)
    assert keys_for([7, 2**63 - 1], 5, -2, 3)[1].tolist() == [splitmix(root, n) for n in range(3)]


def test_random_chromosomes_are_uniform():
    jobs = [fjsp.Job([fjsp.Operation({"a": 1})] * 2), fjsp.Job([fjsp.Operation({"a": 1, "b": 1})])]
    counts = Counter(map(bytes, fjsp.random_population(fjsp.Instance(["a", "b"], jobs), 60_000)))
    assert len(counts) == 6
    assert all(9600 < count < 10_400 for count in counts.values())


@given(shops())
def test_start_order_is_as_defined_and_keeps_the_schedule(shop):
    for genes in fjsp.random_population(shop, 4):
        ordered = fjsp.decode(shop, genes).chromosome
        assert reference.decode(shop, ordered) == reference.start_order(
            shop, reference.decode(shop, genes)
        )


@given(shops())
def test_order_crossover_is_order_1_with_repair(shop):
    first, second = fjsp.random_population(shop, 2).tolist()
    operation, job = shop.options["operation"], shop.options["job"]
    for low, high in [(0, 1), (len(first) // 3, len(first) // 2 + 1), (len(first) - 1, len(first))]:
        kept = set(operation[first[low:high]])
        rest = [gene for gene in second[high:] + second[:high] if operation[gene] not in kept]
        raw = rest[len(first) - high :] + first[low:high] + rest[: len(first) - high]
        queues = {one: iter(sorted(gene for gene in raw if job[gene] == one)) for one in set(job)}
        parents = [np.array([first]), np.array([second])]
        child = operators._breed(shop, breed.order_crossover, parents, 1, low=low, high=high)
        assert child[0].tolist() == [next(queues[job[gene]]) for gene in raw]


def test_the_mutation_relieves_the_most_loaded_machine():
    # Figure 2 loads M1, M2 and M3 with 13, 12 and 16. M3 runs O11, O12 and O23.
    parents, keys = np.array([FIGURE_2] * 50), keys_for(0, 0, 0, 50)[0]
    children = operators._breed(
        fjsp.read("example"), breed.balance_mutation, [parents], 50, key=keys
    )
    assert ((children != parents).sum(axis=1) == 1).all()
    assert set(children[children != parents]) == {0, 2, 10}


@given(shops())
def test_every_operator_gives_sound_chromosomes(shop):
    first, second = np.split(fjsp.random_population(shop, 8), 2)
    keys = keys_for(0, 0, 0, 4)[0]
    children = [
        fjsp.order_crossover(shop, first, second),
        fjsp.job_crossover(shop, first, second),
        fjsp.mutate(shop, first, rows=3, machines=3),
        operators._breed(shop, breed.balance_mutation, [first], 4, key=keys),
        operators._breed(shop, construct.by_rule, [], 4, key=keys, low=[1, -1, 1, -1], high=1),
        operators._breed(shop, construct.greedily, [], 4, key=keys, low=64, high=8),
    ]
    assert [fault(shop, genes) for genes in np.concatenate(children)] == [None] * 24
