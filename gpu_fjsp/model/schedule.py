"""A schedule: where and when every operation runs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import excerpt
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.extensions.clock import spell_date
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import NO_MARKS, Fact, Marks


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
        pinned: Whether `replan` is to keep its machine and its start. Nor is this.
    """

    marks: Marks = NO_MARKS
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
        pinned: bool = False,
    ) -> Self:
        line = super().__new__(cls, job, operation, machine, setup_start, start, end)
        if worker is not None:
            line._worker = worker
        if pinned:
            line.marks = Marks(is_pinned=True)
        return line

    @property
    def operation_name(self) -> str | None:
        """The operation's own label, if it has one. It is not among the tuple's six items."""
        return self._name

    @property
    def worker(self) -> str | None:
        return self._worker

    @property
    def post(self) -> tuple[str, str | None]:
        return self.machine, self._worker

    @property
    def pinned(self) -> bool:
        return self.marks.is_pinned

    @property
    def fact(self) -> Fact | None:
        """In a plan from `replan`: "done", "running", "assumed" or "corrected", if it had begun."""
        return self.marks.fact

    def _replace(self, /, **changes: Any) -> Self:
        worker, pinned = changes.pop("worker", self.worker), changes.pop("pinned", self.pinned)
        line = type(self)(*super()._replace(**changes), worker=worker)
        if line[:2] != self[:2]:
            return marked(line, Marks(is_pinned=bool(pinned)))
        line._name = self._name
        is_replaced = self.marks.is_replaced or line[2:] != self[2:]
        return marked(line, self.marks._replace(is_pinned=bool(pinned), is_replaced=is_replaced))

    def __repr__(self) -> str:
        text = super().__repr__()
        return text if self.worker is None else f"{text[:-1]}, worker={self.worker!r})"


Line = TypeVar("Line", bound=ScheduledOperation)


def named(
    line: ScheduledOperation, operation_name: str | None, worker: str | None = None
) -> ScheduledOperation:
    line._name, line._worker = operation_name, worker
    return line


def marked(line: Line, marks: Marks) -> Line:
    line.marks = marks
    return line


def with_gone(plan: Iterable[ScheduledOperation]) -> list[ScheduledOperation]:
    lines = list(plan)
    has_them = any(line.fact == Fact.GONE for line in lines)
    gone = () if has_them else next((line.marks.gone for line in lines if line.marks.gone), ())
    return [*gone, *lines]


def describe(line: ScheduledOperation) -> str:
    step = excerpt(line.operation_name) if line.operation_name else line.operation
    return f"operation {step} of job {excerpt(line.job)}"


class Replanned(NamedTuple):
    """What a schedule keeps of the replanning that made it."""

    shop: Instance
    """As the user gave it."""
    marks: Mapping[Any, Marks]
    """By operation."""
    gone: Sequence[ScheduledOperation]
    """Lines of jobs that the shop no longer has, and that still tell on it."""
    old: Sequence[ScheduledOperation]


@dataclass(frozen=True, eq=False)
class Schedule:
    """A chromosome with the times of its rows, in ticks. It iterates over `operations`.

    Args:
        instance: The shop.
        chromosome: The option in each row.
        starts: When each row starts processing.
        setup_starts: When its setup starts. By default, just in time for the start.
        ends: When it ends. By default, its processing time after the start.
        replanned: For `replan`'s own use.
    """

    instance: Instance
    chromosome: Chromosome
    starts: NDArray[np.int64]
    setup_starts: NDArray[np.int64] = field(default=None, repr=False)  # type: ignore[arg-type]
    ends: NDArray[np.int64] = field(default=None, repr=False)  # type: ignore[arg-type]
    replanned: Replanned | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.setup_starts is None:
            object.__setattr__(self, "setup_starts", self.starts - self.setups())
        if self.ends is None:
            times = self.instance.options["time"][self.chromosome]
            object.__setattr__(self, "ends", self.starts + times)

    @property
    def shop(self) -> Instance:
        """The shop as the user gave it. The `instance` of a replanned schedule is cut to fit."""
        return self.replanned.shop if self.replanned else self.instance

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
        operations = options["operation"].tolist()
        if replanned := self.replanned:
            for line, operation in zip(lines, operations, strict=True):
                line.marks = replanned.marks.get(operation, NO_MARKS)._replace(gone=replanned.gone)
        if instance.numbered_jobs or instance.workers:
            names = map(instance.own_numbers.__getitem__, operations)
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
        return [record_of(self.instance, line) for line in self.operations]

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


def record_of(
    instance: Instance, line: ScheduledOperation, *, has_names: bool = False
) -> dict[str, Any]:
    record = line._asdict()
    if instance.workers:
        record["worker"] = line.worker
    if instance.numbered_jobs or has_names:
        record["operation_name"] = line.operation_name or str(line.operation)
    if clock := instance.clock:
        times = ("setup_start", "start", "end")
        record |= {f"{time}_date": spell_date(clock.date(record[time])) for time in times}
    return record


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
