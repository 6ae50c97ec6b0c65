"""Tiny shops that crowd the edges of the model, and brute force on them.

Times are drawn from the edges of the shop's own breaks, setups outlast the gaps between those,
and many times are 0. `scripts/benchmark claims` draws thousands.
"""

import random
from functools import lru_cache
from itertools import pairwise, product

import numpy as np

import gpu_fjsp as fjsp
from gpu_fjsp.model.bounds import least_measures
from gpu_fjsp.model.replanning.cut import Cut
from tests import reference
from tests.shops import with_power
from tests.ties import tied

PARTS = ("setups", "breaks", "breakdowns", "shifts", "transport", "learning", "ready")
MOST_OPERATIONS = 7
MOST_TIED_OPERATIONS = 5


def crowded_shop(seed, parts=None, most_operations=MOST_OPERATIONS):
    """With those parts, or with a random mix."""
    draw = random.Random(seed)
    has_power = seed % 2 == 0 if parts is None else "power" in parts
    parts = parts if parts is not None else [part for part in PARTS if draw.random() < 0.55]
    names = ["a", "b", "c"][: draw.randint(1, 3)]
    changes = downtime(draw, names, parts)
    lists = [*changes.get("breaks", {}).values(), *changes.get("breakdowns", {}).values()]
    ends = [end for spans in lists for _, end in spans] + [24] * ("clock" in changes)
    edges = [0, *(max(edge + off, 0) for edge in ends or [5] for off in (-1, 0, 0, 0, 1))]
    edges += [begin for spans in lists for begin, _ in spans]

    count = max(draw.randint(1, most_operations) for _ in range(2))
    cuts = draw.sample(range(1, count), draw.randrange(min(count, 5)))
    by = draw.choice(["job", "operation", "family"]) if "setups" in parts else None
    families = ["red", "blue"] if by == "family" else []
    times = draw.choice([(0, 0, 1), (0, 1, 2, 5), (1, 5), range(1, 20)])
    common_release = draw.choice(edges)

    def operation():
        eligible = draw.sample(names, draw.randint(1, len(names)))
        family = draw.choice(families or [None])
        return fjsp.Operation({name: draw.choice(times) for name in eligible}, family)

    def job(length):
        release = draw.choice([common_release, common_release, draw.choice(edges)])
        due = draw.choice([-2, 0, release, release + 6, release + 25, draw.choice(edges)])
        operations = [operation() for _ in range(length)]
        return fjsp.Job(operations, due=due, release=release, weight=draw.choice([0, 1, 1, 4]))

    jobs = [job(stop - first) for first, stop in pairwise([0, *sorted(cuts), count])]
    if by:
        size = {"job": len(jobs), "operation": count, "family": len(families)}[by]
        changes["setups"] = setups(draw, names, size, by, families)
    if "transport" in parts:
        changes["transport"] = {a: {b: draw.choice([0, 1, 12]) for b in names} for a in names}
    if "learning" in parts:
        changes["learning"] = fjsp.Learning(draw.choice([-1, -0.3, 0.4]), draw.random() < 0.5, 0)
    if "ready" in parts:
        changes["machine_ready"] = {name: draw.choice(edges) for name in names}
    if "shifts" in parts and draw.random() < 0.3:
        changes["overtime"] = {draw.choice(["*", *names]): [sorted(draw.sample(range(50), 2))]}
    shop = fjsp.Instance(names, jobs, name=f"crowded-{seed}", **changes)
    return with_power(shop, seed) if has_power else shop


def tied_shop(seed, ties=None, parts=None, most_operations=MOST_TIED_OPERATIONS):
    return tied(crowded_shop(seed, parts, most_operations), seed, ties)


def downtime(draw, names, parts):
    changes = {"break_mode": "pause" if "shifts" in parts else draw.choice(["pause", "avoid"])}
    for part in (one for one in ("breaks", "breakdowns") if one in parts):
        changes[part] = {}
        for name in draw.sample(["*", *names], draw.randint(1, 2)):
            moments = np.cumsum(draw.choices([1, 2, 9, 30], k=2 * draw.randint(1, 3)))
            changes[part][name] = (moments - draw.randint(0, 1)).reshape(-1, 2).tolist()
    if "shifts" in parts:
        shifts = {"*": ["06:00-14:00"], names[-1]: draw.choice([["06:00-22:00"], ["22:00-07:00"]])}
        changes["clock"] = fjsp.Clock("2027-01-11T06:00", "h", shifts)
    return changes


def setups(draw, names, size, by, families):
    values = draw.choice([(0, 0, 2), (0, 1, 3, 150), (3, 4), (10, 20), range(1, 11)])

    def table():
        initial, *rows = (draw.choices(values, k=size) for _ in range(size + 1))
        return fjsp.SetupTable(rows, initial)

    mode = draw.choice(["anticipatory", "anticipatory", "attached"])
    return fjsp.Setups({name: table() for name in names}, mode, by, families)


def rest_of(shop, seed):
    """What a replanning leaves of a random plan, at the edge of one of its lines; else None."""
    plan = fjsp.decode(shop, fjsp.random_population(shop, 1, seed)[0])
    return Cut(shop, plan, random.Random(seed).choice([t for line in plan for t in line[3:]])).rest


@lru_cache(maxsize=1)
def every_vector(shop):
    """Each vector of measures that some chromosome has, in the order of `shop.measures`."""
    steps = np.array(list(reference.all_orders(shop)))
    orders = shop.first_operation[steps[..., 0]] + steps[..., 1]
    evaluator, found = fjsp.Evaluator(shop, "cpu", threads=1, measures=shop.measures), set()
    assignments = np.array(list(product(*(range(*span) for span in pairwise(shop.first_option)))))
    for some in np.array_split(orders, -(-len(orders) * len(assignments) // 200_000)):
        measures = evaluator.evaluate(
            assignments[:, some].reshape(-1, shop.operation_count)
        ).measures
        found.update(zip(*(measures[name].tolist() for name in shop.measures), strict=True))
    return np.array(sorted(found))


def wrong_claims(seed, most_operations=MOST_OPERATIONS, shop_of=crowded_shop):
    """Where a bound, an optimum or a front under the default budget differs from brute force."""
    shop, draw = shop_of(seed, most_operations=most_operations), random.Random(seed)
    every, faults = every_vector(shop), false_bounds(shop)
    one, *others = draw.sample(shop.measures, draw.randint(2, 4))
    for weights in ({"makespan": 1}, {one: 1}, {name: draw.randint(1, 5) for name in others}):
        optimum = (every @ [weights.get(name, 0) for name in shop.measures]).min()
        result = fjsp.solve(shop, objective=weights, seed=seed, threads=1)
        if (result.objective, result.lower_bound, result.proven_optimal) != (
            optimum,
            optimum,
            True,
        ):
            faults.append((shop.name, result.goal))
    result = fjsp.solve(shop, pareto=[one, *others], seed=seed, threads=1)
    found = [tuple(point.measures[name] for name in result.pareto) for point in result.front]
    if found != front_of(every[:, list(map(shop.measures.index, result.pareto))]):
        faults.append((shop.name, result.goal))
    return faults


def false_bounds(shop):
    least, bounds = (
        zip(shop.measures, every_vector(shop).min(axis=0), strict=True),
        least_measures(shop),
    )
    return [(shop.name, f"the bound of {name}") for name, best in least if bounds[name] > best]


def front_of(points):
    """Those that no other dominates, sorted."""
    points, front = np.unique(points, axis=0), []
    while len(points):
        front.append(tuple(points[0].tolist()))
        points = points[(points < points[0]).any(axis=1)]
    return front
