"""The host's side of the addressed random numbers."""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.routines.plumbing import fill_keys

Keys = NDArray[np.uint64]

MAX_SEED = 2**63 - 1


class Stream(IntEnum):
    """What a random key is for. Seeded results depend on these numbers.

    Those that one algorithm draws from must differ. A new one takes a number of its own.
    """

    # Of any algorithm
    FIRST_POPULATION = -3
    TIME_PENALTY = -4
    WORK_PENALTY = -5
    TABU_SEARCH = -100
    DESCENT = TABU_SEARCH  # no algorithm has both
    ANNEALING = -101
    BEAM_SEARCH = -102
    JOB_ANNEALING = -103
    SWEEPS = -104
    SCENARIO_ANNEALING = -105
    SEARCHED_SCENARIOS = -200
    SCENARIOS = -201
    # Breeding: who or what kind, and then the operator's own draws
    SELECTION = 0
    VARIATION = 1
    NSGA2_CHANCE = 1
    NSGA2_VARIATION = 2
    OWN_BEST = 2
    SWARMS_BEST = 3
    SHAKE = 0
    # Directions towards a front
    PARENT = 10
    MATE = 11
    CROSSES = 12
    IS_OUTSIDE = 13
    CROSSOVER = 14
    IS_OPEN = 15
    STEEPNESS = 16
    WARMTH = 17
    PENALTY = 18
    IS_END = 19
    END = 20
    IS_RANDOM = 21
    WEIGHT = 22
    TURN = 23


def valid_seed(seed: object) -> int:
    if (
        isinstance(seed, bool)
        or not isinstance(seed, int | np.integer)
        or not 0 <= seed <= MAX_SEED
    ):
        raise InputError(f"a seed is a whole number from 0 to 2^63 - 1, not {excerpt(seed)}")
    return int(seed)


def keys_for(seeds: ArrayLike, generation: int, stream: Stream, individuals: int) -> Keys:
    """A key for each [seed, individual]. It depends on its address alone."""
    roots = np.array(seeds, dtype=np.uint64, ndmin=1)
    keys = np.empty((len(roots), individuals), dtype=np.uint64)
    fill_keys(roots, generation, stream, keys)
    return keys


def below(keys: Keys, limit: ArrayLike) -> NDArray[np.int64]:
    """A number from 0 to `limit` − 1 for each key, as `draw` in the kernels gives it."""
    return (keys >> np.uint64(32)).view(np.int64) * np.asarray(limit) >> 32


def happens(keys: Keys, probability: ArrayLike) -> NDArray[np.bool_]:
    return (keys >> np.uint64(32)) < np.rint(np.multiply(probability, 2**32))


def derived_seed(seed: int, number: int) -> int:
    """For one of the runs within a run."""
    return int(keys_for(seed, number, stream=Stream.SELECTION, individuals=1)[0, 0] >> 1)
