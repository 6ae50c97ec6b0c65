"""The jobs of a shop: their operations, their options, their waits, dates and weights."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model import limits
from gpu_fjsp.model.digests import Hashed
from gpu_fjsp.model.extensions.workers import WrittenWorkers
from gpu_fjsp.model.parts import Job, Operation, distinct_names
from gpu_fjsp.model.ticks import Number, exact, read_times, signed

NEVER_DUE = 2**62
OPTION = np.dtype([("job", "i4"), ("operation", "i4"), ("machine", "i4"), ("time", "i8")])


class WrittenJobs:
    """Jobs as the user gave them, validated."""

    def __init__(
        self,
        jobs: Sequence[Job],
        machine_index: Mapping[str, int],
        staff: WrittenWorkers,
        round_to: int | None,
    ) -> None:
        self._jobs, self._machine_index, self._staff = jobs, machine_index, staff
        names = (
            str(number) if job.name is None else job.name for number, job in enumerate(jobs, 1)
        )
        self.names = distinct_names("job", names)
        self.first_operation = np.cumsum([0, *(len(job.operations) for job in jobs)])
        self.options, self.option_workers, times, waits = self._list_options()
        self.operation_names = self._name_operations()
        self.numbered_jobs = frozenset(
            index
            for index, job in enumerate(jobs)
            if any(one.name is not None for one in job.operations)
        )
        steps = list(enumerate(one for job in jobs for one in job.operations))
        self.progress = {at: one.progress for at, one in steps if one.progress is not None}
        self.details = {at: dict(one.details) for at, one in steps if one.details}
        self.weights, self.weight_decimals = self._weigh()
        with located("due dates"):
            self._dues = [0 if job.due is None else signed(job.due) for job in jobs]
        self._times = [
            read_times("processing times", times, round_to),
            read_times("release dates", [job.release for job in jobs], round_to),
            read_times("due dates", list(map(abs, self._dues)), round_to),
            read_times("waits", waits, round_to),
        ]
        self.decimals = max(times.decimals for times in self._times)

    def in_ticks(self, decimals: int) -> tuple[NDArray[Any], ...]:
        """The options, the release dates, the due dates and the waits."""
        self.options["time"], release, due, waits = (one.ticks(decimals) for one in self._times)
        due[[one < 0 for one in self._dues]] *= -1
        due[[job.due is None for job in self._jobs]] = NEVER_DUE
        return self.options, release, due, waits

    @staticmethod
    def of(shop: Any) -> tuple[Job, ...]:
        """An instance's, in the user's names and unit."""
        families = [shop.families[one] if shop.families else None for one in shop.operation_class]
        indices, precedence = range(shop.operation_count), shop.precedence
        steps = _times_of(shop), families, shop.own_numbers, map(precedence.written, indices)
        waits = shop.time(shop.waits).tolist()
        notes = map(shop.progress.get, indices), map(shop.details.get, indices)
        operations = list(map(Operation, *steps, waits, *notes))
        chains = [operations[first:stop] for first, stop in pairwise(shop.first_operation)]
        dues = [None if due == NEVER_DUE else shop.time(due) for due in shop.due.tolist()]
        releases = shop.time(shop.release).tolist()
        weights = shop.weights / 10**shop.weight_decimals if shop.weight_decimals else shop.weights
        earlier = (precedence.of_jobs.get(job, ()) for job in range(shop.job_count))
        after = (tuple(shop.job_names[job] for job in own) for own in earlier)
        return tuple(map(Job, chains, shop.job_names, dues, releases, weights.tolist(), after))

    @staticmethod
    def hashed(shop: Any) -> Hashed:
        """What the makespan depends on."""
        arrays = [*(shop.options[name] for name in OPTION.names or ()), shop.release]
        return Hashed([shop.decimals], [*arrays, shop.waits] if shop.has_waits else arrays)

    def _list_options(self) -> tuple[NDArray[Any], NDArray[np.int32], list[Number], list[Number]]:
        """The options, their workers and their times; and each operation's wait."""
        if self._staff.names:
            entries = (one.times.items() for job in self._jobs for one in job.operations)
            count = sum(self._staff.count(*entry) for own in entries for entry in own)
            limits.OPTIONS_WITH_WORKERS.enforce(count)
        counts: list[int] = []
        choices: list[tuple[int, int, Number]] = []
        waits = []
        for name, job in zip(self.names, self._jobs, strict=True):
            if not job.operations:
                raise InputError(f"job {excerpt(name)} has no operations")
            for step, operation in enumerate(job.operations, 1):
                try:
                    own = self._choices(operation)
                    waits.append(_wait_of(operation))
                except InputError as error:
                    label = excerpt(operation.name) if operation.name else step
                    raise InputError(f"job {excerpt(name)}, operation {label}: {error}") from None
                choices += own
                counts.append(len(own))
        options = np.zeros(len(choices), dtype=OPTION)
        options["operation"] = np.repeat(np.arange(len(counts)), counts)
        options["job"] = self.first_operation.searchsorted(options["operation"], side="right") - 1
        options["machine"] = [machine for machine, _, _ in choices]
        workers = np.array([worker for _, worker, _ in choices], np.int32)
        return options, workers, [time for _, _, time in choices], waits

    def _choices(self, operation: Operation) -> list[tuple[int, int, Number]]:
        """Its machines, workers and times."""
        if not (times := operation.times):
            raise InputError("no machine can run it")
        try:
            return sorted([one for entry in times.items() for one in self._staff.choices(*entry)])
        except KeyError as error:
            raise unknown("machine", error.args[0], self._machine_index) from None

    def _name_operations(self) -> dict[int, str]:
        named: dict[int, str] = {}
        for job, written in enumerate(self._jobs):
            if all(one.name is None for one in written.operations):
                continue
            steps = list(enumerate(written.operations, 1))
            with located(f"job {excerpt(self.names[job])}"):
                labels = (str(step) if one.name is None else one.name for step, one in steps)
                names = enumerate(distinct_names("operation", labels), 1)
                before = int(self.first_operation[job]) - 1
                named |= {before + step: name for step, name in names if name != str(step)}
        return named

    def _weigh(self) -> tuple[NDArray[np.int64], int]:
        """Whole weights, and the decimals that they were scaled by."""
        for name, job in zip(self.names, self._jobs, strict=True):
            try:
                exact(job.weight)
            except InputError:
                cause = f"a weight is a number from 0, not {excerpt(job.weight)}"
                raise InputError(f"job {excerpt(name)}: {cause}") from None
        written = read_times("weights", [job.weight for job in self._jobs], round_to=None)
        return written.ticks(written.decimals), written.decimals


def _wait_of(operation: Operation) -> Number:
    try:
        return exact(operation.wait)
    except InputError:
        raise InputError(f"a wait is a time from 0, not {excerpt(operation.wait)}") from None


def _times_of(shop: Any) -> list[dict[str, Any]]:
    """Each operation's `times`."""
    machines, times = shop.options["machine"].tolist(), shop.time(shop.options["time"]).tolist()
    if not shop.workers:
        entries = list(zip((shop.machines[one] for one in machines), times, strict=True))
        return [dict(entries[first:stop]) for first, stop in pairwise(shop.first_option.tolist())]
    posts: list[dict[int, dict[int, Number]]] = [{} for _ in range(shop.operation_count)]
    columns = shop.options["operation"].tolist(), machines, shop.option_workers.tolist(), times
    for operation, machine, worker, time in zip(*columns, strict=True):
        posts[operation].setdefault(machine, {})[worker] = time
    return [
        {shop.machines[one]: WrittenWorkers.time_of(shop, one, by) for one, by in own.items()}
        for own in posts
    ]
