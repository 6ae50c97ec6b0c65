"""The reports of a shop, validated, and which operations they set aside."""

from collections.abc import Mapping
from dataclasses import astuple, replace
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model.digests import Hashed
from gpu_fjsp.model.extensions.clock import in_unit, parse_date
from gpu_fjsp.model.progress import ALL, MOMENTS, Progress, Status
from gpu_fjsp.model.ticks import exact, rounded, signed


class Reports:
    """A shop with all the operations that it lists, and the progress of some."""

    def __init__(self, listed: Any, written: Mapping[int, Any], round_to: int | None) -> None:
        self.listed = listed
        """An `Instance` that has no reports itself."""
        self.of: dict[int, Progress] = {}
        """By operation of `listed`. Times are numbers."""
        for operation, progress in written.items():
            try:
                self.of[operation] = self._validated(progress, round_to)
            except InputError as error:
                raise InputError(f"{listed.label(operation)}, progress: {error}") from None
        self.is_done = self.having(Status.DONE)
        self.is_held = self._with_all_that_wait(self.having(Status.HOLD)) & ~self.is_done

    def having(self, status: Status) -> NDArray[np.bool_]:
        has = np.zeros(self.listed.operation_count, bool)
        has[[one for one, progress in self.of.items() if progress.status == status]] = True
        return has

    @property
    def is_left(self) -> NDArray[np.bool_]:
        return ~(self.is_done | self.is_held)

    @property
    def bind(self) -> bool:
        """Whether they say more of a first plan than which operations it has."""
        shop = self.listed
        leaves_traces = shop.has_setups or shop.learning or shop.has_transport or shop.has_waits
        may_be_over = np.ones(shop.operation_count, bool)
        may_be_over[list(self.of)] = False
        may_be_over[[one for one, own in self.of.items() if own.remaining is not None]] = True
        before, after = shop.precedence.before, shop.precedence.after
        return bool(
            (leaves_traces and self.is_done.any())
            or (self.is_done[after] & may_be_over[before]).any()
            or self.having(Status.RUNNING).any()
            or not self.is_left.any()
        )

    @property
    def hashed(self) -> Hashed:
        facts = [[one, *(_plain(item) for item in astuple(own))] for one, own in self.of.items()]
        return Hashed([self.listed.digest, facts])

    def _with_all_that_wait(self, operations: NDArray[np.bool_]) -> NDArray[np.bool_]:
        precedence = self.listed.precedence
        for operation in precedence.order.tolist() if operations.any() else ():
            operations[operation] |= operations[precedence.predecessors[operation]].any()
        return operations

    def _validated(self, progress: Any, round_to: int | None) -> Progress:
        if not isinstance(progress, Progress):
            raise InputError(f"it must be a Progress, not {excerpt(progress)}")
        for kind, names in (("machine", self.listed.machines), ("worker", self.listed.workers)):
            if (name := getattr(progress, kind)) is not None and name not in names:
                raise unknown(kind, name, names)
        times: dict[str, Any] = {}
        for key in (key for key in MOMENTS if getattr(progress, key) is not None):
            with located(key):
                times[key] = rounded(self._moment(getattr(progress, key)), round_to)
        if list(times.values()) != sorted(times.values()):
            raise InputError("its setup start, start and end are not in that order")
        if "end" in times and progress.status == Status.RUNNING:
            raise InputError("it is running, so it has no end yet; give what is remaining")
        if times and progress.status in (Status.NOT_STARTED, Status.OPEN):
            raise InputError(f"it has times, but its status is {progress.status}")
        if progress.remaining not in (None, ALL):
            with located("remaining"):
                times["remaining"] = rounded(exact(progress.remaining), round_to)
        return replace(progress, **times) if times else progress

    def _moment(self, value: Any) -> Any:
        clock = self.listed.clock
        if clock is None or not isinstance(value, str | datetime):
            return signed(value)
        return in_unit(round((parse_date(value) - clock.origin).total_seconds()), clock.unit)


def _plain(item: Any) -> Any:
    return item if item is None or isinstance(item, str) else float(item)
