"""What is pinned beyond the paper's problem: goals, extensions, sizes and encodings.

Each case gives one line. Its budget is counted, and it fails if its run stops before that is spent.
"""

import hashlib
import json
import random
from dataclasses import replace
from functools import cache, partial

import numpy as np

import gpu_fjsp as fjsp
from gpu_fjsp.datasets import generator
from tests.support import OF_ANY_SCHEDULE

SEED = 7
SHORT_SEARCHES = {"tabu_steps": 150, "annealing_steps": 1600}
SETTINGS = {
    "memetic": {"evaluations": 30_000, "params": SHORT_SEARCHES | {"population": 4}},
    "ts": {"evaluations": 15_000, "params": SHORT_SEARCHES},
    "vns": {"evaluations": 5_000},
    "ga": {"evaluations": 5_000, "params": {"descent_steps": 20}},
    "nsga2": {"evaluations": 5_000},
}
DEFAULTS = {"params": None, "evaluations": 200_000}
"""The algorithm sizes its own searches."""
LARGE_STEPS = {"tabu_steps": 200, "annealing_steps": 3200}
LARGE = {
    "memetic": {"evaluations": 7_000, "params": LARGE_STEPS | {"population": 2}},
    "ts": {"evaluations": 7_000, "params": LARGE_STEPS},
}
SHIFTS = fjsp.Clock("2027-01-11T07:00", "min", {"*": ["06:00-09:00", "09:30-12:00", "13:00-22:00"]})


def digest(*values):
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:12]


def plain():
    return generator.add_weights(fjsp.read("classes/class2-1"))


def with_breaks(shop, mode):
    return generator.add_breaks(shop, "breaks", 3).replace(break_mode=mode)


def with_everything():
    shop = generator.add_breaks(with_breaks(plain(), "pause"), "breakdowns", 1)
    return generator.add_transport(shop).replace(learning=fjsp.Learning(-0.2, True), clock=SHIFTS)


def with_one_long_operation():
    """On any machine. Estimates that count it twice need more than 32 bits."""
    shop = plain()
    first, *others = shop.jobs
    long = fjsp.Operation(dict.fromkeys(shop.machines, 2**31 - 10_000))
    return shop.replace(jobs=[replace(first, operations=[long, *first.operations]), *others])


def stretched(factor):
    shop = generator.random_shop(10, 5, 5, times=(20 * factor, 100 * factor))
    times = 20 * factor, 60 * factor
    return generator.add_due_dates(generator.add_setups(shop, times=times, initial=times))


def without_setups(jobs, operations, machines):
    shop = generator.random_shop(jobs, operations, machines, most_eligible=3)
    return generator.add_due_dates(shop)


EXTENDED = {
    "learning": lambda: plain().replace(learning=fjsp.Learning(-0.3)),
    "learning with setups": lambda: plain().replace(learning=fjsp.Learning(-0.3, setups=True)),
    "transport": lambda: generator.add_transport(plain()),
    "breaks that pause": lambda: with_breaks(plain(), "pause"),
    "breaks to avoid": lambda: with_breaks(plain(), "avoid"),
    "shifts": lambda: plain().replace(clock=SHIFTS),
    "all extensions": with_everything,
    "workers": lambda: generator.add_workers(plain().replace(setups=None), 5),
    "all ties": lambda: fjsp.generate(
        source=plain(), workers=2, attendance="setup", assemblies=True, waits=0.2
    ),
}
WIDE = {
    "times past 16 bits": lambda: stretched(100),
    "times near 2^31": lambda: stretched(314_000),
    "one time near 2^31": with_one_long_operation,
    "80 places on a machine": lambda: generator.generate(40, 6, 3),
}
LARGE_SHOPS = {
    "3,000 operations with setups": lambda: generator.generate(150, 20, 12),
    "1,200 operations without setups": lambda: without_setups(40, 30, 20),
    "33,600 operations": lambda: without_setups(280, 120, 100),
}
SHOPS = {"plain": plain, **EXTENDED, **WIDE, **LARGE_SHOPS}


@cache
def shop_named(name):
    return SHOPS[name]()


def line_of(result, *more):
    assert result.stopped_by == "evaluations"
    trajectory = digest(result.schedule.operations, result.convergence, result.measures, *more)
    return f"{result.objective:.4f} after {result.evaluations}, {trajectory}"


def run(shop, algorithm, **settings):
    return fjsp.solve(shop, algorithm, seed=SEED, **SETTINGS[algorithm] | settings)


