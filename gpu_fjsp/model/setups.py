"""Setup tables: one shape for every kind of class."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model import limits
from gpu_fjsp.model.digests import Hashed
from gpu_fjsp.model.parts import OTHER_MACHINES, SETUP_CLASSES, SETUP_MODES, Job, Setups, SetupTable
from gpu_fjsp.model.ticks import Times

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

    @staticmethod
    def of(shop: Any) -> Setups | None:
        """An instance's, in the user's unit."""
        if shop.setup_by is None:
            return None
        tables = [SetupTable(table[:-1], table[-1]) for table in shop.time(shop.setup_tables)]
        commonest, users = Counter(shop.machine_table.tolist()).most_common(1)[0]
        machines = {
            (OTHER_MACHINES if table == commonest and users > 1 else machine): tables[table]
            for machine, table in zip(shop.machines, shop.machine_table, strict=True)
        }
        return Setups(machines, shop.setup_mode, shop.setup_by, shop.families)

    @staticmethod
    def hashed(shop: Any) -> Hashed:
        arrays = shop.operation_class, shop.machine_table, shop.setup_tables
        return Hashed([shop.setup_mode], arrays) if shop.has_setups else Hashed()
