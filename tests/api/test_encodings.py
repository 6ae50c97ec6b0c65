"""Other encodings, gap filling and local search for users' own algorithms."""

import numpy as np
import pytest
from hypothesis import given

import gpu_fjsp as fjsp
from gpu_fjsp.model.chromosome import validated
from tests import reference
from tests.shops import extended_shops, shops

SHOP = fjsp.read("classes/class1-1")


def vectors_of(shop, population):
    pairs = [fjsp.to_vectors(shop, genes) for genes in population]
    return [np.array(part) for part in zip(*pairs, strict=True)]


def of_keys(shop, keys):
    order, choices = np.split(keys, 2)
    jobs = shop.operation_job[np.argsort(order, kind="stable")]
    machines = [
        list(times)[min(int(key * len(times)), len(times) - 1)]
        for times, key in zip(shop.eligible, choices, strict=True)
    ]
    return fjsp.from_vectors(shop, jobs, machines).tolist()


def with_gaps_filled(shop, genes):
    """The start of each operation, in a shop with no setups."""
    options, busy, starts = reference.options(shop), {name: [] for name in shop.machines}, {}
    ready = [job.release for job in shop.jobs]
    for job, step, machine in (options[gene] for gene in genes):
        time = shop.jobs[job].operations[step].times[machine]
        start = max(ready[job], shop.ready_times.get(machine, 0))
        while any(start < end and begin < start + time for begin, end in busy[machine]):
            start += 1
        busy[machine].append((start, start + time))
        starts[shop.job_names[job], step + 1], ready[job] = start, start + time
    return starts


@given(shops())
def test_two_vectors_and_keys_give_the_chromosomes_of_their_definitions(shop):
    evaluator, population = fjsp.Evaluator(shop, "cpu"), fjsp.random_population(shop, 5)
    for dtype in (np.int32, np.int64, np.uint8):
        pair = [part.astype(dtype) for part in vectors_of(shop, population)]
        costs = evaluator.evaluate(pair, encoding="vectors")
        assert np.array_equal(costs.population, population)
    assert np.array_equal(costs.makespan, evaluator.evaluate(population).makespan)
    keys = np.random.default_rng(0).random((6, 2 * shop.operation_count))
    keys[:3] = np.round(4 * keys[:3]) / 4  # ties, and both ends
    keys[0, 0] = -0.0
    found = evaluator.evaluate(keys, encoding="keys").population
    assert found.tolist() == [of_keys(shop, row) for row in keys]


def test_machines_are_found_without_a_table_too(monkeypatch):
    monkeypatch.setattr("gpu_fjsp.devices.conversion._MOST_TABLE_CELLS", 0)
    population = fjsp.random_population(SHOP, 5)
    costs = fjsp.Evaluator(SHOP, "cpu").evaluate(vectors_of(SHOP, population), encoding="vectors")
    assert np.array_equal(costs.population, population)


@pytest.mark.parametrize(
    ("part", "value"), [(0, -1), (0, 10), (0, 9), (0, 2**40), (1, -1), (1, 99)]
)
def test_malformed_vectors_are_refused_by_index(part, value):
    pair = [one.astype(int) for one in vectors_of(SHOP, fjsp.random_population(SHOP, 3))]
    pair[part][1, pair[0][1] == 0] = value
    with pytest.raises(fjsp.InputError, match="chromosome 1 is malformed"):
        fjsp.Evaluator(SHOP, "cpu").evaluate(pair, encoding="vectors")


@pytest.mark.parametrize("key", [-1e-9, 1.000001, np.nan, np.inf])
def test_so_are_keys_out_of_range(key):
    keys = np.zeros((3, 2 * SHOP.operation_count))
    keys[2, 7] = key
    with pytest.raises(fjsp.InputError, match="chromosome 2 is malformed"):
        fjsp.Evaluator(SHOP, "cpu").evaluate(keys, encoding="keys")


@given(shops().filter(lambda shop: shop.options["time"].all()))
def test_gap_filling_takes_the_earliest_gap(shop):
    jobs = [
        fjsp.Job([fjsp.Operation(one.times) for one in job.operations], release=job.release)
        for job in shop.jobs
    ]
    shop = shop.replace(jobs=jobs, setups=None)
    population = fjsp.random_population(shop, 3)
    filled = fjsp.Evaluator(shop, "cpu").evaluate(population, fill_gaps=True).population
    for genes, own in zip(population, filled, strict=True):
        assert {line[:2]: line.start for line in fjsp.decode(shop, own)} == with_gaps_filled(
            shop, genes
        )


@given(shops() | extended_shops())
def test_it_keeps_every_machine_and_gives_sound_chromosomes_in_any_shop(shop):
    population = fjsp.random_population(shop, 3)
    given = population.copy()
    filled = fjsp.Evaluator(shop, "cpu", "numpy").evaluate(population, fill_gaps=True).population
    assert np.array_equal(population, given)
    assert [sorted(validated(shop, genes)) for genes in filled] == list(map(sorted, given))


def test_it_helps_with_setups():
    evaluate, population = fjsp.Evaluator(SHOP, "cpu").evaluate, fjsp.random_population(SHOP, 50)
    assert (
        evaluate(population, fill_gaps=True).makespan.mean()
        < 0.9 * evaluate(population).makespan.mean()
    )


def test_improve_is_seeded_and_makes_each_better():
    evaluator, population = fjsp.Evaluator(SHOP, "cpu"), fjsp.random_population(SHOP, 4)
    first, again, other = (evaluator.improve(population, 200, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    assert (evaluator.evaluate(first).makespan < evaluator.evaluate(population).makespan).all()


def test_a_run_counts_its_steps_and_never_exceeds_its_budget():
    def hybrid(run):
        population = fjsp.random_population(run.instance, 4, run.rng)
        while True:
            population, cost = run.improve(population, 100)
            assert cost[0] == reference.costs(SHOP, reference.decode(SHOP, population[0]))[0]

    assert fjsp.solve(SHOP, hybrid, generations=1).evaluations == 2 * 4 * 101
    for budget in (2, 405, 1000):
        assert fjsp.solve(SHOP, hybrid, evaluations=budget).evaluations == budget
