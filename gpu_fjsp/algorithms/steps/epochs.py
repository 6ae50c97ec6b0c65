"""Equal shares of a run's budget, each of which starts with a new population."""

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.runs.batch import Batch

_NEARLY_ALL = 0.999
"""A run that has spent its whole budget is still in its last epoch."""


class Epochs:
    """Its arrays have an entry for each run that is still going."""

    def __init__(self, batch: Batch, share: float = 1) -> None:
        """Together they take that `share` of the budget."""
        self._share = share
        self._batch = batch
        self._count = batch.parameter("epochs")[:, 0]
        self._current = np.full(len(self._count), -1)
        self.is_new: NDArray[np.bool_]
        """Whether an epoch starts with this generation."""
        self.progress: NDArray[np.float64]
        """The share of the epoch that is over."""

    def advance(self) -> None:
        """At the start of each generation."""
        runs = self._batch.running
        epochs_spent = (
            np.minimum(self._batch.spent() / self._share, _NEARLY_ALL) * self._count[runs]
        )
        epoch, self.progress = np.divmod(epochs_spent, 1)
        self.is_new = epoch > self._current[runs]
        self._current[runs] = epoch
