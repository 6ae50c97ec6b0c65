"""Setup tables: one shape for every kind of class, and which of its cells a schedule can use."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model import limits
from gpu_fjsp.model.parts import OTHER_MACHINES, SETUP_CLASSES, SETUP_MODES, Job, Setups
from gpu_fjsp.model.ticks import Times

if TYPE_CHECKING:
    from gpu_fjsp.model.instance import Instance

Integers = NDArray[np.int64]


class WrittenSetups:
    """Setups as the user gave them, validated. A shop without any has a single class."""

    def __init__(
        self,
        setups: Setups | None,
        jobs: Sequence[Job],
        machine_index: Mapping[str, int],
        round_to: int | None,
    ) -> None:
        self.by = setups.by if setups else None
        setups = setups or Setups({})
        if setups.mode not in SETUP_MODES:
            raise unknown("setup mode", setups.mode, SETUP_MODES)
        if setups.by not in SETUP_CLASSES:
            raise unknown("kind of setup class", setups.by, SETUP_CLASSES)
        self.mode, self.families = setups.mode, tuple(setups.families)
        self.operation_class, self._classes = self._classify(jobs)

        fallback = OTHER_MACHINES if OTHER_MACHINES in setups.machines else None
        self._sources = [name if name in setups.machines else fallback for name in machine_index]
        limits.SETUP_CELLS.enforce(len(set(self._sources)) * self._classes**2)
        self._written: dict[str | None, list[Times | None]] = {None: [None, None]}
        for name, table in setups.machines.items():
            if name != OTHER_MACHINES and name not in machine_index:
                with located("setups"):
                    raise unknown("machine", name, machine_index)
            with located(f"setups of machine {excerpt(name)}"):
                self._written[name] = [
                    self._read("matrix", table.matrix, 2, round_to),
                    self._read("start row", table.initial, 1, round_to),
                ]
        parts = [part for table in self._written.values() for part in table if part]
        self.decimals = max((part.decimals for part in parts), default=0)

    def _classify(self, jobs: Sequence[Job]) -> tuple[Integers, int]:
        lengths = [len(job.operations) for job in jobs]
        families = [operation.family for job in jobs for operation in job.operations]
        if self.by == "family":
            return self._classify_by_family(families), len(self.families)
        if self.families or any(family is not None for family in families):
            raise InputError('families are given, but there are no setups by "family"')
        if self.by == "job":
            return np.repeat(np.arange(len(jobs)), lengths), len(jobs)
        if self.by == "operation":
            return np.arange(len(families)), len(families)
        return np.zeros(len(families), dtype=np.int64), 1

    def _classify_by_family(self, families: list[str | None]) -> Integers:
        index = {family: number for number, family in enumerate(self.families)}
        if len(index) < len(self.families):
            raise InputError("a family is listed twice")
        classes = []
        for family in families:
            if family is None:
                raise InputError("setups are by family, so every operation needs a family")
            if family not in index:
                raise unknown("family", family, index)
            classes.append(index[family])
        return np.array(classes)

    def _read(self, title: str, values: Any, axes: int, round_to: int | None) -> Times | None:
        if values is None:
            return None
        shape = (self._classes,) * axes
        cells = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
        if cells.shape != shape:
            size = " × ".join(map(str, shape))
            raise InputError(f"the {title} must hold {size} numbers, counted by {self.by}")
        return Times(cells, round_to)

    def tables(self, decimals: int) -> tuple[Integers, Integers]:
        """The distinct tables in order of first use, and each machine's index into them."""
        shape = (self._classes + 1, self._classes)
        distinct: dict[bytes, int] = {}
        index_of = {}
        for source in dict.fromkeys(self._sources):
            table = np.zeros(shape, dtype=np.int64)
            for rows, part in zip((table[:-1], table[-1]), self._written[source], strict=True):
                if part:
                    rows[:] = part.ticks(decimals)
            index_of[source] = distinct.setdefault(table.tobytes(), len(distinct))
        tables = np.frombuffer(b"".join(distinct), dtype=np.int64).reshape(-1, *shape)
        return tables, np.array([index_of[source] for source in self._sources])


def setup_extremes(instance: Instance, *, usable_only: bool) -> tuple[Integers, Integers]:
    """The shortest and the longest setup that each option can meet.

    With `usable_only`, cells that no schedule can use are left out. That costs the square of the
    classes for every machine; without it, the result is looser and costs one pass over the tables.
    """
    tables, options = instance.setup_tables, instance.options
    classes = instance.operation_class[options["operation"]]
    cell = instance.machine_table[options["machine"]], classes
    shortest, longest = tables.min(axis=1)[cell], tables.max(axis=1)[cell]
    if not usable_only or not instance.has_setups:
        return shortest, longest

    for own, place, cells, usable in _cells_by_machine(instance):
        shortest[own] = cells.min(axis=0, where=usable, initial=2**62)[place]
        longest[own] = cells.max(axis=0, where=usable, initial=0)[place]
    return shortest, longest


@lru_cache(maxsize=8)
def affordable_extremes(instance: Instance) -> tuple[Integers, Integers]:
    """`setup_extremes`, of the usable cells only unless those would take long to sort out."""
    cells = instance.machine_count * instance.setup_tables[0].size
    return setup_extremes(instance, usable_only=cells <= 20_000_000)


def has_shortcuts(instance: Instance) -> bool:
    """Whether an operation put between two others can bring the second forward: the setups then
    break the triangle inequality by more than its time. False where it would take long to tell."""
    if (
        not instance.has_setups
        or instance.machine_count * instance.setup_tables.shape[2] ** 3 > 10**8
    ):
        return False
    for own, place, cells, usable in _cells_by_machine(instance):
        steps = np.where(usable, cells, 2**60)
        for between, time in set(zip(place, instance.options["time"][own], strict=True)):
            if (usable & (cells > steps[:, between, None] + time + steps[between])).any():
                return True
    return False


def _cells_by_machine(instance: Instance) -> Iterator[tuple[NDArray[Any], ...]]:
    """For each machine: its options; their places among the classes that it can run; its table cut
    down to those classes and the start row; and which of those cells a schedule can use."""
    machines = instance.options["machine"]
    classes = instance.operation_class[instance.options["operation"]]
    by_machine = np.argsort(machines, kind="stable")
    for own in np.split(by_machine, np.flatnonzero(np.diff(machines[by_machine])) + 1):
        present, place, repeats = np.unique(classes[own], return_inverse=True, return_counts=True)
        usable = np.ones((len(present) + 1, len(present)), dtype=bool)
        np.fill_diagonal(usable, repeats > 1)
        if instance.setup_by == "operation":
            job = instance.operation_job[present]
            usable[:-1] &= (job[:, None] != job) | (present[:, None] < present)
        table = instance.setup_tables[instance.machine_table[machines[own[0]]]]
        yield own, place, table[np.ix_(np.append(present, -1), present)], usable
