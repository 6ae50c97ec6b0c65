"""Scenarios, and how a plan fares in them."""

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.model import limits
from gpu_fjsp.model.uncertainty import Noise, valid_count
from gpu_fjsp.routines.keys import Stream, valid_seed
from gpu_fjsp.routines.scenarios import drawn
from gpu_fjsp.solving.judging import portions


def scenarios(instance: InstanceLike, count: int, noise: str, seed: int = 0) -> NDArray[np.float64]:
    """Factors of the processing times, as [scenario, operation], each drawn by itself.

    Args:
        instance: An `Instance`, or what `read` takes.
        count: How many scenarios. More of them begin with the same ones.
        noise: "lognormal:CV", which has mean 1; "uniform:LOW-HIGH"; or "triangular:LOW-MODE-HIGH".
        seed: It fixes them. A run of that seed is judged in the first 2,048.
    """
    law, seed, shop = Noise.of(noise), valid_seed(seed), read(instance)
    limits.FACTORS.enforce(valid_count(count) * shop.operation_count)
    factors = np.empty((count, shop.operation_count))
    for some in portions(count, shop):
        factors[some.start : some.stop] = drawn(
            law, shop.operation_count, some, seed, Stream.SCENARIOS
        )
    return factors
