"""The fronts of two NSGA-IIs: ours, and pymoo's with our operators and evaluator.

Both spend their time in Python on one core, so their limit is on the processor's time.
"""

import time

import moocore
import numpy as np

import gpu_fjsp as fjsp

POPULATION = 100


def of_nsga2(shop: fjsp.Instance, measures: list[str], seconds: float) -> list[list[float]]:
    settings = {"pareto": measures, "device": "cpu", "threads": 1}
    fjsp.solve(shop, "nsga2", generations=1, **settings)  # compiles
    deadline = time.process_time() + seconds
    result = fjsp.solve(
        shop,
        "nsga2",
        generations=10**9,
        watch=lambda *_: time.process_time() > deadline,
        **settings,
    )
    return [[point.measures[name] for name in measures] for point in result.front]


def of_pymoo(shop: fjsp.Instance, measures: list[str], seconds: float) -> list[list[float]]:
    """Like ours, it is credited with every point that it ever evaluated."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.crossover import Crossover
    from pymoo.core.mutation import Mutation
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination

    evaluator, random = (
        fjsp.Evaluator(shop, "cpu", threads=1, measures=measures),
        np.random.default_rng(0),
    )
    front = np.zeros((0, len(measures)))

    class Shop(Problem):
        def _evaluate(self, population: np.ndarray, out: dict, **_: object) -> None:
            nonlocal front
            out["F"] = np.column_stack([*evaluator.evaluate(population).measures.values()])
            front = moocore.filter_dominated(np.vstack([front, out["F"]]))

    class JobCrossover(Crossover):
        def _do(self, problem: Shop, parents: np.ndarray, **_: object) -> np.ndarray:
            return np.array(
                [fjsp.job_crossover(shop, *pair, random) for pair in (parents, parents[::-1])]
            )

    class Shake(Mutation):
        def _do(self, problem: Shop, population: np.ndarray, **_: object) -> np.ndarray:
            for change in ({"machines": 0}, {"rows": 0}):
                is_changed = random.random((len(population), 1)) < 0.5
                changed = fjsp.mutate(shop, population, random, **change)
                population = np.where(is_changed, changed, population)
            return population

    first = fjsp.random_population(shop, POPULATION, random)
    algorithm = NSGA2(POPULATION, first, crossover=JobCrossover(2, 2), mutation=Shake())
    problem = Shop(n_var=shop.operation_count, n_obj=len(measures), vtype=int)
    algorithm.setup(problem, termination=NoTermination(), seed=0)
    for _ in range(2):  # compiles
        algorithm.next()
    deadline = time.process_time() + seconds
    while time.process_time() < deadline:
        algorithm.next()
    return front.tolist()


RIVALS = {"nsga2": of_nsga2, "pymoo": of_pymoo}
