"""Each operator equals its naive twin, and stays within the scratch that it asks for."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.datasets import generator
from gpu_fjsp.devices.cpu.device import CpuDevice, cpu_device
from gpu_fjsp.routines import operators
from gpu_fjsp.routines.host.mating import CERTAIN, Matings, draw_matings
from gpu_fjsp.routines.keys import keys_for
from gpu_fjsp.runs.on_host import children_of
from gpu_fjsp.runs.pool import Pool
from tests.naive import operators as naive
from tests.naive.dispatch import by_dispatch
from tests.naive.plan import Plan, Problem
from tests.naive.random import derive, draw
from tests.shops import FIGURE_2, extended_shops, shops, tied_shops

keys = st.integers(0, 2**64 - 1)
CANARY = -77
LONG_QUEUES = {
    "setups": generator.generate(40, 3, 3),
    "ties": generator.add_assemblies(generator.add_workers(generator.generate(20, 5, 3), 2)),
    "no setups": generator.add_due_dates(generator.random_shop(30, 6, 6, most_eligible=2)),
}


@pytest.fixture(autouse=True)
def guarded_scratch(monkeypatch):
    """Marks the words behind each scratch, and finds them unchanged."""
    made = []

    def scratch(self, words, tasks):
        made.append((words, np.full((self.threads, words + 999), CANARY, np.int32)))
        return made[-1][1]

    monkeypatch.setattr(CpuDevice, "scratch", scratch)
    yield
    assert all((array[:, words:] == CANARY).all() for words, array in made)


def child(shop, operator, *parents, **choices):
    return children_of(shop, operator, [np.array([one]) for one in parents], 1, **choices)[
        0
    ].tolist()


def answer(shop, question, first, second):
    slots = np.arange(2)
    pool = Pool(cpu_device(), cpu_device(), [shop], slots * 0, most_sent=2, most_tasks=2)
    for slot, genes in enumerate((first, second)):
        pool.write(slot, np.array(genes))
    return pool.ask(question, slots, first=slots[::-1]).tolist()


def test_keys_are_splitmix64_of_their_address():
    assert derive(0, 0) == 0xE220A8397B1DCDAF
    root = derive(derive(derive(2**63 - 1, 0), 5), -2)
    assert keys_for([7, 2**63 - 1], 5, -2, 3)[1].tolist() == [derive(root, n) for n in range(3)]


@pytest.mark.parametrize(
    ("name", "choices"),
    [
        ("at_random", {}),
        ("by_rule", {"rule": operators.SHORTEST, "noise": 0}),
        ("by_rule", {"rule": operators.LONGEST, "noise": 1}),
        ("greedily", {"noise": 64, "urgency": 6}),
        ("greedily", {"noise": 4, "urgency": 0}),
    ],
)
@settings(max_examples=25)
@given(kinds=st.tuples(shops(), extended_shops(), tied_shops()), key=keys)
def test_first_chromosomes(name, choices, kinds, key):
    for shop in kinds:
        expected = getattr(naive, name)(Problem(shop), key, **choices)
        assert child(shop, getattr(operators, name), key=key, **choices) == expected


def dispatches_like_its_twin(shop, key, urgency, **other_settings):
    expected = by_dispatch(Problem(shop), key, urgency, **other_settings)
    return child(shop, operators.by_dispatch, key=key, urgency=urgency) == expected


@pytest.mark.parametrize("urgency", [0, 3, 8])
@given(shop=shops(jobs=12) | extended_shops() | tied_shops(), key=keys)
def test_dispatching(urgency, shop, key):
    assert dispatches_like_its_twin(shop, key, urgency)


@pytest.mark.parametrize("urgency", [0, 8])
@pytest.mark.parametrize("shop", LONG_QUEUES)
def test_dispatching_with_long_queues(shop, urgency):
    assert dispatches_like_its_twin(LONG_QUEUES[shop], 5, urgency)


@pytest.mark.parametrize(
    "changed", [{"round_trips": 0}, {"candidates": 7}, {"candidates": 9}], ids=str
)
def test_a_twin_with_other_settings_dispatches_otherwise(changed):
    assert not all(dispatches_like_its_twin(one, 5, 0, **changed) for one in LONG_QUEUES.values())


@pytest.fixture(params=["in Python", "in C++"])
def breeding(request):
    """The host's crossovers and mutations, or those of a population that stays on a GPU."""
    if request.param == "in Python":
        return operators
    names = "job_crossover", "order_crossover", "shake", "balance_mutation"
    kernels = {name: getattr(operators, name)._replace(in_python=None) for name in names}
    return SimpleNamespace(**kernels)


