"""Which points of a Pareto front cover which. All measures are minimised."""

from gpu_fjsp.routines.jit import Compiled, helper
from gpu_fjsp.routines.records import Array


@Compiled
def admit_points(points: Array, origins: Array, count: int, candidates: Array) -> int:
    """Add each candidate that no point covers, and drop those that it covers. Returns the count.

    `origins` goes with the points. Candidate i enters with the origin −1 − i.
    """
    for index in range(candidates.shape[0]):
        candidate = candidates[index]
        if _is_covered(candidate, points, count):
            continue
        kept = 0
        for point in range(count):
            if not _covers(candidate, points[point]):
                _put(points[kept], points[point])
                origins[kept] = origins[point]
                kept += 1
        _put(points[kept], candidate)
        origins[kept] = -1 - index
        count = kept + 1
    return count


@helper
def _is_covered(candidate: Array, points: Array, count: int) -> bool:
    point = 0
    while point < count and not _covers(points[point], candidate):
        point += 1
    return point < count


@helper
def _covers(one: Array, other: Array) -> bool:
    """Whether it is no worse in any measure."""
    covers = True
    for measure in range(one.size):
        covers &= one[measure] <= other[measure]
    return covers


@helper
def _put(target: Array, source: Array) -> None:
    for measure in range(source.size):
        target[measure] = source[measure]
