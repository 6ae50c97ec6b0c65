"""The setup and the processing that a shop asks of a row, given what its machine did before."""

from typing import Any

import numpy as np

from gpu_fjsp.model.extensions.learning import factor_at, learned
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.replanning.offers import staff, stand_in


def time_of(shop: Instance, row: Any, count: int) -> int | None:
    """None if the shop does not offer its machine and worker. It follows `count` operations."""
    if row.operation is None or row.machine is None or row.worker is None:
        return None
    worker = stand_in(shop, row.operation, row.machine, row.worker)
    time = staff(shop, row.operation, row.machine).get(worker)
    return time if time is None else with_learning(shop, time, count)


def setup_of(shop: Instance, row: Any, setups: Any, count: int) -> int:
    """`setups` is the row of its machine's table that holds."""
    setup = int(setups[shop.operation_class[row.operation]])
    return with_learning(shop, setup, count) if shop.learning and shop.learning.setups else setup


def setups_after(shop: Instance, machine: int, setup_class: int) -> Any:
    return shop.setup_tables[shop.machine_table[machine], setup_class]


def with_learning(shop: Instance, ticks: int, count: int) -> int:
    if shop.learning is None:
        return ticks
    return int(learned(np.int64(ticks), factor_at(shop.learning.rate, int(count) + 1)))
