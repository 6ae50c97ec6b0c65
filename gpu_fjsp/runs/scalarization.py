"""What local searches minimise: a weighted sum of the measures, steeper above their caps."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.model.measures import PLACES

Integers = NDArray[np.int64]

NO_CAP = 2**62


class Scalarization(NamedTuple):
    """One for each search, in any shape. Its fields are fields of `SEARCH` too."""

    weights: Integers
    """[..., measure]"""
    caps: Integers
    """[..., measure]"""
    steepness: Integers
    bound: Integers
    """A search that reaches this cost stops."""

    @classmethod
    def plain(cls, weights: ArrayLike, bounds: Integers) -> "Scalarization":
        return cls(
            np.array(weights), np.full(np.shape(weights), NO_CAP), np.zeros_like(bounds), bounds
        )

    def picked(self, index: Any) -> "Scalarization":
        return Scalarization(*(array[index] for array in self))

    def cost(self, measures: Mapping[str, Integers]) -> Integers:
        """Those without a weight may be left out."""
        values, places = np.stack([*measures.values()], -1), [PLACES[name] for name in measures]
        excess = np.maximum(values - self.caps[..., places], 0) * self.steepness[..., None]
        return ((values + excess) * self.weights[..., places]).sum(axis=-1)

    @property
    def search_fields(self) -> dict[str, Any]:
        weighted = (self.weights > 0) @ (1 << np.arange(len(PLACES)))
        return {**self._asdict(), "weighted": weighted}
