"""Skew heaps of jobs. A job is in one heap at a time, so any number of heaps share three arrays."""

from typing import NamedTuple

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.records import Array
from gpu_fjsp.routines.shop import carve

EMPTY = -1
HEAP_WORDS = 3
"""For each job."""


class Heaps(NamedTuple):
    """A heap is known by its first job: that of the least key, and of those the lowest."""

    key: Array
    left: Array
    right: Array


@routine
def heaps_in(scratch: Array, jobs: int) -> tuple[Heaps, Array]:
    key, scratch = carve(scratch, jobs)
    left, scratch = carve(scratch, jobs)
    right, scratch = carve(scratch, jobs)
    return Heaps(key, left, right), scratch


@routine
def pushed(heaps: Heaps, first: int, job: int, key: int) -> int:
    heaps.key[job] = key
    heaps.left[job] = heaps.right[job] = EMPTY
    return _merged(heaps, first, job)


@routine
def popped(heaps: Heaps, first: int) -> int:
    return _merged(heaps, heaps.left[first], heaps.right[first])


@routine
def _merged(heaps: Heaps, one: int, other: int) -> int:
    if one == EMPTY or other == EMPTY:
        return max(one, other)
    first, rest = _in_order(heaps, one, other)
    parent = first
    while True:
        child = heaps.right[parent]
        heaps.right[parent] = heaps.left[parent]
        if child == EMPTY:
            heaps.left[parent] = rest
            return first
        child, rest = _in_order(heaps, child, rest)
        heaps.left[parent] = child
        parent = child


@routine
def _in_order(heaps: Heaps, one: int, other: int) -> tuple[int, int]:
    is_first = (heaps.key[one] << 32) + one < (heaps.key[other] << 32) + other
    return one if is_first else other, other if is_first else one
