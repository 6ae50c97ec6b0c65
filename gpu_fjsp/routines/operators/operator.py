"""An operator: a routine that works on one chromosome, with the memory and time it takes."""

from collections.abc import Callable
from typing import Any, NamedTuple

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.records import Array
from gpu_fjsp.routines.shop import Sizes

OperatorRoutine = Callable[[Any, int, Array], None]
"""routine(context, index, scratch) does the task of that index. Most take a `Breeding`."""


class Operator(NamedTuple):
    routine: OperatorRoutine
    scratch_words: Callable[[Sizes], int]
    visits: Callable[[Sizes], int]
    """About how many rows or options one task looks at."""


def _two_passes(sizes: Sizes) -> int:
    return 2 * sizes.operations


def operator(
    scratch_words: Callable[[Sizes], int], visits: Callable[[Sizes], int] = _two_passes
) -> Callable[[OperatorRoutine], Operator]:
    def decorate(function: OperatorRoutine) -> Operator:
        # numba's cache key is a pickle of the function. One that pickle cannot find by name
        # is pickled whole, which gives other bytes in another process.
        function.__qualname__ += ".routine"
        return Operator(routine(function), scratch_words, visits)

    return decorate
