"""One machine's breaks, and the working time that they leave."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Spans = NDArray[np.int64]
"""[span, 2]: the begin and the end of half-open intervals, in ticks."""

NO_SPANS = np.zeros((0, 2), dtype=np.int64)
_NEVER = 2**62


class Calendar:
    """Its methods take one time, or an array. Working time is time less the breaks before it."""

    def __init__(self, lists: Iterable[Spans]) -> None:
        self.breaks = merged(np.vstack([NO_SPANS, *lists]))
        begins, self._ends = self.breaks.T
        self._begins = np.append(begins, _NEVER)
        self._idle = np.append(0, np.cumsum(self._ends - begins))
        """Before each break."""
        self._worked = begins - self._idle[:-1]

    def next_break(self, time: Any) -> Any:
        """The begin of the first break that is not over at that time."""
        return self._begins[np.searchsorted(self._ends, time, side="right")]

    def worked(self, time: Any) -> Any:
        passed = np.searchsorted(self._ends, time, side="right")
        return np.minimum(time, self._begins[passed]) - self._idle[passed]

    def between(self, begin: Any, end: Any) -> Any:
        """The working time."""
        return self.worked(end) - self.worked(begin)

    def resumed(self, worked: Any) -> Any:
        """When work goes on from a working time."""
        return worked + self._idle[np.searchsorted(self._worked, worked, side="right")]

    def finished(self, start: Any, work: Any) -> Any:
        """When some work is done."""
        worked = self.worked(start) + work
        return np.maximum(worked + self._idle[np.searchsorted(self._worked, worked)], start)


def merged(spans: Spans) -> Spans:
    """In order, with none empty, and with a gap between any two."""
    spans = spans[spans[:, 0] < spans[:, 1]]
    if len(spans) == 0:
        return NO_SPANS
    begins, ends = spans[np.argsort(spans[:, 0])].T
    ends = np.maximum.accumulate(ends)
    is_gap = begins[1:] > ends[:-1]
    return np.column_stack([begins[np.append(True, is_gap)], ends[np.append(is_gap, True)]])


def gaps(spans: Spans, until: int) -> Spans:
    """What the spans leave of the time from 0."""
    return merged(np.concatenate([[0], merged(spans).ravel(), [until]]).reshape(-1, 2))
