"""A schedule: where and when every operation runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance


class ScheduledOperation(NamedTuple):
    """One line of a schedule, in the user's names and unit. Operations count from 1.

    A schedule from elsewhere may leave `setup_start` and `end` as None.
    """

    job: str
    operation: int
    machine: str
    setup_start: float | None
    start: float
    end: float | None


@dataclass(frozen=True, eq=False)
class Schedule:
    """A chromosome with the tick at which each of its rows starts processing."""

    instance: Instance
    chromosome: Chromosome
    starts: NDArray[np.int64]

    @property
    def operations(self) -> list[ScheduledOperation]:
        instance = self.instance
        options = instance.options[self.chromosome]
        columns = (
            [instance.job_names[job] for job in options["job"].tolist()],
            (options["operation"] - instance.first_operation[options["job"]] + 1).tolist(),
            [instance.machines[machine] for machine in options["machine"].tolist()],
            instance.time(self.starts - self.setups()).tolist(),
            instance.time(self.starts).tolist(),
            instance.time(self.starts + options["time"]).tolist(),
        )
        return list(map(ScheduledOperation, *columns))

    def setups(self) -> NDArray[np.int64]:
        """The ticks of setup before each row."""
        instance = self.instance
        if not instance.has_setups:
            return np.zeros_like(self.starts)
        options = instance.options.take(self.chromosome)
        machine, setup_class = options["machine"], instance.operation_class[options["operation"]]
        rows = np.argsort(machine, kind="stable")
        follows = machine[rows[1:]] == machine[rows[:-1]]
        previous = np.full(len(rows), -1)  # the start row
        previous[rows[1:][follows]] = setup_class[rows[:-1][follows]]
        return instance.setup_tables[instance.machine_table[machine], previous, setup_class]

    def __iter__(self) -> Iterator[ScheduledOperation]:
        return iter(self.operations)

    def __len__(self) -> int:
        return len(self.chromosome)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Schedule) and self.operations == other.operations
