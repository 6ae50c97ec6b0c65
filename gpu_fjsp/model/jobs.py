"""The jobs of a shop: their operations, their options, their dates and their weights."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model.digests import Hashed
from gpu_fjsp.model.parts import Job, Operation, distinct_names
from gpu_fjsp.model.ticks import Number, exact, read_times, signed

NEVER_DUE = 2**62
NO_OPERATION = -1
OPTION = np.dtype([("job", "i4"), ("operation", "i4"), ("machine", "i4"), ("time", "i8")])


class WrittenJobs:
    """Jobs as the user gave them, validated."""

    def __init__(
        self, jobs: Sequence[Job], machine_index: Mapping[str, int], round_to: int | None
    ) -> None:
        self._jobs = jobs
        names = (
            str(number) if job.name is None else job.name for number, job in enumerate(jobs, 1)
        )
        self.names = distinct_names("job", names)
        self.first_operation = np.cumsum([0, *(len(job.operations) for job in jobs)])
        self._options, times = self._list_options(machine_index)
        self.operation_names = self._name_operations()
        self.weights, self.weight_decimals = self._weigh()
        with located("due dates"):
            self._dues = [0 if job.due is None else signed(job.due) for job in jobs]
        self._times = [
            read_times("processing times", times, round_to),
            read_times("release dates", [job.release for job in jobs], round_to),
            read_times("due dates", list(map(abs, self._dues)), round_to),
        ]
        self.decimals = max(times.decimals for times in self._times)

    def in_ticks(self, decimals: int) -> tuple[NDArray[Any], NDArray[np.int64], NDArray[np.int64]]:
        """The options, the release dates and the due dates."""
        self._options["time"], release, due = (times.ticks(decimals) for times in self._times)
        due[[one < 0 for one in self._dues]] *= -1
        due[[job.due is None for job in self._jobs]] = NEVER_DUE
        return self._options, release, due

    @staticmethod
    def of(shop: Any) -> tuple[Job, ...]:
        """An instance's, in the user's names and unit."""
        machines = [shop.machines[machine] for machine in shop.options["machine"].tolist()]
        choices = list(zip(machines, shop.time(shop.options["time"]).tolist(), strict=True))
        families = [shop.families[one] if shop.families else None for one in shop.operation_class]
        operations = [
            Operation(dict(choices[first:stop]), families[index], shop.operation_names.get(index))
            for index, (first, stop) in enumerate(pairwise(shop.first_option.tolist()))
        ]
        chains = [operations[first:stop] for first, stop in pairwise(shop.first_operation)]
        dues = [None if due == NEVER_DUE else shop.time(due) for due in shop.due.tolist()]
        releases = shop.time(shop.release).tolist()
        weights = shop.weights / 10**shop.weight_decimals if shop.weight_decimals else shop.weights
        return tuple(map(Job, chains, shop.job_names, dues, releases, weights.tolist()))

    @staticmethod
    def hashed(shop: Any) -> Hashed:
        """What the makespan depends on."""
        return Hashed(
            [shop.decimals], [*(shop.options[name] for name in OPTION.names or ()), shop.release]
        )

    def _list_options(self, machine_index: Mapping[str, int]) -> tuple[NDArray[Any], list[Number]]:
        counts: list[int] = []
        choices: list[tuple[int, Number]] = []
        for name, job in zip(self.names, self._jobs, strict=True):
            if not job.operations:
                raise InputError(f"job {excerpt(name)} has no operations")
            for step, operation in enumerate(job.operations, 1):
                try:
                    choices += _eligible(operation, machine_index)
                except InputError as error:
                    raise InputError(f"job {excerpt(name)}, operation {step}: {error}") from None
                counts.append(len(operation.times))
        options = np.zeros(len(choices), dtype=OPTION)
        options["operation"] = np.repeat(np.arange(len(counts)), counts)
        options["job"] = self.first_operation.searchsorted(options["operation"], side="right") - 1
        options["machine"] = [machine for machine, _ in choices]
        return options, [time for _, time in choices]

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


def _eligible(operation: Operation, machine_index: Mapping[str, int]) -> list[tuple[int, Number]]:
    if not (times := operation.times):
        raise InputError("no machine can run it")
    try:
        return sorted([(machine_index[name], exact(time)) for name, time in times.items()])
    except KeyError as error:
        raise unknown("machine", error.args[0], machine_index) from None
