"""The work of quality.py on shops so small that every schedule can be costed."""

import random
from itertools import permutations, product

import numpy as np
from timing import print_header, print_row

import gpu_fjsp as fjsp

SHOPS = 3000
ALPHAS = 0, 0.25, 0.5, 0.75, 1


def tiny_shop(seed: int) -> fjsp.Instance:
    """3 to 8 operations on 1 to 3 machines, where some setups are long."""
    draw = random.Random(seed)
    machines = ["a", "b", "c"][: draw.randint(1, 3)]
    operations = draw.randint(3, 8)
    count = draw.randint(2, min(operations, 4))
    owners = [*range(count), *draw.choices(range(count), k=operations - count)]

    def operation() -> fjsp.Operation:
        eligible = draw.sample(machines, draw.randint(1, min(len(machines), 2)))
        return fjsp.Operation({machine: draw.randint(1, 9) for machine in eligible})

    def table() -> fjsp.SetupTable:
        initial, *rows = (draw.choices([0, 1, 3, 30], k=count) for _ in range(count + 1))
        return fjsp.SetupTable(rows, initial)

    jobs = [
        fjsp.Job([operation() for _ in range(owners.count(job))], due=draw.randint(0, 25))
        for job in range(count)
    ]
    mode = draw.choice(["anticipatory", "attached"])
    return fjsp.Instance(machines, jobs, fjsp.Setups({one: table() for one in machines}, mode))


def optimum(shop: fjsp.Instance, alpha: float) -> float:
    sequences = np.array(list(set(permutations(shop.operation_job.tolist()))))
    assignments = np.array(list(product(*shop.eligible)))
    vectors = (
        sequences.repeat(len(assignments), axis=0),
        np.tile(assignments, (len(sequences), 1)),
    )
    costs = fjsp.Evaluator(shop, "cpu", threads=1).evaluate(vectors, encoding="vectors")
    return (alpha * costs.makespan + (1 - alpha) * costs.total_tardiness / shop.job_count).min()


def tiny_shops(device: str, count: int = SHOPS) -> None:
    missed = []
    for seed in range(count):
        shop, alpha = tiny_shop(seed), ALPHAS[seed % len(ALPHAS)]
        result = fjsp.solve(shop, alpha=alpha, device=device, threads=1)
        missed += [seed] * (not np.isclose(result.objective, optimum(shop, alpha)))
    print_header("Shops", "At the optimum", "Seeds of the others")
    print_row([count, count - len(missed), missed])
