"""A run of CP-SAT. Each schedule that it finds is decoded, costed and checked like any other."""

import importlib.util
import math
import queue
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.devices.evaluation import TickEvaluator
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import InputError, warn
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.routines.compilation import compiling
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.runs.progress import Progress
from gpu_fjsp.runs.settings import AlgorithmSettings, Footprint

_ONLY = np.array([0])
_DEFAULT_SECONDS = 60
_FULL_PORTFOLIO = 8
"""With fewer workers CP-SAT leaves out strategies, and does worse even on two cores."""
_POLL_SECONDS = 0.02
_MOST_SETUP_PAIRS = 2_000_000
_LONGEST_CAUSE = 200
_EXACT_IN_FLOATS = 2**53


class CpSat(AlgorithmSettings):
    name: ClassVar[str] = "cpsat"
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
        pairs = int((np.bincount(instance.options["machine"]) ** 2).sum())
        if instance.has_setups and pairs > _MOST_SETUP_PAIRS:
            raise InputError(
                f"cpsat cannot model {instance.name}: {pairs:,} pairs of operations could meet on "
                f"a machine with setups, and the limit is {_MOST_SETUP_PAIRS:,}"
            )

    def find_schedules(self, progress: Progress, placement: Placement) -> list[list[Schedule]]:
        with compiling():  # to load the library is no more part of the run than to load our kernels
            from gpu_fjsp.algorithms.cpsat.model import OutOfTime, ShopModel

        (run,), tally = progress.specs, _Tally(progress)
        if run.start is not None:
            tally.take(run.start)
        try:
            shop = ShopModel(run.instance, run.objective, int(progress.bound[0]), progress.goes_on)
        except OutOfTime:
            lack = f"cpsat was still building its model after {progress.elapsed():.2g} s"
        else:
            self._solve(shop, progress, tally, placement.threads)
            lack = f"cpsat found no schedule in {progress.elapsed():.2g} s"
        progress.close_generation(_ONLY)
        if progress.kept is None:
            raise InputError(f"{lack}; give it more time")
        return [[schedule_of(run.instance, progress.kept[0])]]

    def _solve(self, shop: Any, progress: Progress, tally: "_Tally", threads: int) -> None:
        from ortools.sat.python import cp_model

        class Listener(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                tally.arrivals.put(shop.chromosome(self))

        (run,), solver = progress.specs, cp_model.CpSolver()
        if run.start is not None:
            shop.start_from(schedule_of(run.instance, run.start))
        solver.parameters.num_workers = self.workers or (
            max(threads, _FULL_PORTFOLIO) if threads > 1 else 1
        )
        solver.parameters.random_seed = run.seed % 2**31
        solver.parameters.catch_sigint_signal = False
        status = tally.follow(solver, shop.model, Listener())
        if status == cp_model.MODEL_INVALID:
            cause = shop.model.validate() or solver.solution_info()
            _fail(progress, f"CP-SAT refuses the model: {cause.splitlines()[0][:_LONGEST_CAUSE]}")
        elif status == cp_model.INFEASIBLE:
            _fail(progress, "CP-SAT finds the model infeasible, which is a fault in gpu-fjsp")
        elif progress.kept and abs(solver.best_objective_bound) < _EXACT_IN_FLOATS:
            progress.raise_bound(0, math.floor(solver.best_objective_bound))


def _fail(progress: Progress, cause: str) -> None:
    """A run that has a start keeps it."""
    if progress.kept is None:
        raise InputError(cause)
    warn(f"{cause}; the result is the start, and nothing is proved")


class _Tally:
    """The solver works in a thread of its own. This one keeps the progress, and hears of Ctrl-C."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._evaluator = TickEvaluator(progress.specs[0].instance, cpu_device("numpy"))
        self.arrivals: queue.SimpleQueue[Chromosome] = queue.SimpleQueue()

    def take(self, chromosome: Chromosome) -> None:
        progress = self._progress
        objective = progress.specs[0].objective
        rows = self._evaluator.evaluate(chromosome[None], measures=objective.measures).measures
        cost = objective.cost(dict(zip(objective.weighted, rows, strict=True)))
        progress.evaluations += 1
        if progress.record(_ONLY, cost)[0]:
            progress.kept = chromosome, int(cost[0])

    def follow(self, solver: Any, *arguments: Any) -> Any:
        """Solve until the run must stop. Returns the solver's status."""
        progress = self._progress
        with ThreadPoolExecutor(1) as thread:
            solving = thread.submit(solver.solve, *arguments)
            try:
                while not solving.done():
                    wait([solving], _POLL_SECONDS)
                    self._take_arrivals()
                    is_at_target = progress.kept and progress.kept[1] <= progress.target[0]
                    if is_at_target or not progress.goes_on():
                        break
            finally:
                while not solving.done():  # a request that comes before its start is not heard
                    solver.stop_search()
                    wait([solving], _POLL_SECONDS)
        self._take_arrivals()
        return solving.result()

    def _take_arrivals(self) -> None:
        while not self.arrivals.empty():
            self.take(self.arrivals.get())
