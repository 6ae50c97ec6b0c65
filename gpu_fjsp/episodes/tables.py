"""What no step changes of a shop, as arrays for a policy's network."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.jobs import NEVER_DUE


@dataclass(frozen=True)
class ShopTables:
    """The fixed tables of each copy's shop, on the environment's device.

    Indices count from 0 within the shop, and times are in its unit. Beyond a copy's own counts,
    its rows hold 0.

    Attributes:
        shop: [copy]: its place in `Environment.instances`.
        job_count: [copy].
        machine_count: [copy].
        worker_count: [copy].
        operation_count: [copy]. It is also the number of steps in an episode.
        option_count: [copy].
        arc_count: [copy].
        option_operation: [copy, option].
        option_job: [copy, option].
        option_machine: [copy, option].
        option_worker: [copy, option]: -1 where it needs none.
        option_time: [copy, option]: its processing time, before any learning.
        operation_job: [copy, operation].
        arcs: [copy, arc, 2]: an operation, and one that waits for it.
        release: [copy, job].
        due: [copy, job]: floats, with infinity for a job that has no due date.
        weight: [copy, job]: floats.
    """

    shop: Any
    job_count: Any
    machine_count: Any
    worker_count: Any
    operation_count: Any
    option_count: Any
    arc_count: Any
    option_operation: Any
    option_job: Any
    option_machine: Any
    option_worker: Any
    option_time: Any
    operation_job: Any
    arcs: Any
    release: Any
    due: Any
    weight: Any


def shop_tables(shops: Sequence[Instance]) -> ShopTables:
    """On the host, with one copy of each."""
    each = [vars(_of_one(shop, place)) for place, shop in enumerate(shops)]
    return ShopTables(**{name: _stacked([one[name] for one in each]) for name in each[0]})


def _of_one(shop: Instance, place: int) -> ShopTables:
    options, precedence = shop.options, shop.precedence
    return ShopTables(
        shop=place,
        job_count=shop.job_count,
        machine_count=shop.machine_count,
        worker_count=len(shop.workers),
        operation_count=shop.operation_count,
        option_count=len(options),
        arc_count=len(precedence.before),
        option_operation=options["operation"],
        option_job=options["job"],
        option_machine=options["machine"],
        option_worker=shop.option_workers,
        option_time=shop.time(options["time"]),
        operation_job=shop.operation_job,
        arcs=np.column_stack([precedence.before, precedence.after]),
        release=shop.time(shop.release),
        due=np.where(shop.due == NEVER_DUE, np.inf, shop.time(shop.due)),
        weight=shop.weights / 10**shop.weight_decimals,
    )


def _stacked(rows: list[Any]) -> NDArray[Any]:
    """Integers get 64 bits, which PyTorch asks of an index."""
    if np.isscalar(rows[0]):
        return np.array(rows, np.int64)
    dtype = np.result_type(np.int64, *{row.dtype for row in rows})
    table = np.zeros((len(rows), max(map(len, rows)), *rows[0].shape[1:]), dtype)
    for padded, row in zip(table, rows, strict=True):
        padded[: len(row)] = row
    return table
