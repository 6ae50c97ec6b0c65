"""The host's side of the addressed random numbers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.routines.plumbing import fill_keys

Keys = NDArray[np.uint64]

MAX_SEED = 2**63 - 1


def valid_seed(seed: object) -> int:
    if (
        isinstance(seed, bool)
        or not isinstance(seed, int | np.integer)
        or not 0 <= seed <= MAX_SEED
    ):
        raise InputError(f"a seed is a whole number from 0 to 2^63 - 1, not {excerpt(seed)}")
    return int(seed)


def keys_for(seeds: ArrayLike, generation: int, purpose: int, individuals: int) -> Keys:
    """A key for each [seed, individual]. It depends on its address alone."""
    roots = np.array(seeds, dtype=np.uint64, ndmin=1)
    keys = np.empty((len(roots), individuals), dtype=np.uint64)
    fill_keys(roots, generation, purpose, keys)
    return keys


def below(keys: Keys, limit: ArrayLike) -> NDArray[np.int64]:
    """A number from 0 to `limit` − 1 for each key, as `draw` in the kernels gives it."""
    return (keys >> np.uint64(32)).view(np.int64) * np.asarray(limit) >> 32


def happens(keys: Keys, probability: float) -> NDArray[np.bool_]:
    return (keys >> np.uint64(32)) < round(probability * 2**32)


def derived_seed(seed: int, number: int) -> int:
    """For one of the runs within a run."""
    return int(keys_for(seed, number, purpose=0, individuals=1)[0, 0] >> 1)
