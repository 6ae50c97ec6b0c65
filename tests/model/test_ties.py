"""Workers, precedence graphs and waits, against the naive decoder and brute force."""

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.formats.json import instance_json, json_text
from tests import reference
from tests.crowded import false_bounds, tied_shop, wrong_claims
from tests.ties import TIES

BACKENDS = ("cpp", "numba", "numpy")


def shops(first, count=60, **wanted):
    return (tied_shop(seed, **wanted) for seed in range(first, first + count))


@pytest.mark.parametrize("first", [0, 100, 200])
def test_every_decoder_and_the_checker_equal_the_naive_decoder(first):
    for shop in shops(first, most_operations=12):
        population = fjsp.random_population(shop, 5, first)
        naive = [reference.decode(shop, chromosome) for chromosome in population]
        measures = [reference.measures(shop, rows) for rows in naive]
        for backend in BACKENDS:
            evaluator = fjsp.Evaluator(shop, "cpu", backend, threads=1, measures=shop.measures)
            costs = evaluator.evaluate(population, starts=True, completions=True)
            assert costs.starts.tolist() == [[row.start for row in rows] for rows in naive]
            for name in shop.measures:
                assert costs.measures[name].tolist() == [one[name] for one in measures]
            ends = [list(reference.completions(shop, rows).values()) for rows in naive]
            assert costs.completions.tolist() == ends
        for chromosome, rows, expected in zip(population, naive, measures, strict=True):
            schedule = fjsp.decode(shop, chromosome)
            assert [line[2:] for line in schedule] == [
                row[2:6] for row in reference.start_order(shop, rows)
            ]
            assert fjsp.check(shop, schedule).measures == expected
            assert fjsp.check(shop, schedule.operations).measures == expected
            assert max(schedule.ends) <= expected["makespan"] <= shop.horizon


def test_no_bound_exceeds_brute_force():
    assert [fault for shop in shops(1000, 300) for fault in false_bounds(shop)] == []


def test_optima_and_fronts_agree_with_brute_force():
    assert [fault for seed in range(40) for fault in wrong_claims(seed, 5, tied_shop)] == []


def test_a_shop_is_the_same_from_its_parts_and_from_its_json():
    for shop in shops(0, most_operations=12):
        document = instance_json.to_document(shop)
        assert shop.replace() == instance_json.from_text(json_text.dump(document)) == shop
        assert document["version"] == 3 or not shop.has_ties


def test_every_encoding_and_operator_gives_sound_chromosomes():
    for shop in shops(300, most_operations=12):
        evaluator, random = fjsp.Evaluator(shop, "cpu", threads=1), np.random.default_rng(0)
        first, second = np.split(fjsp.random_population(shop, 16), 2)
        keys = random.random((8, 2 * shop.operation_count))
        for population in (
            fjsp.order_crossover(shop, first, second),
            fjsp.job_crossover(shop, first, second),
            fjsp.mutate(shop, first, rows=5, machines=2),
            evaluator.evaluate(keys, encoding="keys").population,
        ):
            for chromosome in population:
                assert len(reference.decode(shop, chromosome)) == shop.operation_count
                assert (
                    fjsp.from_matrix(shop, *fjsp.to_matrix(shop, chromosome)) == chromosome
                ).all()

        vectors = list(
            map(np.array, zip(*(fjsp.to_vectors(shop, one) for one in first), strict=True))
        )
        assert (evaluator.evaluate(vectors, encoding="vectors").population == first).all()
        vectors[0] = random.permuted(vectors[0], axis=1)
        mended = evaluator.evaluate(vectors, encoding="vectors").population
        assert (
            mended == [fjsp.from_vectors(shop, *one) for one in zip(*vectors, strict=True)]
        ).all()
        evaluator.evaluate(mended)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_decoder_refuses_just_the_rows_that_break_a_precedence(backend):
    for shop in shops(400, 25, ties=["graph"], parts=[]):
        evaluator = fjsp.Evaluator(shop, "cpu", backend, threads=1)
        allowed, table = set(reference.all_orders(shop)), reference.options(shop)
        for chromosome in fjsp.random_population(shop, 6):
            swapped = np.roll(chromosome, 1)
            if tuple(table[gene][:2] for gene in swapped) in allowed:
                evaluator.evaluate([swapped])
            else:
                with pytest.raises(fjsp.InputError, match="row 0 has operation"):
                    evaluator.evaluate([swapped])


def test_filling_gaps_delays_nothing_where_no_setup_can_change():
    gained = 0
    for shop in shops(500, parts=["transport", "breaks", "ready"], most_operations=12):
        evaluator, population = fjsp.Evaluator(shop, "cpu"), fjsp.random_population(shop, 20)
        plain = evaluator.evaluate(population, completions=True)
        filled = evaluator.evaluate(population, completions=True, fill_gaps=True)
        assert (np.sort(filled.population) == np.sort(population)).all()
        assert (evaluator.evaluate(filled.population).makespan == filled.makespan).all()
        assert (filled.completions <= plain.completions).all()
        gained += (filled.makespan < plain.makespan).any()
    assert gained > 10


def test_with_setups_and_setters_filling_gaps_keeps_the_options_and_gains_in_the_mean():
    gain = 0
    for shop in shops(700, parts=["setups", "breaks"], ties=TIES, most_operations=12):
        evaluator, population = fjsp.Evaluator(shop, "cpu"), fjsp.random_population(shop, 20)
        filled = evaluator.evaluate(population, fill_gaps=True)
        assert (np.sort(filled.population) == np.sort(population)).all()
        naive = (reference.costs(shop, reference.decode(shop, one)) for one in filled.population)
        assert filled.makespan.tolist() == [makespan for makespan, _ in naive]
        gain += (evaluator.evaluate(population).makespan - filled.makespan).sum()
    assert gain > 0


SEARCHES = {
    "tabu": {"annealing_steps": 0, "tabu_steps": 60},
    "annealing": {"annealing_steps": 600, "tabu_steps": 0},
    "first searches": {"beam_passes": 2, "job_steps": 20, "dispatch_period": 2},
}


@pytest.mark.parametrize("algorithm", ["ga", "vns", "pso", "ais", "ts", "spt", "lpt", *SEARCHES])
def test_every_algorithm_claims_what_the_checker_finds(algorithm):
    """A run stops with an error if a search, the decoder and the checker do not all agree."""
    name, params = ("memetic", SEARCHES[algorithm]) if algorithm in SEARCHES else (algorithm, {})
    params = {"population": 10, "descent_steps": 40} if name == "ga" else params
    budget = {} if name in ("spt", "lpt") else {"generations": 2}
    for seed, shop in enumerate(shops(600, 40, most_operations=25)):
        weights = dict.fromkeys(shop.measures[:: 1 + seed % len(shop.measures)], 1)
        result = fjsp.solve(shop, name, objective=weights, params=params, threads=1, **budget)
        rows = reference.decode(shop, result.schedule.chromosome)
        assert result.measures == reference.measures(shop, rows)
