"""The GA's selection."""

from typing import NamedTuple

from gpu_fjsp.routines.host.random import draw
from gpu_fjsp.routines.jit import Compiled
from gpu_fjsp.routines.records import Array

CERTAIN = 2**31
"""A probability of 1."""


class Matings(NamedTuple):
    """Each is [run, child]."""

    first: Array
    second: Array
    first_kept_row: Array
    kept_rows: Array
    is_crossed: Array


@Compiled
def draw_matings(keys: Array, parents: Array, rows: Array, crossover: int, out: Matings) -> None:
    """For each pair of children draw four of the ranked parents; the best and the worst mate."""
    size = parents.shape[1]
    for run in range(keys.shape[0]):
        for pair in range(keys.shape[1]):
            key = keys[run, pair]
            ranks = draw(key, 0, size), draw(key, 1, size), draw(key, 2, size), draw(key, 3, size)
            mates = parents[run, min(ranks)], parents[run, max(ranks)]
            cuts = draw(key, 4, rows[run, 0]), draw(key, 5, rows[run, 0])
            is_crossed = draw(key, 6, CERTAIN) < crossover
            for child in range(2 * pair, min(2 * pair + 2, size)):
                out.first[run, child] = mates[child % 2]
                out.second[run, child] = mates[1 - child % 2]
                out.first_kept_row[run, child] = min(cuts)
                out.kept_rows[run, child] = max(cuts) - min(cuts) + 1
                out.is_crossed[run, child] = is_crossed
