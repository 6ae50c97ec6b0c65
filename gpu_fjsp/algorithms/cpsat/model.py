"""A shop as a model for CP-SAT, and the way between its solutions and chromosomes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpu_fjsp.algorithms.cpsat.jobs import add_jobs
from gpu_fjsp.algorithms.cpsat.machines import Machines
from gpu_fjsp.algorithms.cpsat.measures import Measures
from gpu_fjsp.algorithms.cpsat.variables import Variables
from gpu_fjsp.algorithms.cpsat.workers import Workers
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import Reads, mask_reading
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.schedule import Schedule


class ShopModel:
    def __init__(
        self, instance: Instance, objective: Objective, least_cost: int, goes_on: Callable[[], bool]
    ) -> None:
        self._of = of = Variables(instance, goes_on)
        self.model = of.model
        add_jobs(of)
        reads_setups = objective.measures & mask_reading(Reads.SETUPS) and instance.has_setups
        machines = Machines(of, needs_order=bool(reads_setups or of.ranks))
        workers = Workers(of, machines.setups) if instance.workers else None
        self._setup_starts = [setup.start for setup in workers.setups] if workers else of.starts
        measures = Measures(of, machines, workers)
        cost = sum(weight * measures.with_past(name) for name, weight in objective.weighted.items())
        self.model.add(cost >= least_cost)
        self.model.minimize(cost)

    def start_from(self, schedule: Schedule) -> None:
        of, chosen = self._of, set(schedule.chromosome.tolist())
        for gene, is_chosen in enumerate(of.is_chosen):
            self.model.add_hint(is_chosen, gene in chosen)
        for gene, start in zip(schedule.chromosome.tolist(), schedule.starts.tolist(), strict=True):
            self.model.add_hint(of.starts[of.operation[gene]], start)

    def start_from_solution(self, solver: Any) -> None:
        """Hint every variable."""
        self.model.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)

    def chromosome(self, solution: Any) -> Chromosome:
        """It keeps the solution's order on every machine, worker and arc, so it is no worse.

        Without ranks, operations that start together have one of two reasons to be in order: a
        setter is let go at that moment, or the first takes no time.
        """
        of = self._of
        posts = (post for own in of.posts for post in own if solution.value(post.is_chosen))
        genes = [gene for one in posts for gene in one.genes if solution.value(of.is_chosen[gene])]
        keys = [of.starts, of.ranks] if of.ranks else [of.starts, self._setup_starts, of.ends]
        order = of.shop.precedence.order
        values = np.array([list(map(solution.value, key)) for key in keys])[:, order]
        return np.array(genes, np.int32)[order[np.lexsort(values[::-1])]]
