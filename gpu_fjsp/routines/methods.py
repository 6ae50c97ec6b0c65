"""The local searches as the host sees them. `kernels/builds.toml` says where their code is.

A setting is one number, or an array that is broadcast over [run, individual].
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from gpu_fjsp.routines.keys import Stream
from gpu_fjsp.routines.packing import Sizes
from gpu_fjsp.routines.records import LANES, ONE

MAX_TEMPERATURE = 2**40
MAX_WORK_PENALTY = 2**30
EXPONENTIALS = np.round(-np.log((np.arange(ONE) + 0.5) / ONE) * ONE).astype(np.int32)
"""Quantiles of the exponential distribution, which stand in for annealing's −log(random)."""

# Work in visits. One is what a tabu step spends on a row.
_VISITS_PER_SWEPT_ROW = 13
_VISITS_PER_DISPATCHED_ROW = 4.5
_VISITS_PER_POLLED_MACHINE = 0.1
_VISITS_PER_QUEUED_JOB = 0.5


@dataclass(frozen=True)
class LocalSearch:
    """A subclass's fields are fields of `SEARCH` too."""

    source: ClassVar[str]
    stream: ClassVar[Stream]
    steps_per_pass: ClassVar[int] = 1
    """The schedules that it costs in one pass over the rows."""
    steps_by_rows: ClassVar[bool] = False
    """Whether a step is one row of a schedule. Otherwise it is an evaluation."""
    cooling_share: ClassVar[float | None] = None
    """If it cools: the most that it takes of the time that is left. Later searches need some."""

    steps: ArrayLike
    """The most that it may take."""

    @staticmethod
    def visits_per_pass(sizes: Sizes) -> int:
        """The work that a thread cannot break off."""
        return sizes.operations


@dataclass(frozen=True)
class Tabu(LocalSearch):
    """Its estimates see only the makespan. It keeps the schedule of least cost that it passes."""

    source = "tabu"
    stream = Stream.TABU_SEARCH

    min_tenure: ArrayLike
    tenures: ArrayLike
    """A broken arc is tabu for `min_tenure` steps, and a random number below this."""
    path_sample: ArrayLike
    """The most operations of the critical path that a step tries."""
    time_penalty: ArrayLike
    """The share of a move's extra processing time that counts against it, in 1 / `ONE`, to 16."""
    setup_penalty: ArrayLike = 0
    """Likewise of its extra setup time, to 2."""


@dataclass(frozen=True)
class Annealing(LocalSearch):
    source = "annealing"
    stream = Stream.ANNEALING
    steps_per_pass = LANES
    cooling_share = 0.95

    start_temperature: ArrayLike
    """In 1 / `ONE` of a unit of cost. It falls evenly to 0."""
    focus: ArrayLike
    """The share of the moves that take a critical operation, in 1 / `ONE`."""
    moves_per_survey: ArrayLike
    """After so many moves, it sorts the rows and finds the critical operations again."""
    sort_point: ArrayLike = 0
    """Rows are sorted by the time at which so much of their processing is done, in 1 / `ONE`."""
    kept_options: ArrayLike = 0
    """With workers, the share of the moves that keep their option, in 1 / `ONE`."""
    brevity: ArrayLike = 1
    """The others' ranks are random numbers to this power."""
    work_penalty: ArrayLike = 0
    """With workers, what a tick of added processing time costs, in 1 / `ONE`."""


@dataclass(frozen=True)
class Descent(LocalSearch):
    source = "descent"
    stream = Stream.DESCENT

    focus: ArrayLike = 0
    """As in `Annealing`."""


@dataclass(frozen=True)
class Sweeps(LocalSearch):
    """Its moves see only the makespan. It keeps the schedule of least cost that it passes."""

    source = "sweeps"
    stream = Stream.SWEEPS
    cooling_share = 0.7

    start_temperature: ArrayLike
    """In 1 / `ONE` of a tick."""
    time_penalty: ArrayLike
    """As in `Tabu`, for processing and setups alike."""

    @staticmethod
    def visits_per_pass(sizes: Sizes) -> int:
        return _VISITS_PER_SWEPT_ROW * sizes.operations


@dataclass(frozen=True)
class Dispatching(LocalSearch):
    """It builds schedules anew from a list of the jobs, and keeps the given one if that is best."""

    work_weight: ArrayLike
    """What a job's work counts in the list against its due date, in 1 / `ONE`."""
    blur: ArrayLike
    """The most ticks that chance adds to those."""


@dataclass(frozen=True)
class Beam(Dispatching):
    """Passes of beam search. Each takes `width` steps for every operation."""

    source = "beam"
    stream = Stream.BEAM_SEARCH
    steps_by_rows = True

    width: ArrayLike
    """The partial schedules that it keeps."""
    window: ArrayLike
    """The jobs that compete at once."""
    overtaking: ArrayLike
    """What a job loses when one from further down the list is served, in 1 / `ONE` of a tick."""
    spare_jobs: ArrayLike
    """Wasted time counts for the jobs that are left, and for so many more: at least 1."""


@dataclass(frozen=True)
class JobAnnealing(Dispatching):
    """Annealing on the jobs' priorities. A step dispatches the whole shop."""

    source = "job_annealing"
    stream = Stream.JOB_ANNEALING
    cooling_share = 0.5

    start_temperature: ArrayLike
    """As in `Annealing`."""
    longest_wait: ArrayLike
    """The most ticks that a machine waits for a more urgent job."""

    @staticmethod
    def visits_per_pass(sizes: Sizes) -> int:
        polling = _VISITS_PER_POLLED_MACHINE * sizes.machines
        bidding = _VISITS_PER_QUEUED_JOB * sizes.strands / sizes.machines
        return round((_VISITS_PER_DISPATCHED_ROW + polling + bidding) * sizes.operations)


MOVING_METHODS = Tabu, Annealing, Descent
"""Those that move single operations."""
METHODS = *MOVING_METHODS, Beam, JobAnnealing, Sweeps
