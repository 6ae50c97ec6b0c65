"""Random shops that reach every corner of the model."""

import random
from dataclasses import replace

import numpy as np
from hypothesis import note
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import gpu_fjsp as fjsp
from gpu_fjsp.model.measures import OF_DUE_DATES
from tests import reference
from tests.ties import TIES, tied

FIGURE_2 = [1, 6, 9, 3, 4, 11, 13, 14, 15]
"""The paper's chromosome for the `example` instance."""
PARTS = ("learning", "transport", "breaks", "breakdowns", "shifts", "power")


def random_shop(seed, jobs=None, machines=None, longest=4, times=None):
    """Unequal jobs, zero times, unused machines, and setups with no triangle inequality."""
    draw = random.Random(seed)
    names = [f"M{number}" for number in range(machines or draw.randint(1, 4))]
    used = names[:-1] if len(names) > 2 and draw.random() < 0.3 else names
    times = times or draw.choice([(0, 0, 0, 1), (0, 1, 2, 5), (3, 4, 9, 20)])
    by = draw.choice([None, "job", "operation", "family"])
    families = ["red", "green", "blue"] if by == "family" else []

    def operation():
        eligible = draw.sample(used, draw.randint(1, min(len(used), 3)))
        family = draw.choice(families) if families else None
        return fjsp.Operation({machine: draw.choice(times) for machine in eligible}, family)

    chains = [
        fjsp.Job(
            [operation() for _ in range(draw.randint(1, longest))],
            due=draw.choice([None, 0, 6, 25]) if job else draw.randint(0, 9),
            release=draw.choice([0, 0, 3]),
        )
        for job in range(jobs or draw.randint(1, 5))
    ]
    setups = None
    if by:
        size = {"job": len(chains), "family": 3}.get(by, sum(len(job.operations) for job in chains))
        values = draw.choice([(0, 0, 0, 2), (0, 1, 30)])

        def table():
            rows = [draw.choices(values, k=size) for _ in range(size + 1)]
            return fjsp.SetupTable(rows[1:], rows[0])

        tables = {name: table() for name in draw.sample([*names, "*"], min(len(names), 3))}
        setups = fjsp.Setups(tables, draw.choice(["attached", "anticipatory"]), by, families)
    ready = {name: draw.choice([0, 0, 4]) for name in names}
    return fjsp.Instance(names, chains, setups, ready, name=f"shop-{seed}")


@st.composite
def shops(draw, jobs=5, machines=4, longest=4):
    """The same corners as `random_shop`, up to these sizes. A failing one shrinks."""
    names = [f"M{number}" for number in range(draw(st.integers(1, machines)))]
    times = st.sampled_from(draw(st.sampled_from([(3, 4, 9, 20), (0, 1, 2, 5), (0, 1)])))
    by = draw(st.sampled_from([None, "job", "operation", "family"]))
    families = ["red", "green", "blue"] if by == "family" else []
    operation = st.builds(
        fjsp.Operation,
        st.dictionaries(st.sampled_from(names), times, min_size=1, max_size=3),
        st.sampled_from(families or [None]),
    )

    def job(dues):
        operations = st.lists(operation, min_size=1, max_size=longest)
        return st.builds(fjsp.Job, operations, due=dues, release=st.sampled_from([0, 3]))

    others = st.lists(job(st.sampled_from([None, 0, 6, 25, -4])), max_size=jobs - 1)
    chains = [draw(job(st.integers(0, 9))), *draw(others)]
    setups = None
    if by:
        size = {"job": len(chains), "family": 3}.get(by, sum(len(one.operations) for one in chains))
        cells = arrays(np.int64, (size + 1, size), elements=st.sampled_from([0, 1, 2, 30]))
        table = cells.map(lambda rows: fjsp.SetupTable(rows[1:], rows[0]))
        tables = st.dictionaries(st.sampled_from(["*", *names]), table, min_size=1, max_size=3)
        mode = st.sampled_from(["anticipatory", "attached"])
        setups = fjsp.Setups(draw(tables), draw(mode), by, families)
    ready = draw(st.dictionaries(st.sampled_from(names), st.just(4)))
    shop = fjsp.Instance(names, chains, setups, ready, name="drawn")
    note(shop.parts)
    return shop


