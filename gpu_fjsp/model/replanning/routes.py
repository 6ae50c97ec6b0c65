"""How far the jobs have come, and when what is done lets an operation begin."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.extensions.past import NO_ARRIVALS
from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.instance import Instance


class Routes:
    """A job that is a chain is free from some time, and comes from some machine.

    That does not tell where a job branches or follows another. Such arcs are *loose*, and each
    brings an arrival of its own.
    """

    def __init__(self, instance: Instance, outside: NDArray[np.int64]) -> None:
        """`outside` has each option's arrival from operations that the shop lacks, if any."""
        self._instance, self._outside = instance, outside
        self.is_fixed = np.zeros(instance.operation_count, bool)
        self.job_free = instance.release.copy()
        self.origins = np.full(instance.job_count, NOWHERE)
        self.completions = np.zeros(instance.job_count, np.int64)
        """Each job's latest end so far, with its wait."""
        self.branches = np.zeros(instance.job_count, bool)
        self.branches[instance.operation_job[list(instance.precedence.of_operations)]] = True
        self._departures: dict[int, tuple[int, int]] = {}
        """By fixed operation, the end of its wait and its machine."""

    def can_fix(self, operation: int) -> bool:
        """Whether all that it waits for is fixed."""
        return all(self.is_fixed[one] for one in self._instance.precedence.predecessors[operation])

    def fix(self, operation: int, machine: int, end: int) -> None:
        job, wait = self._instance.operation_job[operation], self._instance.waits[operation]
        self.is_fixed[operation] = True
        self._departures[operation] = end + wait, machine
        self.completions[job] = max(self.completions[job], end + wait)
        if not self.branches[job]:
            self.job_free[job] = max(self._instance.release[job], end + wait)
            self.origins[job] = machine

    def arrival(self, operation: int, machine: int) -> int:
        """Of an operation that can be fixed."""
        job = self._instance.operation_job[operation]
        own = self.job_free[job] + self._travel(self.origins[job], machine)
        if self._outside.size:
            own = max(own, self._outside[self._instance.option(operation, machine) or 0])
        return int(max(own, self._by_loose_arcs(operation, machine)))

    def loose_arrivals(self) -> NDArray[np.int64]:
        """For each option of the operations that are not fixed; empty if all are 0."""
        instance, precedence = self._instance, self._instance.precedence
        if not precedence.is_graph and not self._outside.size:
            return NO_ARRIVALS
        options, arrivals = instance.options, np.zeros(len(instance.options), np.int64)
        is_cut = self.is_fixed[precedence.before] & ~self.is_fixed[precedence.after]
        for operation in np.unique(precedence.after[is_cut]).tolist():
            own = slice(*instance.first_option[operation : operation + 2])
            arrivals[own] = self._by_loose_arcs(operation, options["machine"][own])
        arrivals = np.maximum(arrivals, self._outside) if self._outside.size else arrivals
        arrivals = arrivals[~self.is_fixed[options["operation"]]]
        return arrivals if arrivals.any() else NO_ARRIVALS

    def _by_loose_arcs(self, operation: int, machines: Any) -> Any:
        jobs, arrival = self._instance.operation_job, np.int64(0)
        for before in self._instance.precedence.predecessors[operation]:
            is_loose = self.branches[jobs[operation]] or jobs[before] != jobs[operation]
            if is_loose and self.is_fixed[before]:
                departure, origin = self._departures[before]
                arrival = np.maximum(arrival, departure + self._travel(origin, machines))
        return arrival

    def _travel(self, origin: int, machines: Any) -> Any:
        table = self._instance.transport_table
        return table[origin, machines] if table.size else 0
