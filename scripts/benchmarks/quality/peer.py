"""The peer: OR-Tools CP-SAT through PyJobShop, with the best settings that we know of."""

from itertools import combinations, pairwise, permutations

import numpy as np
from pyjobshop import Model
from pyjobshop.solvers.ortools.CPModel import CPModel

import gpu_fjsp as fjsp


def solve_with_cp_sat(shop: fjsp.Instance, seconds: float, workers: int) -> float | None:
    """The makespan, after our checker has passed the schedule; None if it found none."""
    if shop.setup_mode == "attached" or shop.setup_tables[:, -1].any():
        raise ValueError("the peer's model has neither attached setups nor a start row")
    model = Model()
    machines = [model.add_machine() for _ in shop.machines]
    jobs = [model.add_job() for _ in shop.jobs]
    tasks = [model.add_task(jobs[job]) for job in shop.operation_job]
    for task, eligible in zip(tasks, shop.eligible, strict=True):
        for machine, time in eligible.items():
            model.add_mode(task, machines[machine], time)
    for first, last in pairwise(shop.first_operation):
        for before, after in pairwise(tasks[first:last]):
            model.add_end_before_start(before, after)

    triangular = _is_triangular(shop)
    for machine in range(shop.machine_count if not triangular else 0):
        for one, other in permutations(_operations_on(shop, machine), 2):
            setup = _setup(shop, machine, one, other)
            model.add_setup_time(machines[machine], tasks[one], tasks[other], setup)
    solver = CPModel(model.data())
    if shop.has_setups and triangular:
        _separate_pairs(shop, solver)

    result = solver.solve(time_limit=seconds, display=False, num_workers=workers)
    if not np.isfinite(result.objective):
        return None
    steps = [(job.name, n + 1) for job in shop.jobs for n in range(len(job.operations))]
    lines = [
        fjsp.ScheduledOperation(*step, shop.machines[task.resources[0]], None, task.start, task.end)
        for step, task in zip(steps, result.best.tasks, strict=True)
    ]
    verdict = fjsp.check(shop, lines)
    if not verdict.feasible:
        raise RuntimeError(f"CP-SAT's schedule is infeasible: {verdict.violations[0]}")
    return verdict.makespan


def _is_triangular(shop: fjsp.Instance) -> bool:
    matrices = shop.setup_tables[:, :-1]
    return all((one <= (one[:, :, None] + one[None]).min(axis=1)).all() for one in matrices)


def _separate_pairs(shop: fjsp.Instance, solver: CPModel) -> None:
    """Under the triangle inequality a setup holds between any two operations of a machine, not
    only between neighbours. That spares CP-SAT the circuits that PyJobShop would give it."""
    tasks, assigned = solver.variables.task_vars, solver.variables.assign_vars
    for machine in range(shop.machine_count):
        for one, other in combinations(_operations_on(shop, machine), 2):
            in_order = solver.model.new_bool_var("")
            both = [assigned[one, machine].present, assigned[other, machine].present]
            for before, after, chosen in ((one, other, in_order), (other, one, ~in_order)):
                apart = (
                    tasks[before].end + _setup(shop, machine, before, after) <= tasks[after].start
                )
                solver.model.add(apart).only_enforce_if([*both, chosen])


def _operations_on(shop: fjsp.Instance, machine: int) -> list[int]:
    return [operation for operation, eligible in enumerate(shop.eligible) if machine in eligible]


def _setup(shop: fjsp.Instance, machine: int, before: int, after: int) -> int:
    classes = shop.operation_class
    return int(shop.setup_tables[shop.machine_table[machine], classes[before], classes[after]])
