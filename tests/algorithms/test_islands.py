"""The memetic's generations, watched from outside: who is admitted, who migrates, who restarts."""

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
        params |= {"population": SIZE, "tabu_steps": 1, "annealing_steps": 0}
        fjsp.solve(SHOP, params=params, generations=GENERATIONS)
        return list(zip(made, ended, strict=True))

    return run


def admitted(island, closeness):
    members = island[:SIZE]
    for cost, genes in island[SIZE:]:
        apart = [distance(Problem(SHOP), genes, other) for _, other in members]
        worst = max(range(SIZE), key=lambda place: members[place][0])
        rival = apart.index(min(apart)) if min(apart) <= closeness else worst
        if cost <= members[rival][0]:
            members[rival] = cost, genes
    return members


def closeness_in(generation):
    return 0.35 * SHOP.operation_count * (1 - min(generation / GENERATIONS, 0.999))


def test_a_child_competes_with_a_close_member_and_else_with_the_worst(history):
    generations = list(enumerate(history(epochs=1)))[1:]
    for generation, ((made,), (ended,)) in generations:
        assert ended[:SIZE] == admitted(made, closeness_in(generation))
    assert any(ended[:SIZE] != admitted(made, -1) for _, ((made,), (ended,)) in generations)


def test_every_tenth_generation_each_islands_best_replaces_the_next_ones_worst(history):
    for generation, (made, ended) in list(enumerate(history(epochs=1, islands=3)))[1:]:
        expected = [admitted(island, closeness_in(generation)) for island in made]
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
        assert generation == 0 or ended[:SIZE] != admitted(made, closeness_in(0))
