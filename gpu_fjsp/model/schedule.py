"""A schedule: where and when every operation runs."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance


class ScheduledOperation(NamedTuple):
    """One line of a schedule, in the user's names and unit.

    Attributes:
        job: The job's name.
        operation: Its place in the job, from 1.
        machine: The machine's name.
        setup_start: When its setup begins. A schedule from elsewhere may leave it as None.
        start: When processing begins.
        end: When processing ends. It may be None too.
    """

    job: str
    operation: int
    machine: str
    setup_start: float | None
    start: float
    end: float | None


@dataclass(frozen=True, eq=False)
class Schedule:
    """A chromosome with the times of its rows, in ticks. It iterates over `operations`.

    Args:
        instance: The shop.
        chromosome: The option in each row.
        starts: When each row starts processing.
        setup_starts: When its setup starts. By default, just in time for the start.
        ends: When it ends. By default, its processing time after the start.
    """

    instance: Instance
    chromosome: Chromosome
    starts: NDArray[np.int64]
    setup_starts: NDArray[np.int64] = field(default=None, repr=False)  # type: ignore[arg-type]
    ends: NDArray[np.int64] = field(default=None, repr=False)  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        if self.setup_starts is None:
            object.__setattr__(self, "setup_starts", self.starts - self.setups())
        if self.ends is None:
            times = self.instance.options["time"][self.chromosome]
            object.__setattr__(self, "ends", self.starts + times)

    @property
    def operations(self) -> list[ScheduledOperation]:
        """Its lines, in the user's names and unit."""
        instance = self.instance
        options = instance.options[self.chromosome]
        columns = (
            [instance.job_names[job] for job in options["job"].tolist()],
            (options["operation"] - instance.first_operation[options["job"]] + 1).tolist(),
            [instance.machines[machine] for machine in options["machine"].tolist()],
            instance.time(self.setup_starts).tolist(),
            instance.time(self.starts).tolist(),
            instance.time(self.ends).tolist(),
        )
        return list(map(ScheduledOperation, *columns))

    def setups(self) -> NDArray[np.int64]:
        """The ticks of setup that each row needs."""
        instance = self.instance
        if not instance.has_setups:
            return np.zeros_like(self.starts)
        options = instance.options.take(self.chromosome)
        machine = options["machine"]
        setup_class = instance.operation_class[options["operation"]]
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
