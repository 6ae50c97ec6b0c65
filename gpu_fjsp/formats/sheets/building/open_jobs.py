"""The jobs of a shop, with their operations, waits, precedences and reports."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_UP, Decimal
from itertools import islice
from typing import Any

from gpu_fjsp.errors import InputError, counted, excerpt, unknown
from gpu_fjsp.formats.labels import Labels, loose
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.building.jobs import Jobs
from gpu_fjsp.formats.sheets.building.precedence import StepLinks, among
from gpu_fjsp.formats.sheets.building.progress import progress_of, settle_statuses
from gpu_fjsp.formats.sheets.building.routing import Step, WrittenJob, in_routing_order, names_of
from gpu_fjsp.formats.sheets.building.waits import waiting_place
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.statuses import CANCELLED, UNREPORTED
from gpu_fjsp.model.parts import Job, Operation
from gpu_fjsp.model.progress import ALL, Progress, Status
from gpu_fjsp.model.ticks import Number, exact

_MOST_SUGGESTED = 5000
_EXACT_DECIMALS = 2
_STALE = Progress(Status.OPEN)


class OpenJobs:
    def __init__(
        self,
        reading: Reading,
        jobs: Jobs,
        names: Mapping[str, Labels],
        remarks: Remarks,
    ) -> None:
        """`names` are the machines and the workers."""
        self.waiting_places: dict[str, tuple[str, ...]] = {}
        """The machines of the rows with no work, each with those that its row names."""
        self.cancelled: list[tuple[str, str]] = []
        """The job and the name of each operation that was called off before it began."""
        self._reading, self._table = reading, reading.operations[1]
        self._jobs, self._links = jobs.written, jobs.links
        self._names = names
        self._remarks = remarks
        unlisted = (name for name, job in self._jobs.items() if not job.listed_at)
        self._unlisted = list(islice(unlisted, _MOST_SUGGESTED))
        self._without_steps: list[str] = []
        tables = [self._table, *reading.tables[Kind.JOBS]]
        self._has_quantities = any(one.has(Role.QUANTITY) for one in tables)
        self._shared = {name: _shared_by_steps(job) for name, job in self._jobs.items()}
        self._shows_work = False

    def built(self) -> tuple[list[Job], list[dict[str, Number]]]:
        """The jobs, and each of their operations' own setups."""
        table = self._table
        routes = {
            name: in_routing_order(name, job.steps, table.sheet, self._remarks)
            for name, job in self._jobs.items()
        }
        labels = Labels(self._jobs, loose)
        arcs = StepLinks(table, labels, self._links, self._remarks).resolve(routes)
        earlier = self._links.resolve(labels, self._remarks)
        for name, job in self._jobs.items():
            settle_statuses(job, self._shared[name][1], is_chain=name not in arcs)
        steps = [step for job in self._jobs.values() for step in job.steps]
        self._shows_work = any(map(_has_begun, steps))
        left = {
            name: [place for place, step in enumerate(own) if _is_listed(step)]
            for name, own in routes.items()
        }
        self.cancelled += (
            (name, own_name)
            for name, own in routes.items()
            if len(left[name]) < len(own)
            for step, own_name in zip(own, names_of(own), strict=True)
            if _is_called_off(step)
        )
        jobs, setups = [], []
        for name, job in self._jobs.items():
            with self._remarks.gathering():
                self._require_steps(job)
                if left[name]:
                    operations = self._operations_of(job, routes[name], left[name], arcs.get(name))
                    after = [other for other in earlier.get(name, ()) if left[other]]
                    jobs.append(Job(operations, name, **job.numbers, after=after))
                    setups += [routes[name][place].setups for place in left[name]]
        if names := self._without_steps:
            cause = f"left out, for want of operations: {counted(len(names), 'job')}"
            self._remarks.notes[f"{cause}, such as {excerpt(names[0])}"] = None
        for status, count in Counter(step.status for step in steps if step.is_over).items():
            cause = f"left out, since the status says {status}: {counted(count, 'operation')}"
            self._remarks.note(table.sheet, None, None, f"{cause}; --ignore-column plans them too")
        return jobs, setups

    def _require_steps(self, job: WrittenJob) -> None:
        """One with none is finished, unless it may be a slip for a job that is not listed."""
        if job.steps or job.status in (Status.DONE, CANCELLED):
            return
        if self._unlisted:
            raise InputError(f"{job.listed_at}: {unknown('job', job.name, self._unlisted)}")
        self._without_steps.append(job.name)

    def _operations_of(
        self, job: WrittenJob, steps: list[Step], left: list[int], arcs: list[set[int]] | None
    ) -> list[Operation]:
        names, (family, quantity) = names_of(steps), self._shared[job.name]
        is_numbered = len(left) < len(steps) or any(map(_has_a_name, steps))
        afters: Any = [None] * len(left) if arcs is None else among(left, arcs)
        operations = []
        for place, after in zip(left, afters, strict=True):
            step, name = steps[place], names[place]
            times, wait = self._as_wait(job, step, name) or self._work(step, quantity)
            if step.status == Status.OPEN:
                times = _what_remains(step, times)
            progress = self._progress(step)
            if step.times.keys() != times.keys() and progress and step.status == Status.RUNNING:
                times, wait, progress = _running_wait(times, wait, progress)
            details = {**job.details, **(step.details or {})} if job.details else step.details
            notes = name if is_numbered else None, after, wait, progress, details
            operations.append(Operation(times, step.family or family, *notes))
        return operations

    def _progress(self, step: Step) -> Progress | None:
        """A status that may be stale says something only beside work that has begun."""
        if step.status == UNREPORTED:
            return None
        if step.status in (None, Status.OPEN) and not (step.quantity_done or step.reported):
            return _STALE if self._shows_work else None
        return progress_of(step, self._names, self._remarks)

    def _as_wait(self, job: WrittenJob, step: Step, name: str) -> tuple[Any, Number] | None:
        """The times and the wait of a step that has no work."""
        wait: Any = sum(filter(None, (step.wait, step.lead_time)))
        is_work = self._reading.settings.get("time 0 with a wait") == "work" and step.times
        if not wait or is_work or step.has_work:
            return None
        machines = (*step.places, *step.times)
        place = waiting_place(job.name, name, next(iter(machines), None))
        self.waiting_places[place] = machines
        if machines:
            cause = "this row has no work, so it is a wait that holds no machine"
            self._remarks.note(self._table.sheet, step.row, None, cause, kind="wait")
        step.setups = {}
        return {place: 0}, 0 if step.is_over else wait

    def _work(self, step: Step, quantity: Number | None) -> tuple[Any, Number]:
        table, quantity = self._table, quantity if step.quantity is None else step.quantity
        if step.is_over and (step.blank_row or not step.times):
            return dict.fromkeys(step.times or step.places, 0), step.wait or 0
        if step.blank_row:
            column = table.columns.get(Role.TIME, table.columns.get(Role.PIECE_TIME))
            table.sheet.fail(step.blank_row, column, "the time is missing")
        if not step.times:
            who = "nobody may do" if table.text(step.row, Role.WORKER) else "no machine can run"
            table.sheet.fail(step.row, None, f"{who} this operation")
        if step.lead_time:
            title = excerpt(table.title(Role.LEAD_TIME))
            cause = f"{title} is read only on rows with no work; for all, say --column wait={title}"
            self._remarks.note(table.sheet, None, None, cause)
        times: dict[str, Any] = {}
        for machine, own in step.times.items():
            scaled = {worker: self._time_left(step, one, quantity) for worker, one in own.items()}
            times[machine] = scaled.get(None, scaled)
        return times, step.wait or 0

    def _time_left(self, step: Step, time: Any, quantity: Any) -> Number:
        """A share of a plain time is rounded up, to the decimals that it has."""
        table, completed = self._table, 0 if step.is_over else step.quantity_done
        is_by_piece = table.has(Role.PIECE_TIME) or self._has_quantities
        if is_by_piece and not self._has_quantities:
            title = excerpt(table.title(Role.PIECE_TIME))
            cause = (
                f"{title} is for each piece; say --column quantity=TITLE, or --column time={title}"
            )
            table.sheet.fail(table.header, table.columns[Role.PIECE_TIME], cause)
        if quantity is None and (is_by_piece or completed):
            return (
                0 if step.is_over else table.sheet.fail(step.row, None, "the quantity is missing")
            )
        if is_by_piece:
            return time * (quantity - completed)
        if not completed or not quantity:
            return time
        left = Decimal(time) * (quantity - completed) / quantity
        return exact(
            left if left == round(left, _EXACT_DECIMALS) else left.quantize(Decimal(time), ROUND_UP)
        )