def solved(name, algorithm, **settings):
    return line_of(run(shop_named(name), algorithm, **settings))


def front(name, algorithm, pareto, **settings):
    result = run(shop_named(name), algorithm, pareto=pareto, **settings)
    assert len(result.front) > 1
    points = [(point.measures, point.schedule.operations) for point in result.front]
    return f"{len(points)} points from {line_of(result, points)}"


def replanned(name, algorithm, **settings):
    """A machine breaks down while a plan is being run."""
    shop = shop_named(name)
    plan = fjsp.solve(shop, "spt").schedule
    broken = shop.replace(breakdowns={**shop.breakdowns, shop.machines[0]: [(150, 400)]})
    result = fjsp.replan(broken, plan, 150, algorithm, seed=SEED, **SETTINGS[algorithm] | settings)
    assert result.changes["facts"] and result.changes["moved"]
    return line_of(result)


def online(name, algorithm):
    shop = generator.add_arrivals(shop_named(name), 0.4)
    result = run(shop, algorithm, alpha=0.5, online=True, evaluations=8_000)
    assert result.replannings > 2
    return line_of(result, result.replannings, result.moved_operations, result.hindsight)


def evaluated(name, encoding, fill_gaps):
    shop, draw = shop_named(name), random.Random(SEED)
    population = fjsp.random_population(shop, 40, SEED)
    if encoding == "vectors":
        pairs = [fjsp.to_vectors(shop, genes) for genes in population]
        population = [np.array(part) for part in zip(*pairs, strict=True)]
    if encoding == "keys":
        keys = [[draw.random() for _ in range(2 * shop.operation_count)] for _ in population]
        population = np.array(keys)
        population[:8] = np.round(4 * population[:8]) / 4  # ties, and both ends
    costs = fjsp.Evaluator(shop, "cpu", measures=OF_ANY_SCHEDULE).evaluate(
        population,
        encoding=encoding,
        fill_gaps=fill_gaps,
        starts=True,
        completions=True,
        loads=True,
    )
    arrays = costs.population, costs.starts, costs.completions, costs.loads
    found = digest([array.tolist() for array in (*arrays, *costs.measures.values())])
    return f"{costs.makespan.min():.4f} at best, {found}"


def cases():
    for name in ("plain", "all extensions"):
        for pareto in (
            ["makespan", "total_tardiness"],
            ["makespan", "total_workload", "max_workload"],
            ["total_flow_time", "total_setup_time"],
        ):
            for algorithm in ("memetic", "nsga2"):
                title = f"{name}, front of {' and '.join(pareto)}, {algorithm}"
                settings = DEFAULTS if algorithm == "memetic" else {}
                yield title, partial(front, name, algorithm, pareto, **settings)

        for measure in ("weighted_tardiness", "max_workload"):
            for algorithm in ("memetic", "vns"):
                case = partial(solved, name, algorithm, objective=measure)
                yield f"{name}, {measure}, {algorithm}", case
        every_measure = dict.fromkeys(OF_ANY_SCHEDULE, 1) | {"makespan": 20}
        case = partial(solved, name, "memetic", objective=every_measure)
        yield f"{name}, all measures, memetic", case

        for algorithm in ("memetic", "ga"):
            yield f"{name}, replanned, {algorithm}", partial(replanned, name, algorithm)
            steady = {"makespan": 1, "moved_operations": 5}
            case = partial(replanned, name, algorithm, objective=steady)
            yield f"{name}, replanned with few moves, {algorithm}", case
        yield f"{name}, online, memetic", partial(online, name, "memetic")

        for encoding in ("options", "vectors", "keys"):
            yield f"{name}, {encoding}", partial(evaluated, name, encoding, False)
            yield f"{name}, {encoding}, gaps filled", partial(evaluated, name, encoding, True)

    for name in EXTENDED | WIDE:
        settings = DEFAULTS | {"evaluations": 40_000} if name in WIDE else DEFAULTS
        yield f"{name}, memetic by default", partial(solved, name, "memetic", **settings)
        for algorithm in ("memetic", "ts", "vns", "ga"):
            yield f"{name}, alpha 0.5, {algorithm}", partial(solved, name, algorithm, alpha=0.5)

    for name in LARGE_SHOPS:
        for algorithm, alpha in (("memetic", 1), ("memetic", 0.5), ("ts", 1)):
            case = partial(solved, name, algorithm, alpha=alpha, **LARGE[algorithm])
            yield f"{name}, alpha {alpha}, {algorithm}", case


CASES = dict(cases())
