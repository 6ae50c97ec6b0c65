"""Setups from a column with each operation's own, whatever came before."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.formats.sheets.building.setups import class_labels
from gpu_fjsp.model import limits
from gpu_fjsp.model.parts import OTHER_MACHINES, Job, Setups, SetupTable
from gpu_fjsp.model.ticks import Number

Own = tuple[tuple[str, Number], ...]
"""An operation's setup on each machine, or on all."""

_MOST_OWN_CLASSES = 300
"""Beyond so many operations, those with equal setups share a class, to keep the tables small."""


def with_own_setups(
    jobs: Sequence[Job], own: Sequence[Mapping[str, Number]], mode: str
) -> tuple[list[Job], Setups]:
    """`own` is each operation's setup by machine."""
    rows = _rows_of(own)
    is_shared = len(rows) > _MOST_OWN_CLASSES
    classes = list(dict.fromkeys(rows)) if is_shared else rows
    machines = sorted({machine for row in classes for machine, _ in row})
    limits.SETUP_CELLS.enforce(len(machines) * len(classes) ** 2)
    tables = {}
    for machine in machines:
        times = [dict(row).get(machine, 0) for row in classes]
        is_whole = all(isinstance(time, int) for time in times)
        initial = np.array(times, np.int64 if is_whole else object)
        tables[machine] = SetupTable(np.tile(initial, (len(classes), 1)), initial)
    if not is_shared:
        return list(jobs), Setups(tables, mode, "operation")

    names = {row: _class_name(row) for row in classes}
    return _in_families(jobs, map(names.get, rows)), Setups(
        tables, mode, "family", [*names.values()]
    )


def with_added_setups(
    jobs: Sequence[Job], own: Sequence[Mapping[str, Number]], setups: Setups
) -> tuple[list[Job], Setups]:
    """Operations share a family where they have one class in the `setups`, and the same `own`."""
    labels = list(setups.families) or class_labels(jobs, setups.by)
    places = {label: place for place, label in enumerate(labels)}
    listed = (
        places.get(step.family or "", 0) if setups.families else number
        for number, job in enumerate(jobs)
        for step in job.operations
    )
    bases = range(len(own)) if setups.by == "operation" else listed
    keys = list(zip(bases, _rows_of(own), strict=True))
    names = {key: f"{labels[key[0]]}, {_class_name(key[1])}" for key in keys}
    names |= {(base, ()): label for base, label in enumerate(setups.families)}  # for what is gone
    classes, rows = [base for base, _ in names], [dict(row) for _, row in names]
    machines = {*setups.machines, *(machine for row in rows for machine in row)}
    limits.SETUP_CELLS.enforce(len(machines) * len(names) ** 2)

    def table_of(machine: str) -> SetupTable:
        added = [row.get(machine, row.get(OTHER_MACHINES, 0)) for row in rows]
        cells: Any = np.tile(np.array(added, object), (len(rows) + 1, 1))
        if table := setups.machines.get(machine, setups.machines.get(OTHER_MACHINES)):
            cells += np.vstack([table.matrix[classes], table.initial])[:, classes]
        return SetupTable(cells[:-1], cells[-1])

    tables = {machine: table_of(machine) for machine in sorted(machines)}
    combined = Setups(tables, setups.mode, "family", [*names.values()])
    return _in_families(jobs, map(names.get, keys)), combined


def _rows_of(own: Sequence[Mapping[str, Number]]) -> list[Own]:
    rows = [tuple(sorted(setups.items())) for setups in own]
    if any(len(set(setups.values())) > 1 for setups in own):
        return rows
    return [((OTHER_MACHINES, row[0][1] if row else 0),) for row in rows]


def _in_families(jobs: Sequence[Job], families: Iterable[str | None]) -> list[Job]:
    left = iter(families)
    return [
        replace(job, operations=[replace(one, family=next(left)) for one in job.operations])
        for job in jobs
    ]


def _class_name(row: Own) -> str:
    parts = (spell(time) + f" on {machine}" * (machine != OTHER_MACHINES) for machine, time in row)
    return f"setup {', '.join(parts)}"