def _what_remains(step: Step, times: dict[str, Any]) -> dict[str, Any]:
    """Of an open row. Many exports fill in its whole time, or 0, until it begins."""
    remaining = step.reported.pop(Role.REMAINING, None)
    by_machine = (own.values() if isinstance(own, dict) else [own] for own in times.values())
    if remaining != ALL and not (remaining and remaining < min(map(min, by_machine))):
        return times
    step.reported[Role.REMAINING] = ALL
    if remaining == ALL:
        return times
    return {
        machine: dict.fromkeys(own, remaining) if isinstance(own, dict) else remaining
        for machine, own in times.items()
    }


def _has_begun(step: Step) -> bool:
    return step.status in (Status.DONE, Status.RUNNING) or bool(step.quantity_done)


def _is_called_off(step: Step) -> bool:
    is_running = any(status == Status.RUNNING for status, _, _ in step.status_rows)
    return step.status == CANCELLED and not (is_running or step.quantity_done)


def _has_a_name(step: Step) -> bool:
    return bool(step.name or step.description or step.sequence is not None)


def _is_listed(step: Step) -> bool:
    """One that is done stays in the shop as a report, if it names a machine or is a wait."""
    is_anywhere = step.times or step.places or step.wait or step.lead_time
    return step.status != CANCELLED and bool(is_anywhere or not step.is_over)


def _running_wait(times: Any, wait: Number, progress: Progress) -> tuple[Any, Number, Progress]:
    """What is remaining of a wait is work on its own machine, which never rests."""
    progress = replace(progress, machine=None, worker=None)
    return times, wait if progress.remaining in (None, ALL) else 0, progress


def _shared_by_steps(job: WrittenJob) -> tuple[str | None, Number | None]:
    """A family or a quantity that is given once for a job is that of all its operations."""
    families = {step.family for step in job.steps} - {None}
    quantities = {step.quantity for step in job.steps} - {None}
    family = job.family or (families.pop() if len(families) == 1 else None)
    return family, quantities.pop() if len(quantities) == 1 else job.quantity
