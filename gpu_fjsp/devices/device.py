"""What the layers above ask of a device, whichever it is."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_fjsp.routines.features import ALL_FEATURES, Features
from gpu_fjsp.routines.methods import LocalSearch
from gpu_fjsp.routines.operators import Operator
from gpu_fjsp.routines.records import Array, Decoding, Searching, Tables


class Buffer:
    """An array that the host and a device exchange. On the CPU they share the one copy."""

    def __init__(self, host: NDArray[Any]) -> None:
        self.host = host
        self.device: Array = host

    def push(self, count: int) -> None:
        """Send the first `count` elements to the device."""

    def pull(self, count: int) -> NDArray[Any]:
        """The first `count` elements, as the device has them once its work is done."""
        return self.host[:count]


class Slice(NamedTuple):
    """One launch of local searches."""

    method: type[LocalSearch]
    features: Features
    searches: int
    words: int
    """The memory of the largest search."""
    visits: int
    """About how many rows one search will look at."""


class TeamWork(NamedTuple):
    """One launch of a kernel in which a team owns each item."""

    source: str
    name: str
    features: Features
    items: int
    words: int
    """Of scratch, for each team."""
    visits: int
    """About how many rows one item takes."""


class Device(ABC):
    name: str
    """As `--device` names it: "cpu", or a GPU's index."""
    backend: str
    hardware: str
    host_threads = 1
    """Those that do the tasks which are too long for a GPU."""
    slice_seconds: float
    """How long one launch of a local search should take."""
    least_slice_visits: int
    """The rows that a search must look at for a slice to be worth its launch."""

    def activated(self) -> AbstractContextManager[Any]:
        """All use of the device happens inside this."""
        return nullcontext()

    def free_memory(self) -> int:
        """In bytes; 0 where the device shares the host's."""
        return 0

    def code_paths(self) -> list["Device"]:
        """Devices that, between them, use each kind of memory of this one."""
        return [self]

    def can_afford(self, visits: int) -> bool:
        """Whether one task of an operator may look at that many rows or options."""
        return True

    @abstractmethod
    def buffer(self, count: int, dtype: DTypeLike) -> Buffer: ...

    @abstractmethod
    def empty(self, count: int, dtype: DTypeLike) -> Array:
        """Memory that the host never reads. It starts on a cache line."""

    @abstractmethod
    def constant(self, array: NDArray[Any]) -> Array:
        """The device's copy of an array that does not change."""

    @abstractmethod
    def transmit(self, values: NDArray[Any], array: Array, first: int = 0) -> None:
        """Write `values` into the device's array, from its element `first` on."""

    @abstractmethod
    def fetch(self, array: Array, count: int, first: int = 0) -> NDArray[Any]:
        """Some elements of the device's array. On the CPU this is a view."""

    @abstractmethod
    def scratch(self, words: int, tasks: int) -> Array:
        """Room for each thread to use `words`, when up to `tasks` run in one launch."""

    @abstractmethod
    def decoder(self, tables: Tables, features: Features, most_tiles: int) -> "Decoder":
        """The backend's decoder for some host tables, with all the memory it needs."""

    @abstractmethod
    def apply(
        self,
        operator: Operator,
        context: Any,
        tasks: int,
        scratch: Array,
        visits: int,
        features: Features = ALL_FEATURES,
    ) -> None:
        """Do the first `tasks` tasks, each of about that many `visits`."""

    @abstractmethod
    def in_teams(self, work: TeamWork, context: Any) -> None: ...

    @abstractmethod
    def search_words(
        self, method: type[LocalSearch], features: Features, sizes: NDArray[Any]
    ) -> NDArray[np.int64]:
        """The memory of one search, for each of some `SIZES` records."""

    def resident_searches(self, method: type[LocalSearch], features: Features, words: int) -> int:
        """How many searches with that much memory run at once."""
        return self.host_threads

    @abstractmethod
    def search(self, searching: Searching, work: Slice) -> None:
        """Advance the first searches by a slice. A GPU returns at once, and works on."""


class Decoder(ABC):
    tables: Tables
    """In the device's memory."""

    @abstractmethod
    def __call__(self, decoding: Decoding) -> None: ...
