"""Which setups an operation can meet in some schedule."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

_MOST_CELLS_SORTED_OUT = 20_000_000
_MOST_DETOURS_TRIED = 10**8
_ENDLESS = 2**60


class Shop(Protocol):
    """The parts of an `Instance` that say so. Its constructor asks too, before it is finished."""

    options: NDArray[Any]
    operation_class: Integers
    setup_tables: Integers
    machine_table: Integers
    setup_by: str | None

    @property
    def machine_count(self) -> int: ...

    @property
    def operation_strand(self) -> Integers: ...

    @property
    def has_setups(self) -> bool: ...


def setup_extremes(instance: Shop, *, usable_only: bool) -> tuple[Integers, Integers]:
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
        shortest[own] = cells.min(axis=0, where=usable, initial=_ENDLESS)[place]
        longest[own] = cells.max(axis=0, where=usable, initial=0)[place]
    return shortest, longest


@lru_cache(maxsize=8)
def affordable_extremes(instance: Shop) -> tuple[Integers, Integers]:
    """`setup_extremes`, of the usable cells only unless those would take long to sort out."""
    cells = instance.machine_count * instance.setup_tables[0].size
    return setup_extremes(instance, usable_only=cells <= _MOST_CELLS_SORTED_OUT)


def has_shortcuts(instance: Shop) -> bool:
    """Whether an operation put between two others can bring the second forward: the setups then
    break the triangle inequality by more than its time. False where it would take long to tell."""
    detours = instance.machine_count * instance.setup_tables.shape[2] ** 3
    if not instance.has_setups or detours > _MOST_DETOURS_TRIED:
        return False
    for own, place, cells, usable in _cells_by_machine(instance):
        steps = np.where(usable, cells, _ENDLESS)
        for between, time in set(zip(place, instance.options["time"][own], strict=True)):
            if (usable & (cells > steps[:, between, None] + time + steps[between])).any():
                return True
    return False


def obeys_triangle_inequality(instance: Shop, machine: int) -> bool:
    """Whether no setup of the machine, those of the start row too, is longer than two that go by
    way of a third class. False where it would take long to tell."""
    table = instance.setup_tables[instance.machine_table[machine]]
    if table.size * len(table) > _MOST_DETOURS_TRIED:
        return False
    return all((table <= table[:, [way]] + table[way]).all() for way in range(table.shape[1]))


def _cells_by_machine(instance: Shop) -> Iterator[tuple[NDArray[Any], ...]]:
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
            strand = instance.operation_strand[present]
            usable[:-1] &= (strand[:, None] != strand) | (present[:, None] < present)
        table = instance.setup_tables[instance.machine_table[machines[own[0]]]]
        yield own, place, table[np.ix_(np.append(present, -1), present)], usable


def cheap_setup(instance: Shop) -> int:
    """The median over the classes of the shortest setup from another class, in the first table."""
    matrix = instance.setup_tables[0, :-1]
    is_change = ~np.eye(len(matrix), dtype=bool)
    shortest = np.sort(matrix.min(axis=0, where=is_change, initial=matrix.max()))
    return int(shortest[len(shortest) // 2])
