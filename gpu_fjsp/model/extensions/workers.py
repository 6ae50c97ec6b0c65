"""Workers: who may work on which machine, and for how much of an operation."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model import limits
from gpu_fjsp.model.digests import Hashed
from gpu_fjsp.model.parts import OTHER_MACHINES, distinct_names, listed
from gpu_fjsp.model.ticks import Number, exact

Skills = Mapping[str, Sequence[str]]
"""The machines of each worker."""

NO_WORKER = -1
ATTENDANCES = ("operation", "setup")


class WrittenWorkers:
    """Workers as the user gave them, validated."""

    def __init__(
        self,
        workers: Sequence[str],
        skills: Skills,
        attendance: Mapping[str, str],
        machine_index: Mapping[str, int],
    ) -> None:
        limits.WORKERS.enforce(len(workers := listed(workers)))
        self.names = distinct_names("worker", workers) if workers else ()
        self._index = {name: number for number, name in enumerate(self.names)}
        self._machine_index = machine_index
        self.skilled: list[list[int]] = [[] for _ in machine_index]
        """For each machine, the workers whose skills include it."""
        self._read_skills(skills)
        self.attends_only_setups = self._read_attendance(attendance)

    def _read_skills(self, skills: Skills) -> None:
        for stranger in skills.keys() - self._index.keys():
            with located("skills"):
                raise unknown("worker", stranger, self.names)
        for worker, name in enumerate(self.names):
            machines = set(listed(skills.get(name, ())))
            if OTHER_MACHINES in machines:
                machines = machines - {OTHER_MACHINES} | self._machine_index.keys()
            for machine in machines:
                if machine not in self._machine_index:
                    with located(f"skills of worker {excerpt(name)}"):
                        raise unknown("machine", machine, self._machine_index)
                self.skilled[self._machine_index[machine]].append(worker)

    def _read_attendance(self, attendance: Mapping[str, str]) -> Any:
        for machine, kind in attendance.items():
            if machine != OTHER_MACHINES and machine not in self._machine_index:
                with located("attendance"):
                    raise unknown("machine", machine, self._machine_index)
            if kind not in ATTENDANCES:
                with located(f"machine {excerpt(machine)}"):
                    raise unknown("attendance", kind, ATTENDANCES)
        if attendance and not self.names:
            raise InputError("attendance is given, but the shop has no workers")
        usual = attendance.get(OTHER_MACHINES)
        return np.array([attendance.get(name, usual) == "setup" for name in self._machine_index])

    def count(self, machine: str, time: Any) -> int:
        """Of the `choices`, without making them."""
        if isinstance(time, Mapping):
            return len(time)
        return max(len(self.skilled[self._machine_index.get(machine, 0)]), 1)

    def choices(self, machine: str, time: Any) -> list[tuple[int, int, Number]]:
        """The machine, the worker and the time of each option that one entry of `times` gives."""
        index = self._machine_index[machine]
        if not isinstance(time, Mapping):
            time = exact(time)
            return [(index, worker, time) for worker in self.skilled[index] or [NO_WORKER]]
        if not time:
            raise InputError(f"nobody may do it on machine {excerpt(machine)}")
        try:
            return [(index, self._index[worker], exact(own)) for worker, own in time.items()]
        except KeyError as error:
            raise unknown("worker", error.args[0], self.names) from None

    @staticmethod
    def time_of(shop: Any, machine: int, times: dict[int, Number]) -> Any:
        """An entry of `times`, from the time of each worker. Plain, where that says the same."""
        is_usual = list(times) == (shop.skilled[machine] or [NO_WORKER])
        if is_usual and len(distinct := set(times.values())) == 1:
            return distinct.pop()
        return {shop.workers[worker]: time for worker, time in times.items()}

    @staticmethod
    def skills_of(shop: Any) -> dict[str, list[str]]:
        skills: dict[str, list[str]] = {name: [] for name in shop.workers}
        for machine, workers in zip(shop.machines, shop.skilled, strict=True):
            for worker in workers:
                skills[shop.workers[worker]].append(machine)
        return {name: machines for name, machines in skills.items() if machines}

    @staticmethod
    def hashed(shop: Any) -> Hashed:
        """What the makespan depends on."""
        arrays = shop.option_workers, shop.attends_only_setups
        return Hashed(["workers"], arrays) if shop.workers else Hashed()
