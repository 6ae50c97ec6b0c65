"""The critical paths of one schedule in many scenarios."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.checking.demands import NO_LINE, Demands

Times = NDArray[np.int64]
"""[line, scenario]"""


def critical_machines(
    demands: Demands, starts: Times, ends: Times, makespans: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """[machine, scenario]: whether it has a line on a chain that leads to the makespan.

    Each line of a chain is one that held the next back last. Lines are in an order of decoding.
    """
    shop, lines = demands.instance, demands.lines
    left = ends + shop.waits[lines.operation, None]
    is_critical = left == makespans
    arcs: list[list[int]] = [[] for _ in left]
    for earlier, later in demands.arcs.T.tolist():
        arcs[later].append(earlier)
    for line in reversed(range(len(left))):
        if is_critical[line].any():
            for earlier, was_last in _holds(demands, line, arcs[line], starts, ends):
                is_critical[earlier] |= is_critical[line] & was_last
    machines = np.zeros((shop.machine_count, left.shape[1]), bool)
    np.logical_or.at(machines, lines.machine, is_critical)
    return machines


def _holds(
    demands: Demands, line: int, awaited: list[int], starts: Times, ends: Times
) -> list[tuple[int, Any]]:
    """The lines that it waits for, each with the scenarios in which it was the last to let go."""
    shop, lines = demands.instance, demands.lines
    machine, job = lines.machine[line], demands.job[line]
    calendar, setup = demands.setting_up.of(line), demands.setup[line]

    def set_up(free: Any) -> Any:
        if shop.setup_mode == "attached":
            return free
        return calendar.finished(free, setup) if shop.break_mode == "pause" else free + setup

    holds = []
    for earlier in awaited:
        travel = shop.transport_table[lines.machine[earlier], machine] if shop.has_transport else 0
        holds.append((earlier, ends[earlier] + shop.waits[lines.operation[earlier]] + travel))
    if (earlier := demands.machine_before[line]) != NO_LINE:
        holds.append((earlier, set_up(ends[earlier])))
    if (earlier := demands.worker_before[line]) != NO_LINE:
        holds.append((earlier, set_up((ends if demands.stays_on[earlier] else starts)[earlier])))

    free = shop.machine_ready[machine]
    if line in demands.by_worker:
        free = max(free, shop.past.worker_free[lines.worker[line]])
    arrival = demands.arrival[line] if demands.job_before[line] == NO_LINE else shop.release[job]
    last = max(arrival, set_up(free))
    for _, until in holds:
        last = np.maximum(last, until)
    return [(earlier, until == last) for earlier, until in holds]
