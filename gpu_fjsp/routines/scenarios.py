"""Drawing scenarios, and packing them and their shops for `kernels/scenarios/`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.extensions.learning import FACTOR_BITS
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.stretching import FINER
from gpu_fjsp.model.uncertainty import EDGE, Noise
from gpu_fjsp.routines.keys import Stream, keys_for
from gpu_fjsp.routines.packing import Sizes, tables_of
from gpu_fjsp.routines.records import LANES, Array, Tables

Factors = NDArray[np.float64]
"""[scenario, operation]"""

_MACHINE_NUMBERS = 3


class Trials(NamedTuple):
    """This and the next three are the structs of their names in `scenarios.cu`."""

    tables: Tables
    searches: Array
    genes: Array
    factors: Array
    chromosomes: int
    blocks: int


class Playing(NamedTuple):
    trials: Trials
    values: Array
    times: Array
    measures: int
    details: bool
    row_time: int


class Summing(NamedTuple):
    values: Array
    sums: Array
    pitch: int
    scenarios: int
    worst: int


class Annealing(NamedTuple):
    trials: Trials
    exponentials: Array
    round: int
    round_steps: int
    worst: int


def drawn(noise: Noise, operations: int, scenarios: range, seed: int, stream: Stream) -> Factors:
    """A scenario depends on its seed, its stream and its number alone."""
    return noise.quantiles(_probabilities(operations, scenarios, seed, stream))


def drawn_evenly(noise: Noise, operations: int, count: int, seed: int, stream: Stream) -> Factors:
    """Each block is a Latin hypercube: an operation has a factor from each of its quantiles."""
    scenarios = range(blocks_for(count) * LANES)
    draws = _probabilities(operations, scenarios, seed, stream).reshape(-1, LANES, operations)
    within = draws * 2**16 % 1  # the lower bits, which the order does not tell
    strata = draws.argsort(axis=1, kind="stable")
    probabilities = ((strata + within) / LANES).clip(EDGE, 1 - EDGE)
    return noise.quantiles(probabilities.reshape(-1, operations)[:count])


def _probabilities(operations: int, scenarios: range, seed: int, stream: Stream) -> Factors:
    roots = keys_for(seed, 0, stream, scenarios.stop)[0, scenarios.start :]
    bits = keys_for(roots, 0, stream, operations) >> np.uint64(32)
    return bits * 2.0**-32 + EDGE


def blocks_for(scenarios: int) -> int:
    return -(-scenarios // LANES)


def packed_factors(factors: Factors) -> NDArray[np.uint32]:
    """As [block, operation, whole or fraction, lane]. The first block fills up the last."""
    count, operations = factors.shape
    filled = factors[np.arange(blocks_for(count) * LANES) % count]
    whole_numbers = np.rint(filled * 2**FACTOR_BITS).astype(np.uint64)
    halves = np.stack(
        [whole_numbers >> np.uint64(FACTOR_BITS), whole_numbers], dtype=np.uint32, casting="unsafe"
    )
    return np.ascontiguousarray(halves.reshape(2, -1, LANES, operations).transpose(1, 3, 0, 2))


def unpacked_factors(packed: NDArray[np.uint32], operations: int) -> NDArray[np.int64]:
    """As whole numbers, [operation, scenario]."""
    whole, fraction = (
        packed.reshape(-1, operations, 2, LANES).astype(np.int64).transpose(2, 1, 0, 3)
    )
    return (whole << FACTOR_BITS | fraction).reshape(operations, -1)


def tables_for(shop: Instance, longest: Instance) -> Tables:
    """Those of the `stretched` shop, with the nominal times."""
    tables = tables_of(longest)
    options = tables.options.copy()
    options["time"] = shop.options["time"] * FINER
    return tables._replace(options=options)


def scenario_words(sizes: Sizes) -> int:
    """Of `Floors`, with all that they may keep."""
    rows = 2 * sizes.strands + (2 + _MACHINE_NUMBERS) * sizes.machines + 2 * sizes.workers
    return LANES * rows