@given(shops() | tied_shops(), keys)
def test_job_crossover_and_the_mutations(breeding, shop, key):
    problem, (first, second) = Problem(shop), fjsp.random_population(shop, 2).tolist()
    crossed = naive.job_crossover(problem, key, first, second)
    assert child(shop, breeding.job_crossover, first, second, key=key) == crossed
    shaken = naive.shake(problem, key, first, row_moves=3, machine_changes=2)
    assert child(shop, breeding.shake, first, key=key, row_moves=3, machine_changes=2) == shaken
    balanced = naive.balance_mutation(problem, key, first)
    assert child(shop, breeding.balance_mutation, first, key=key) == balanced


@given(shops() | tied_shops())
def test_order_crossover_is_order_1_with_repair(breeding, shop):
    first, second = fjsp.random_population(shop, 2).tolist()
    operation = shop.options["operation"]
    strand = shop.operation_strand[operation]
    rows = len(first)
    for start, stop in [(0, 1), (rows // 3, rows // 2 + 1), (rows - 1, rows)]:
        kept = set(operation[first[start:stop]])
        rest = [gene for gene in second[stop:] + second[:stop] if operation[gene] not in kept]
        raw = rest[rows - stop :] + first[start:stop] + rest[: rows - stop]
        queues = {one: iter(sorted(gene for gene in raw if strand[gene] == one)) for one in strand}
        span = {"first_kept_row": start, "kept_rows": stop - start}
        crossed = child(shop, breeding.order_crossover, first, second, **span)
        assert crossed == naive.mended(Problem(shop), [next(queues[strand[one]]) for one in raw])


def test_the_mutation_relieves_the_most_loaded_machine():
    # Figure 2 loads M1, M2 and M3 with 13, 12 and 16. M3 runs O11, O12 and O23.
    parents, keys = np.array([FIGURE_2] * 50), keys_for(0, 0, 0, 50)[0]
    children = children_of(
        fjsp.read("example"), operators.balance_mutation, [parents], 50, key=keys
    )
    assert ((children != parents).sum(axis=1) == 1).all()
    assert set(children[children != parents]) == {0, 2, 10}


@given(shops())
def test_a_distance_goes_by_the_rows_and_a_fingerprint_by_the_machines_sequences(shop):
    problem, (first, second) = Problem(shop), fjsp.random_population(shop, 2).tolist()
    for other in (second, fjsp.decode(shop, first).chromosome.tolist()):
        apart = naive.distance(problem, first, other)
        assert answer(shop, operators.distance, first, other) == [apart, apart]
        is_same = Plan(problem, first).sequences == Plan(problem, other).sequences
        assert len(set(answer(shop, operators.fingerprint, first, other))) == 2 - is_same


def test_of_four_parents_the_best_and_the_worst_mate():
    keys, parents = keys_for(0, 0, 0, 20), np.arange(100, 140)[None]
    matings = Matings(*np.empty((5, 1, 40), np.int64))
    draw_matings(keys, parents, np.array([[9]]), CERTAIN // 2, matings)
    for pair, key in enumerate(keys[0]):
        drawn = sorted(100 + draw(key, turn, 40) for turn in range(4))
        one_end, other_end = sorted(draw(key, turn, 9) for turn in (4, 5))
        choices = one_end, other_end - one_end + 1, draw(key, 6, 2) == 0
        assert np.array(matings)[:, 0, 2 * pair].tolist() == [drawn[0], drawn[3], *choices]
        assert np.array(matings)[:, 0, 2 * pair + 1].tolist() == [drawn[3], drawn[0], *choices]
