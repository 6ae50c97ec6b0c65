"""A schedule: where and when every operation runs."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.extensions.clock import spell_date
from gpu_fjsp.model.instance import Instance


class _Line(NamedTuple):
    job: str
    operation: int
    machine: str
    setup_start: float | None
    start: float
    end: float | None


class ScheduledOperation(_Line):
    """One line of a schedule, in the user's names and unit.

    Attributes:
        job: The job's name.
        operation: Its place in the job, from 1.
        machine: The machine's name.
        setup_start: When its setup begins. A schedule from elsewhere may leave it as None.
        start: When processing begins.
        end: When processing ends. It may be None too.
    """

    _name: str | None = None

    @property
    def operation_name(self) -> str | None:
        """The operation's own label, if it has one. It is not among the tuple's six items."""
        return self._name


def named(line: ScheduledOperation, operation_name: str | None) -> ScheduledOperation:
    line._name = operation_name
    return line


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
            instance.steps[options["operation"]].tolist(),
            [instance.machines[machine] for machine in options["machine"].tolist()],
            instance.time(self.setup_starts).tolist(),
            instance.time(self.starts).tolist(),
            instance.time(self.ends).tolist(),
        )
        lines = list(map(ScheduledOperation, *columns))
        if names := instance.operation_names:
            return list(map(named, lines, map(names.get, options["operation"].tolist())))
        return lines

    def records(self) -> list[dict[str, Any]]:
        """Its lines as files hold them: with names and dates, where the shop has those."""
        records, instance = [], self.instance
        for line in self.operations:
            record = line._asdict()
            if instance.operation_names:
                record["operation_name"] = line.operation_name or str(line.operation)
            if clock := instance.clock:
                times = ("setup_start", "start", "end")
                record |= {f"{time}_date": spell_date(clock.date(record[time])) for time in times}
            records.append(record)
        return records

    def setups(self) -> NDArray[np.int64]:
        """The ticks of setup that each row needs, before any learning."""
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


@dataclass(frozen=True)
class Point:
    """A point of a Pareto front.

    Attributes:
        measures: Each measure of its schedule, by name.
        schedule: The schedule.
    """

    measures: dict[str, float]
    schedule: Schedule = field(repr=False)

    def record(self) -> dict[str, Any]:
        """As JSON holds it."""
        return {"measures": self.measures, "operations": self.schedule.records()}
