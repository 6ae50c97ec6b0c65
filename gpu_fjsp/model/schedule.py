"""A schedule: where and when every operation runs."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.extensions.clock import spell_date
from gpu_fjsp.model.extensions.workers import NO_WORKER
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
        worker: Its worker's name, or None if it needs nobody. It is not among the tuple's items.
    """

    _name: str | None = None
    _worker: str | None = None

    def __new__(
        cls,
        job: str,
        operation: int,
        machine: str,
        setup_start: float | None,
        start: float,
        end: float | None,
        *,
        worker: str | None = None,
    ) -> Self:
        line = super().__new__(cls, job, operation, machine, setup_start, start, end)
        if worker is not None:
            line._worker = worker
        return line

    @property
    def operation_name(self) -> str | None:
        """The operation's own label, if it has one. It is not among the tuple's six items."""
        return self._name

    @property
    def worker(self) -> str | None:
        return self._worker

    def _replace(self, /, **changes: Any) -> Self:
        worker = changes.pop("worker", self.worker)
        return type(self)(*super()._replace(**changes), worker=worker)

    def __repr__(self) -> str:
        text = super().__repr__()
        return text if self.worker is None else f"{text[:-1]}, worker={self.worker!r})"


def named(
    line: ScheduledOperation, operation_name: str | None, worker: str | None = None
) -> ScheduledOperation:
    line._name, line._worker = operation_name, worker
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
        lines = list(map(ScheduledOperation._make, zip(*columns, strict=True)))
        if instance.operation_names or instance.workers:
            names = map(instance.operation_names.get, options["operation"].tolist())
            workers = map(dict(enumerate(instance.workers)).get, self._shown_workers().tolist())
            return list(map(named, lines, names, workers))
        return lines

    def _shown_workers(self) -> NDArray[np.int32]:
        """A setter who has no setup to do is left out, unless the time depends on who it is."""
        instance, genes = self.instance, self.chromosome
        is_needless = instance.may_need_nobody[genes] & (self.setup_starts == self.starts)
        return np.where(is_needless, NO_WORKER, instance.option_workers[genes])

    def records(self) -> list[dict[str, Any]]:
        """Its lines as files hold them: with names and dates, where the shop has those."""
        records, instance = [], self.instance
        for line in self.operations:
            record = line._asdict()
            if instance.workers:
                record["worker"] = line.worker
            if instance.operation_names:
                record["operation_name"] = line.operation_name or str(line.operation)
            if clock := instance.clock:
                times = ("setup_start", "start", "end")
                record |= {f"{time}_date": spell_date(clock.date(record[time])) for time in times}
            records.append(record)
        return records

    @property
    def completion_ticks(self) -> NDArray[np.int64]:
        """Each job's latest end, with its wait."""
        instance = self.instance
        options = instance.options[self.chromosome]
        completions = instance.past.completions.astype(self.ends.dtype)
        np.maximum.at(completions, options["job"], self.ends + instance.waits[options["operation"]])
        return completions

    @property
    def last_tick(self) -> int:
        """Its makespan."""
        return self.completion_ticks.max().item()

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
        if not isinstance(other, Schedule):
            return False
        ours, theirs = ([(*line, line.worker) for line in one] for one in (self, other))
        return ours == theirs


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
