"""The jobs that are left to do, with their operations, waits and precedences."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gpu_fjsp.errors import InputError, counted, excerpt, unknown
from gpu_fjsp.formats.labels import Labels, loose
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.building.precedence import JobLinks, StepLinks, among
from gpu_fjsp.formats.sheets.building.routing import Step, WrittenJob, in_routing_order, names_of
from gpu_fjsp.formats.sheets.building.waits import waiting_place
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.model.parts import Job, Operation
from gpu_fjsp.model.ticks import Number

_MOST_SUGGESTED = 5000


class OpenJobs:
    def __init__(
        self, reading: Reading, jobs: Mapping[str, WrittenJob], links: JobLinks, remarks: Remarks
    ) -> None:
        self.waiting_places: dict[str, tuple[str, ...]] = {}
        """The machines of the rows with no work, each with those that its row names."""
        self._reading = reading
        self._jobs = jobs
        self._links = links
        self._remarks = remarks
        self._unlisted = [name for name, job in jobs.items() if not job.listed_at][:_MOST_SUGGESTED]
        self._without_steps: list[str] = []

    def built(self) -> tuple[list[Job], list[dict[str, Number]]]:
        """The jobs that are left to do, and each of their operations' own setups."""
        _, table = self._reading.operations
        routes = {
            name: in_routing_order(name, job.steps, table.sheet, self._remarks)
            for name, job in self._jobs.items()
        }
        labels = Labels(self._jobs, loose)
        arcs = StepLinks(table, labels, self._links, self._remarks).resolve(routes)
        earlier = self._links.resolve(labels, self._remarks)
        for job in self._jobs.values():
            _, usual = _shared_by_steps(job)
            for step in job.steps:
                quantity = usual if step.quantity is None else step.quantity
                step.is_done |= job.is_done or bool(quantity and step.quantity_done >= quantity)
        followers = defaultdict(list)
        for name, others in earlier.items():
            for other in others:
                followers[other].append(any(step.is_done for step in routes[name]))
        left = {
            name: _places_left(routes[name], arcs.get(name), followers[name]) for name in routes
        }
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
        done = sum(len(routes[name]) - len(places) for name, places in left.items())
        if done:
            cause = f"left out, since the status says done: {counted(done, 'operation')}"
            self._remarks.note(table.sheet, None, None, f"{cause}; --ignore-column plans them too")
        return jobs, setups

    def _require_steps(self, job: WrittenJob) -> None:
        """One with none is finished, unless it may be a slip for a job that is not listed."""
        if job.steps or job.is_done:
            return
        if self._unlisted:
            raise InputError(f"{job.listed_at}: {unknown('job', job.name, self._unlisted)}")
        self._without_steps.append(job.name)

    def _operations_of(
        self, job: WrittenJob, steps: list[Step], left: list[int], arcs: list[set[int]] | None
    ) -> list[Operation]:
        _, table = self._reading.operations
        names, shared = names_of(steps), _shared_by_steps(job)
        operations = [
            self._wait(table, job, steps[place], names[place], shared[0])
            or self._operation(table, steps[place], names[place], *shared)
            for place in left
        ]
        if arcs is None:
            return operations
        pairs = zip(operations, among(left, arcs), strict=True)
        return [replace(operation, after=after) for operation, after in pairs]

    def _wait(
        self, table: Table, job: WrittenJob, step: Step, name: str, family: str | None
    ) -> Operation | None:
        """Of a step that has no work, or whose work is done."""
        wait: Any = step.wait if step.is_done else sum(filter(None, (step.wait, step.lead_time)))
        is_work = self._reading.settings.get("time 0 with a wait") == "work" and step.times
        if not step.is_done and (not wait or is_work or step.has_work):
            return None
        machines = (*step.places, *step.times)
        place = waiting_place(job.name, name, next(iter(machines), None))
        self.waiting_places[place] = machines
        if step.is_done:
            cause = (
                "this row is done, but its wait may not be; it is planned in full, unless the old "
                "plan of a replanning says when it began. Clear the wait if it is over"
            )
            self._remarks.note(table.sheet, step.row, None, cause, kind="done wait")
        elif machines:
            cause = "this row has no work, so it is a wait that holds no machine"
            self._remarks.note(table.sheet, step.row, None, cause, kind="wait")
        step.setups = {}
        return Operation({place: 0}, step.family or family, name, wait=wait)

    def _operation(
        self, table: Table, step: Step, name: str, family: str | None, quantity: Number | None
    ) -> Operation:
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
        pieces: Any = self._pieces(table, step, quantity)
        times: dict[str, Any] = {}
        for machine, own in step.times.items():
            scaled = {worker: time * pieces for worker, time in own.items()}
            times[machine] = scaled.get(None, scaled)
        return Operation(times, step.family or family, name, wait=step.wait or 0)

    def _pieces(self, table: Table, step: Step, quantity: Number | None) -> Number:
        """By which the step's times are multiplied."""
        quantity = quantity if step.quantity is None else step.quantity
        tables = [table, *self._reading.tables[Kind.JOBS]]
        if not table.has(Role.PIECE_TIME) and not any(one.has(Role.QUANTITY) for one in tables):
            return 1
        if not any(one.has(Role.QUANTITY) for one in tables):
            title = excerpt(table.title(Role.PIECE_TIME))
            cause = (
                f"{title} is for each piece; say --column quantity=TITLE, or --column time={title}"
            )
            table.sheet.fail(table.header, table.columns[Role.PIECE_TIME], cause)
        if quantity is None:
            table.sheet.fail(step.row, None, "the quantity is missing")
        return quantity - step.quantity_done


def _shared_by_steps(job: WrittenJob) -> tuple[str | None, Number | None]:
    """A family or a quantity that is given once for a job is that of all its operations."""
    families = {step.family for step in job.steps} - {None}
    quantities = {step.quantity for step in job.steps} - {None}
    family = job.family or (families.pop() if len(families) == 1 else None)
    return family, quantities.pop() if len(quantities) == 1 else job.quantity


def _places_left(
    steps: list[Step], arcs: list[set[int]] | None, followers: list[bool]
) -> list[int]:
    """Of the steps that are not done, or whose wait may still hold others up.

    `followers` says of each job that waits for this one whether any of it is done.
    """
    if not any(step.is_done and step.wait for step in steps):
        return [place for place, step in enumerate(steps) if not step.is_done]
    successors: list[list[bool]] = [[] for _ in steps]
    for place, step in enumerate(steps):
        for before in arcs[place] if arcs else [place - 1][:place]:
            successors[before].append(step.is_done)

    def may_still_wait(step: Step, are_done: list[bool]) -> bool:
        """A row with no work is its wait, so that is over when the row is done."""
        return bool(step.wait and step.has_work and are_done and not any(are_done))

    return [
        place
        for place, step in enumerate(steps)
        if not step.is_done or may_still_wait(step, successors[place] or followers)
    ]