def extended(shop, seed, parts=PARTS):
    """With weights, and a random form of each of the parts. Its times stay whole."""
    draw, names = random.Random(seed), shop.machines
    changes = {"jobs": [replace(job, weight=draw.choice([0, 1, 4])) for job in shop.jobs]}
    if "learning" in parts:
        changes["learning"] = fjsp.Learning(draw.choice([-1, -0.3, 0.4]), draw.random() < 0.5, 0)
    if "transport" in parts:
        changes["transport"] = {a: {b: draw.choice([0, 1, 7]) for b in names} for a in names}
    for part in {"breaks", "breakdowns"} & set(parts):
        own = random.Random(f"{part} {seed}")
        changes["break_mode"] = random.Random(seed).choice(["pause", "avoid"])
        changes[part] = {
            name: [[begin, begin + own.choice([1, 2, 9])] for begin in own.sample(range(60), 3)]
            for name in own.sample(["*", *names], 2)
        }
    if "shifts" in parts and changes.get("break_mode") != "avoid":
        shifts = {"*": ["06:00-14:00", "15:00-22:00"], names[0]: ["20:00-04:00"]}
        changes["clock"] = fjsp.Clock(f"2027-01-11T{draw.randrange(24):02}:00", "h", shifts)
    return (
        with_power(shop.replace(**changes), seed) if "power" in parts else shop.replace(**changes)
    )


def with_power(shop, seed):
    """To idle may draw more than to work."""
    draw = random.Random(f"power {seed}")
    power = {name: fjsp.Power(*draw.choices([0, 1, 2, 9], k=3)) for name in shop.machines[1:]}
    return shop.replace(
        power=power | {"*": fjsp.Power(3, draw.choice([0, 5]), draw.choice([0, 1, 4]))}
    )


@st.composite
def extended_shops(draw, **sizes):
    """With any mix of parts."""
    parts = draw(st.sets(st.sampled_from(PARTS)))
    shop = extended(draw(shops(**sizes)), draw(st.integers(0, 99)), parts)
    note(shop.parts)
    return shop


@st.composite
def tied_shops(draw, **sizes):
    """With any mix of parts, and of workers, graphs and waits."""
    shop = tied(draw(extended_shops(**sizes)), draw(st.integers(0, 99)))
    note(shop.parts)
    return shop


CORNERS = {
    "one job": random_shop(1, jobs=1),
    "one machine": random_shop(2, machines=1),
    "one operation": random_shop(3, jobs=1, machines=1, longest=1),
    "all times zero": random_shop(4, times=(0,)),
    "more rows than are staged at once": random_shop(5, jobs=12, machines=5, longest=9),
    "state too large for shared memory": random_shop(6, jobs=150, machines=130, longest=1),
    **{f"with {part}": extended(random_shop(7, jobs=5), 1, [part]) for part in PARTS},
    **{f"extended {seed}": extended(random_shop(seed, jobs=6), seed) for seed in range(30, 38)},
    "extended, in global memory": extended(random_shop(6, jobs=90, machines=60, longest=1), 2),
    **{f"with {tie}": tied(random_shop(8, jobs=5), 1, [tie]) for tie in TIES},
    **{f"tied {seed}": tied(extended(random_shop(seed, 5), seed), seed, TIES) for seed in range(4)},
    "tied, in global memory": tied(random_shop(6, jobs=70, machines=60, longest=2), 2, TIES),
    **{f"random {seed}": random_shop(seed) for seed in range(10, 30)},
}


def assert_decodes_like_the_reference(evaluator, count):
    shop = evaluator.instance
    population = fjsp.random_population(shop, count, seed=count)
    expected = [reference.decode(shop, chromosome) for chromosome in population]
    for settings in ({"starts": True}, {"validate": False}):
        found = evaluator.evaluate(population, **settings)
        totals = zip(found.makespan.tolist(), found.total_tardiness.tolist(), strict=True)
        assert list(totals) == [reference.costs(shop, rows) for rows in expected]
        if found.starts is not None:
            assert found.starts.tolist() == [[row.start for row in rows] for rows in expected]

    names = [name for name in shop.measures if shop.has_due_dates or name not in OF_DUE_DATES]
    measuring = fjsp.Evaluator(shop, evaluator.device, evaluator.backend, measures=names)
    found = measuring.evaluate(population, completions=True, loads=True)
    for index, rows in enumerate(expected):
        measures = reference.measures(shop, rows)
        assert [found.measures[name][index] for name in names] == [measures[name] for name in names]
        assert found.completions[index].tolist() == [*reference.completions(shop, rows).values()]
        loads = [sum(row.time for row in rows if row.machine == one) for one in shop.machines]
        assert found.loads[index].tolist() == loads


def malformed_populations():
    """Of the example, each with a fault in chromosome 37, and the words for it."""
    shop = fjsp.read("example")
    for row, gene, cause in (
        (0, 18, "row 0 holds 18"),
        (8, -1, "row 8 holds -1"),
        (4, 2**32 + 4, "row 4 holds 4294967300"),
        (3, 0, "row 3 repeats operation 1 of job '1'"),
        (0, 2, "row 0 has operation 2 of job '1' before"),
    ):
        population = fjsp.random_population(shop, 70).astype(np.int64 if gene > 99 else np.int32)
        population[37] = FIGURE_2
        population[37, row] = gene
        yield population, f"chromosome 37 is malformed: {cause}"
