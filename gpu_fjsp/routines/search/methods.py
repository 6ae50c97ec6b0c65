"""The local searches as the host sees them: their settings, their routines and their memory.

A setting is one number, or an array that is broadcast over [run, individual].
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from gpu_fjsp.model.instance import Instance
from gpu_fjsp.routines.kinds import Kind
from gpu_fjsp.routines.packing import instance_sizes
from gpu_fjsp.routines.records import LANES
from gpu_fjsp.routines.search import annealing, descent, tabu

_LINE_WORDS = 16
"""A search's memory starts on a cache line."""


@dataclass(frozen=True)
class LocalSearch:
    """A subclass's fields are fields of `SEARCH` too."""

    routine: ClassVar[Callable[..., None]]
    lay_out: ClassVar[Callable[..., tuple[Any, ...]]]
    steps_per_pass: ClassVar[int] = 1
    """The schedules that it costs in one pass over the rows."""

    steps: ArrayLike
    """The most schedules that it may cost."""

    @classmethod
    def compiled_kind(cls, kind: Kind) -> Kind:
        """Only lanes gain by short times, so other searches are not compiled again for them."""
        return kind if cls.steps_per_pass > 1 else kind._replace(has_long_times=True)

    @classmethod
    def words(cls, instance: Instance, kind: Kind) -> int:
        sizes = instance_sizes(instance)._replace(has_extras=kind.has_extras)
        *_, words = cls.lay_out(0, sizes, kind.time_type, kind.index_type)
        return int(-(-words // _LINE_WORDS) * _LINE_WORDS)


@dataclass(frozen=True)
class Tabu(LocalSearch):
    """Its estimates see only the makespan. It keeps the schedule of least cost that it passes."""

    routine = tabu.tabu_search
    lay_out = tabu.lay_out

    tenure: ArrayLike
    """A broken arc is tabu for `LEAST_TENURE` steps, and a random number below this."""
    path_sample: ArrayLike
    """The most operations of the critical path that a step tries."""
    time_penalty: ArrayLike
    """The share of a move's extra processing time that counts against it, in 1 / `ONE`."""


@dataclass(frozen=True)
class Annealing(LocalSearch):
    routine = annealing.anneal
    lay_out = annealing.lay_out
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
    routine = descent.descend
    lay_out = descent.lay_out

    focus: ArrayLike = 0
    """As in `Annealing`."""


def most_words(instance: Instance, kind: Kind) -> int:
    """Room for whichever search needs most."""
    return max(method.words(instance, kind) for method in (Tabu, Annealing, Descent))
