"""The points of a run's Pareto front so far."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.routines.host.dominance import admit_points

Integers = NDArray[np.int64]

MOST_POINTS = 500


class Archive:
    """Each point has a place, below `MOST_POINTS`, in which its owner keeps its chromosome."""

    def __init__(self, measures: int) -> None:
        self.points = np.zeros((0, measures), np.int64)
        """[point, measure], in ticks. None dominates or repeats another."""
        self.places = np.zeros(0, np.int64)

    def offer(self, candidates: Integers) -> tuple[Integers, Integers]:
        """Returns the indices of the candidates that enter, and the places for them."""
        candidates = np.ascontiguousarray(candidates)  # numba has compiled for that layout alone
        points = np.ascontiguousarray(np.vstack([self.points, candidates]))
        places = np.append(self.places, np.zeros(len(candidates), np.int64))
        count = admit_points(points, places, len(self.places), candidates)
        kept = _thinned(points[:count])
        self.points, self.places = points[kept], places[kept]
        is_new = self.places < 0
        entrants = -1 - self.places[is_new]
        if len(entrants):
            free = np.setdiff1d(np.arange(MOST_POINTS), self.places)
            self.places[is_new] = free[: len(entrants)]
        return entrants, self.places[is_new]

    @property
    def sorted_places(self) -> Integers:
        """By the first measure, then by the second, and so on."""
        return self.places[np.lexsort(self.points.T[::-1])]


def crowding_distances(points: NDArray[Any]) -> NDArray[np.float64]:
    """Of Deb et al. (2002). The least and the largest of each measure are infinitely far out."""
    distances = np.zeros(len(points))
    for values in points.T:
        order = values.argsort(kind="stable")
        ranked = values[order]
        distances[order[1:-1]] += (ranked[2:] - ranked[:-2]) / max(ranked[-1] - ranked[0], 1)
        distances[order[[0, -1]]] = np.inf
    return distances


def _thinned(points: Integers) -> Integers:
    """The indices that stay, when the most crowded point is dropped again and again."""
    kept = np.arange(len(points))
    while len(kept) > MOST_POINTS:
        kept = np.delete(kept, crowding_distances(points[kept]).argmin())
    return kept
