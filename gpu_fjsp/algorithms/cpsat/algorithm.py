"""A run of CP-SAT. Each schedule that it finds is decoded, costed and checked like any other."""

import importlib.util
import queue
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.algorithms.cpsat.first_guess import first_guess
from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import InputError, warn
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.routines.compilation import compiling
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.lone_run import LoneRun
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.runs.progress import RunProgress
from gpu_fjsp.runs.settings import Footprint

_DEFAULT_SECONDS = 60
_FULL_PORTFOLIO = 8
"""With fewer workers CP-SAT leaves out strategies, and does worse even on two cores."""
_POLL_SECONDS = 0.02
_MOST_SETUP_PAIRS = 2_000_000
_LONGEST_CAUSE = 200
_EXACT_IN_FLOATS = 2**53


class CpSat(Algorithm):
    name: ClassVar[str] = "cpsat"
    takes_noise: ClassVar[bool] = False
    shares_launches: ClassVar[bool] = False

    workers: int | None = Field(default=None, ge=1, le=1024)

    @property
    def footprint(self) -> Footprint:
        return Footprint(slots=1, width=1)

    def default_budget(self, instance: Instance, objective: Objective) -> Budget:
        return Budget(time_limit=_DEFAULT_SECONDS)

    def require_possible(self, instance: Instance, budget: Budget) -> None:
        if importlib.util.find_spec("ortools") is None:
            raise InputError('cpsat needs OR-Tools; in the project, run pip install ".[exact]"')
        if not budget.time_limit:
            raise InputError("cpsat keeps no counted budget; give it a --time-limit")
        parts = {"learning": instance.learning, "breaks or shifts": instance.downtime}
        if lacking := [name for name, part in parts.items() if part]:
            raise InputError(f"cpsat cannot model the {' and '.join(lacking)} of {instance.name}")
        machines = [machine for eligible in instance.eligible for machine in eligible]
        pairs = int((np.bincount(machines) ** 2).sum())
        if instance.has_setups and pairs > _MOST_SETUP_PAIRS:
            raise InputError(
                f"cpsat cannot model {instance.name}: {pairs:,} pairs of operations could meet on "
                f"a machine with setups, and the limit is {_MOST_SETUP_PAIRS:,}"
            )

    def find_schedules(self, progress: RunProgress, placement: Placement) -> list[list[Schedule]]:
        with compiling():  # to load the library is no more part of the run than to load our kernels
            from gpu_fjsp.algorithms.cpsat.model import ShopModel
            from gpu_fjsp.algorithms.cpsat.variables import OutOfTime

        run = LoneRun(progress, cpu_device("numpy"))
        spec, bound = run.spec, int(progress.incumbents.bounds[0])
        start = spec.start
        if start is None and spec.instance.has_ties and spec.instance.has_setups:
            start = first_guess(spec.instance)
        if start is not None:
            run.evaluate(start[None])
        try:
            shop = ShopModel(spec.instance, spec.objective, bound, progress.goes_on)
        except OutOfTime:
            lack = f"cpsat was still building its model after {progress.elapsed():.2g} s"
        else:
            if start is not None:
                _hint(shop, run, start)
            self._solve(shop, run, placement.threads)
            lack = f"cpsat found no schedule in {progress.elapsed():.2g} s"
        run.next_generation()
        if not run.has_schedule:
            raise InputError(f"{lack}; give it more time")
        return run.schedules()

    def _solve(self, shop: Any, run: LoneRun, threads: int) -> None:
        from ortools.sat.python import cp_model

        class Listener(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                arrivals.put(shop.chromosome(self))

        spec, solver = run.spec, cp_model.CpSolver()
        arrivals: queue.SimpleQueue[Chromosome] = queue.SimpleQueue()
        solver.parameters.num_workers = self.workers or (
            max(threads, _FULL_PORTFOLIO) if threads > 1 else 1
        )
        solver.parameters.random_seed = spec.seed % 2**31
        solver.parameters.catch_sigint_signal = False
        status = _follow(run, arrivals, solver, shop.model, Listener())
        if status == cp_model.MODEL_INVALID:
            cause = shop.model.validate() or solver.solution_info()
            _fail(run, f"CP-SAT refuses the model: {cause.splitlines()[0][:_LONGEST_CAUSE]}")
        elif status == cp_model.INFEASIBLE:
            _fail(run, "CP-SAT finds the model infeasible, which is a fault in gpu-fjsp")
        elif run.has_schedule and abs(solver.best_objective_bound) < _EXACT_IN_FLOATS:
            # Costs are whole, but the solver's scaling can report 1 as 0.99999.
            run.progress.incumbents.raise_bound(0, round(solver.best_objective_bound))


def _hint(shop: Any, run: LoneRun, start: Chromosome) -> None:
    """With ties, CP-SAT fails to follow a partial hint, so a quick solve fills in the rest."""
    from ortools.sat.python import cp_model

    shop.start_from(schedule_of(run.spec.instance, start))
    if not run.spec.instance.has_ties:
        return
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.stop_after_first_solution = True
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    if _follow(run, queue.SimpleQueue(), solver, shop.model) in (
        cp_model.OPTIMAL,
        cp_model.FEASIBLE,
    ):
        shop.start_from_solution(solver)


def _fail(run: LoneRun, cause: str) -> None:
    """A run that has a start keeps it."""
    if not run.has_schedule:
        raise InputError(cause)
    warn(f"{cause}; the result is the start, and nothing is proved")


def _follow(
    run: LoneRun, arrivals: queue.SimpleQueue[Chromosome], solver: Any, *arguments: Any
) -> Any:
    """Solve until the run must stop. Returns the solver's status.

    The solver works in a thread of its own. This one costs its schedules, and hears of Ctrl-C.
    """

    def take_arrivals() -> None:
        while not arrivals.empty():
            run.evaluate(arrivals.get()[None])

    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.solve, *arguments)
        try:
            while not solving.done():
                wait([solving], _POLL_SECONDS)
                take_arrivals()
                if run.is_at_target or not run.progress.goes_on():
                    break
        finally:
            while not solving.done():  # a request that comes before its start is not heard
                solver.stop_search()
                wait([solving], _POLL_SECONDS)
    take_arrivals()
    return solving.result()
