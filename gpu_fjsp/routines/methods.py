"""The local searches as the host sees them. `kernels/search/` has their code.

A setting is one number, or an array that is broadcast over [run, individual].
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from gpu_fjsp.routines.records import LANES, ONE

MAX_TEMPERATURE = 2**40
EXPONENTIALS = np.round(-np.log((np.arange(ONE) + 0.5) / ONE) * ONE).astype(np.int32)
"""Quantiles of the exponential distribution, which stand in for annealing's −log(random)."""


@dataclass(frozen=True)
class LocalSearch:
    """A subclass's fields are fields of `SEARCH` too."""

    source: ClassVar[str]
    steps_per_pass: ClassVar[int] = 1
    """The schedules that it costs in one pass over the rows."""

    steps: ArrayLike
    """The most schedules that it may cost."""


@dataclass(frozen=True)
class Tabu(LocalSearch):
    """Its estimates see only the makespan. It keeps the schedule of least cost that it passes."""

    source = "tabu"

    min_tenure: ArrayLike
    tenures: ArrayLike
    """A broken arc is tabu for `min_tenure` steps, and a random number below this."""
    path_sample: ArrayLike
    """The most operations of the critical path that a step tries."""
    time_penalty: ArrayLike
    """The share of a move's extra processing time that counts against it, in 1 / `ONE`, to 16."""


@dataclass(frozen=True)
class Annealing(LocalSearch):
    source = "annealing"
    steps_per_pass = LANES

    start_temperature: ArrayLike
    """In 1 / `ONE` of a unit of cost. It falls evenly to 0."""
    focus: ArrayLike
    """The share of the moves that take a critical operation, in 1 / `ONE`."""
    moves_per_survey: ArrayLike
    """After so many moves, it sorts the rows and finds the critical operations again."""
    sort_point: ArrayLike = 0
    """Rows are sorted by the time at which so much of their processing is done, in 1 / `ONE`."""


@dataclass(frozen=True)
class Descent(LocalSearch):
    source = "descent"

    focus: ArrayLike = 0
    """As in `Annealing`."""


METHODS = Tabu, Annealing, Descent
