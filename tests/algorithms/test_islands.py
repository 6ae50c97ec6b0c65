"""The memetic's generations, watched from outside: who is admitted, who migrates, who restarts."""

from itertools import combinations

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms.steps.islands import Islands
from gpu_fjsp.runs.batch import Batch
from tests.naive.operators import distance
from tests.naive.plan import Problem

SHOP, SIZE, GENERATIONS = fjsp.generate(4, 4, 3), 4, 21


@pytest.fixture
def history(monkeypatch):
    """For each generation: its islands once the children are made, and then at its end.

    An island is a list of (cost, genes): its members, and then its children.
    """
    made, ended = [], []

    def islands_of(batch):
        schedules = [(batch.cost[slot], batch._pool.read(slot).tolist()) for slot in batch.slots[0]]
        return [schedules[first : first + 2 * SIZE] for first in range(0, len(schedules), 2 * SIZE)]

    restart, next_generation = Islands.restart, Batch.next_generation
    monkeypatch.setattr(
        Islands,
        "restart",
        lambda self, runs: (made.append(islands_of(self._batch)), restart(self, runs)),
    )
    monkeypatch.setattr(
        Batch,
        "next_generation",
        lambda self: (ended.append(islands_of(self)), next_generation(self))[1],
    )

    def run(**params):
        params = {"population": SIZE, "tabu_steps": 1, "annealing_steps": 0} | params
        fjsp.solve(SHOP, params=params, generations=GENERATIONS)
        return list(zip(made, ended, strict=True))

    return run


def apart(one, other):
    return distance(Problem(SHOP), one[1], other[1])


def survivors(island, close):
    chosen, rest = [], island[::-1]
    while len(chosen) < SIZE:
        room = [min([close + 1] + [apart(one, other) for other in chosen]) for one in rest]
        chosen.append(rest.pop(min(range(len(rest)), key=lambda at: (-room[at], rest[at][0]))))
    return chosen


def close_in(generation, first_island):
    pairs = list(combinations(first_island[:SIZE], 2))
    spread = sum(apart(*pair) for pair in pairs) // len(pairs)
    return int(0.5 * (1 - min(generation / GENERATIONS, 0.999)) * spread)


def test_the_best_survive_that_are_not_close_to_a_better_one(history):
    (_, (_, (first,))), *generations = enumerate(history(epochs=1))
    for generation, ((made,), (ended,)) in generations:
        assert ended[:SIZE] == survivors(made, close_in(generation, first))
    assert any(ended[:SIZE] != survivors(made, 0) for _, ((made,), (ended,)) in generations)


def test_without_crossover_each_child_starts_from_the_best_member(history):
    for (made,), _ in history(epochs=1, crosses=False, tabu_steps=0)[1:]:
        assert made[SIZE:] == SIZE * [min(made[:SIZE], key=lambda one: one[0])]


def test_every_tenth_generation_each_islands_best_replaces_the_next_ones_worst(history):
    (_, (_, firsts)), *generations = enumerate(history(epochs=1, islands=3))
    for generation, (made, ended) in generations:
        limits = (close_in(generation, first) for first in firsts)
        expected = list(map(survivors, made, limits))
        if generation % 10 == 0:
            migrants = [min(members, key=lambda one: one[0]) for members in expected]
            for number, members in enumerate(expected):
                worst = max(range(SIZE), key=lambda place: (members[place][0], place))
                members[worst] = migrants[number - 1]
        assert [island[:SIZE] for island in ended] == expected


def test_each_epoch_starts_with_a_new_population(history):
    generations = history(epochs=3)
    for generation in (0, 7, 14):
        (made,), (ended,) = generations[generation]
        assert ended[:SIZE] == made[SIZE:]
        assert generation == 0 or ended[:SIZE] != survivors(made, close_in(0, made))
