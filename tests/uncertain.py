"""What a scenario must cost, by the plain decoder on a shop that has its times."""

from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

import numpy as np

import gpu_fjsp as fjsp
from gpu_fjsp.model.measures import OF_DUE_DATES

FACTORS = 0, 1, 0.5, 0.125, 1.375, 2, 3.0625, 1 / 1024
"""Exact in binary, so that a half is a half."""


def with_times(shop, factors):
    def times(own, factor):
        if isinstance(own, dict):
            return {name: times(time, factor) for name, time in own.items()}
        return (Decimal(own) * Decimal(factor)).quantize(Decimal("0.01"), ROUND_HALF_UP)

    factors = iter(factors)
    jobs = [
        replace(
            job,
            operations=[
                replace(one, times=times(one.times, next(factors))) for one in job.operations
            ],
        )
        for job in shop.jobs
    ]
    return shop.replace(jobs=jobs, decimals=2)


def assert_scenarios_cost_what_their_shops_do(shop, count, *where):
    names = [name for name in shop.measures if shop.has_due_dates or name not in OF_DUE_DATES]
    population = fjsp.random_population(shop, 3, seed=count)
    factors = np.random.default_rng(count).choice(FACTORS, (count, shop.operation_count))
    evaluator, wanted = (
        fjsp.Evaluator(shop, *where, measures=names),
        ("starts", "completions", "loads"),
    )
    found = evaluator.evaluate(population, scenarios=factors, **dict.fromkeys(wanted, True))
    for scenario in {0, count // 3, count - 1}:
        plain = fjsp.Evaluator(with_times(shop, factors[scenario]), "cpu", measures=names)
        expected = plain.evaluate(population, **dict.fromkeys(wanted, True))
        for name in names:
            assert found.measures[name][:, scenario].tolist() == expected.measures[name].tolist()
        for name in wanted:
            assert getattr(found, name)[:, scenario].tolist() == getattr(expected, name).tolist()

    bare = fjsp.Evaluator(shop, *where).evaluate(population, scenarios=factors)
    assert bare.total_tardiness.tolist() == found.total_tardiness.tolist()
    for risk, worst in ((0, count), (0.75, -(-count // 4))):
        tails = evaluator.evaluate(population, scenarios=factors, risk=risk).measures
        for name in names:
            expected = np.sort(found.measures[name])[:, -worst:].mean(axis=1)
            np.testing.assert_allclose(tails[name], expected, rtol=1e-12)
