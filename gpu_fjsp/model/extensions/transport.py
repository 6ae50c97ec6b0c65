"""Transport times between machines."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import excerpt, located, unknown
from gpu_fjsp.model import limits
from gpu_fjsp.model.ticks import Number, Times, exact

Transport = Mapping[str, Mapping[str, Number]]
"""[from][to], by the machines' names."""

NOWHERE = -1
"""In place of a machine. It picks the last row of a transport table, which holds zeros."""


class WrittenTransport:
    """Transport times as the user gave them, validated."""

    def __init__(
        self, transport: Transport, machine_index: Mapping[str, int], round_to: int | None
    ) -> None:
        self._machines = len(machine_index)
        self._pairs: list[tuple[int, int]] = []
        times = []
        for source, row in transport.items():
            for target, time in row.items():
                with located(f"transport from {excerpt(source)} to {excerpt(target)}"):
                    for name in {source, target} - machine_index.keys():
                        raise unknown("machine", name, machine_index)
                    times.append(exact(time))
                self._pairs.append((machine_index[source], machine_index[target]))
        with located("transport"):
            self._times = Times(times, round_to)
        self.decimals = self._times.decimals

    def table(self, decimals: int) -> NDArray[np.int64]:
        """[from, to]; empty if no transport takes time."""
        ticks = self._times.ticks(decimals)
        if not ticks.any():
            return np.zeros((0, 0), dtype=np.int64)
        limits.TRANSPORT_MACHINES.enforce(self._machines)
        table = np.zeros((self._machines + 1, self._machines), dtype=np.int64)
        table[tuple(np.array(self._pairs).T)] = ticks
        return table

    @staticmethod
    def of(shop: Any) -> Transport:
        """An instance's that are not 0, in the user's unit."""
        rows: dict[str, dict[str, Number]] = {}
        for source, target in np.argwhere(shop.transport_table).tolist():
            time = shop.time(int(shop.transport_table[source, target]))
            rows.setdefault(shop.machines[source], {})[shop.machines[target]] = time
        return rows
