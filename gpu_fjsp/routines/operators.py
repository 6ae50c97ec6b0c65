"""The operators on one chromosome, with the memory and the time that each takes.

`kernels/operators/` explains them. Each does one task of a `Breeding`, or of a `Converting`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_fjsp.routines.features import ALL_FEATURES
from gpu_fjsp.routines.host import breeding
from gpu_fjsp.routines.jit import Compiled
from gpu_fjsp.routines.packing import Sizes

SHORTEST, LONGEST = 1, -1
"""The rules of `by_rule`."""

_HEAP_WORDS = 3
"""For each strand."""
_BUCKETS = 2
"""For each row that is sorted."""
_DISPATCH_CANDIDATES = 8
_DISPATCH_VISITS = 320
"""For each operation, in all passes."""
_CLEARED_PER_VISIT = 8
"""To clear so many options of a state takes as long as to look at one."""
_VISITS_PER_OPEN_OPTION = 4
_ROUTE_WORDS = 6


def _two_passes(sizes: Sizes) -> int:
    return 2 * sizes.operations


def _gap_visits(sizes: Sizes) -> int:
    """Each gap of a machine may be tried with each gap of a worker."""
    of_worker = sizes.operations // sizes.workers + 1 if sizes.workers else 1
    return sizes.operations * (sizes.operations // sizes.machines + 2) * of_worker


def _step_visits(sizes: Sizes) -> int:
    open_options = sizes.options * sizes.strands // sizes.operations
    return sizes.options // _CLEARED_PER_VISIT + _VISITS_PER_OPEN_OPTION * open_options


class Operator(NamedTuple):
    source: str
    name: str
    scratch_words: Callable[[Sizes], int]
    visits: Callable[[Sizes], int] = _two_passes
    """About how many rows or options one task looks at."""
    in_python: Compiled | None = None
    """What the host runs in the kernel's place."""


def _floor(sizes: Sizes) -> int:
    return sizes.floor_words(ALL_FEATURES, keeps_next_operations=True)


def _mending(sizes: Sizes) -> int:
    """For `restore_precedence`. It uses the words again that its caller is done with."""
    return sizes.operations + 4 * sizes.strands


at_random = Operator("construct", "at_random", _mending)
by_rule = Operator(
    "construct",
    "by_rule",
    lambda sizes: _floor(sizes) + _HEAP_WORDS * sizes.strands,
    lambda sizes: 2 * sizes.operations * sizes.strands.bit_length() + sizes.options,
)
greedily = Operator(
    "construct",
    "greedily",
    lambda sizes: _floor(sizes) + sizes.strands + sizes.options,
    lambda sizes: sizes.strands * sizes.tried_options,
)
by_dispatch = Operator(
    "dispatch",
    "by_dispatch",
    lambda sizes: (
        3 * sizes.operations
        + (_HEAP_WORDS + 5) * sizes.strands
        + sizes.workers
        + 4 * sizes.machines
        + _DISPATCH_CANDIDATES
    ),
    lambda sizes: _DISPATCH_VISITS * sizes.operations,
)

clone = Operator("breed", "clone_first", lambda sizes: 0)
order_crossover = Operator(
    "breed",
    "order_crossover",
    lambda sizes: sizes.operations + 1 + _mending(sizes),
    in_python=breeding.order_crossover,
)
job_crossover = Operator("breed", "job_crossover", _mending, in_python=breeding.job_crossover)
balance_mutation = Operator(
    "breed",
    "balance_mutation",
    lambda sizes: sizes.machines + sizes.operations,
    in_python=breeding.balance_mutation,
)
shake = Operator("breed", "shake", lambda sizes: 0, in_python=breeding.shake)

restore_start_order = Operator(
    "start_order",
    "restore_start_order",
    lambda sizes: _floor(sizes) + (4 + _BUCKETS) * sizes.operations,
)
fingerprint = Operator("start_order", "fingerprint", lambda sizes: sizes.machines + sizes.workers)
distance = Operator("start_order", "distance", lambda sizes: 2 * sizes.operations)

FROM_VECTORS: dict[np.dtype, Operator] = {
    np.dtype(name): Operator("encodings", f"from_vectors_{name}", _mending)
    for name in ("int32", "int64")
}
from_keys = Operator(
    "encodings", "from_keys", lambda sizes: (2 + _BUCKETS) * sizes.operations + _mending(sizes)
)
fill_gaps = Operator(
    "gaps",
    "fill_gaps",
    lambda sizes: 10 * sizes.operations + sizes.machines + sizes.workers,
    _gap_visits,
)

step_episodes = Operator("environment", "step_episodes", lambda sizes: 0, _step_visits)
"""Its context is a `Stepping`."""
by_priority = Operator(
    "rules",
    "by_priority",
    lambda sizes: _floor(sizes) + (1 + _ROUTE_WORDS) * sizes.strands,
    lambda sizes: sizes.strands * sizes.options,
)
"""Its context is a `Dispatching`, and only the host has it."""
