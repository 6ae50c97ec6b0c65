"""The shop that has only some of another's operations."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.parts import OTHER_MACHINES, Job, Setups, SetupTable

Integers = NDArray[np.int64]


def parts_with_only(
    shop: Any, is_kept: NDArray[np.bool_], start_rows: Mapping[int, Integers] | None = None
) -> dict[str, Any]:
    """Its jobs and setups. An operation keeps its name, and waits for what a dropped one did."""
    kept = np.flatnonzero(is_kept)
    names = {shop.job_names[job] for job in np.unique(shop.operation_job[kept])}
    jobs = [
        _job_with_only(shop, job, is_kept, names)
        for job, name in enumerate(shop.job_names)
        if name in names
    ]
    return {"jobs": jobs, "setups": setups_of(shop, kept, start_rows or {})}


def _job_with_only(shop: Any, job: int, is_kept: NDArray[np.bool_], names: set[str]) -> Job:
    written, own = shop.jobs[job], range(*shop.first_operation[job : job + 2])
    after = [name for name in written.after if name in names]
    if is_kept[own.start : own.stop].all():
        return replace(written, after=after)
    places = {one: place for place, one in enumerate(filter(is_kept.__getitem__, own), 1)}
    branches = any(one in shop.precedence.of_operations for one in own)
    steps = [
        replace(
            written.operations[one - own.start],
            name=shop.operation_names.get(one, str(one - own.start + 1)),
            after=_kept_predecessors(shop, one, own, places) if branches else None,
        )
        for one in places
    ]
    return replace(written, operations=steps, after=after)


def _kept_predecessors(shop: Any, operation: int, own: range, places: dict[int, int]) -> list[int]:
    seen: set[int] = set()
    unseen = [operation]
    while unseen:
        earlier = {one for one in shop.precedence.predecessors[unseen.pop()] if one in own} - seen
        seen |= earlier
        unseen += earlier - places.keys()
    return sorted(places[one] for one in seen & places.keys())


def setups_of(shop: Any, operations: Integers, start_rows: Mapping[int, Integers]) -> Setups | None:
    """For some of the operations. Some machines get other start rows, in ticks for every class."""
    if shop.setup_by is None:
        return None
    classes = np.unique(shop.operation_class[operations])
    if shop.setup_by == "family":
        classes = np.arange(len(shop.families))
    matrices = [shop.time(table[np.ix_(classes, classes)]) for table in shop.setup_tables]
    rows: Iterable[Integers] = (
        start_rows.get(machine, shop.setup_tables[table, -1])
        for machine, table in enumerate(shop.machine_table)
    )
    shared: dict[tuple[int, bytes], list[str]] = {}
    tables = {}
    for name, table, row in zip(shop.machines, shop.machine_table, rows, strict=True):
        tables[name] = SetupTable(matrices[table], shop.time(row[classes]))
        shared.setdefault((table, row.tobytes()), []).append(name)
    commonest = max(shared.values(), key=len)
    tables[OTHER_MACHINES] = tables[commonest[0]]
    for name in commonest:  # each table that is listed takes memory
        del tables[name]
    return Setups(tables, shop.setup_mode, shop.setup_by, shop.families)
