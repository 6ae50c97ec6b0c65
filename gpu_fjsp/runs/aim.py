"""What local searches minimise: a weighted sum of the measures, steeper above their caps."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.model.measures import ALL_MEASURES

Integers = NDArray[np.int64]

NO_CAP = 2**62


class Aims(NamedTuple):
    """One for each search, in any shape. Its fields are fields of `SEARCH` too."""

    weights: Integers
    """[..., measure]"""
    caps: Integers
    """[..., measure]"""
    steepness: Integers
    bound: Integers
    """A search that reaches this cost stops."""

    @classmethod
    def plain(cls, weights: ArrayLike, bounds: Integers) -> "Aims":
        return cls(
            np.array(weights), np.full(np.shape(weights), NO_CAP), np.zeros_like(bounds), bounds
        )

    def picked(self, index: Any) -> "Aims":
        return Aims(*(array[index] for array in self))

    def cost(self, measures: Integers) -> Integers:
        """Of [..., measure]. The vectors may end after the last measure that has a weight."""
        count = measures.shape[-1]
        excess = np.maximum(measures - self.caps[..., :count], 0) * self.steepness[..., None]
        return ((measures + excess) * self.weights[..., :count]).sum(axis=-1)

    @property
    def search_fields(self) -> dict[str, Any]:
        weighted = (self.weights > 0) @ (1 << np.arange(ALL_MEASURES))
        return {**self._asdict(), "weighted": weighted}
