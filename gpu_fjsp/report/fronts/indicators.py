"""Hypervolume and IGD+ of the fronts that the settings found on one instance."""

from collections.abc import Callable
from functools import cached_property

import moocore
import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.report.comparison import SharedInstance

REFERENCE = 1.1
"""The hypervolume's reference point in every measure, where each runs from 0 to 1."""


class Indicators:
    """Each measure is scaled to run from 0 to 1 over the points of all runs compared."""

    def __init__(self, shared: SharedInstance) -> None:
        self.shared = shared
        points = np.vstack([run.front for runs in shared.runs for run in runs])
        self._least = points.min(axis=0)
        span = np.ptp(points, axis=0)
        self._span = np.where(span > 0, span, 1)
        self.joint_front = moocore.filter_dominated(points)
        """The points that no run dominates."""

    @property
    def reference_point(self) -> NDArray[np.float64]:
        """In the measures' own units."""
        return self._least + REFERENCE * self._span

    @cached_property
    def hypervolume(self) -> list[NDArray[np.float64]]:
        """[setting][seed]"""
        return self._of_each_run(moocore.hypervolume, REFERENCE)

    @cached_property
    def igd_plus(self) -> list[NDArray[np.float64]]:
        """[setting][seed], to the joint front."""
        return self._of_each_run(moocore.igd_plus, self._scaled(self.joint_front))

    def _of_each_run(
        self, indicator: Callable[..., float], reference: object
    ) -> list[NDArray[np.float64]]:
        return [
            np.array([indicator(self._scaled(run.front), ref=reference) for run in runs])
            for runs in self.shared.runs
        ]

    def _scaled(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        return (points - self._least) / self._span
