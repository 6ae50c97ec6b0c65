"""What the layers above ask of a device, whichever it is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_fjsp.routines.records import Array, Decoding, Tables

Routine = Callable[[Any, int, Array], None]
"""routine(context, index, scratch) does the work of one chromosome."""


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


class Device(ABC):
    name: str
    """As `--device` names it: "cpu", or a GPU's index."""
    backend: str
    hardware: str
    slice_seconds: float
    """How long one launch of a local search should take."""
    least_slice_work: int
    """Steps × operations of one search below which a slice is not worth its launch."""

    def activated(self) -> AbstractContextManager[Any]:
        """All use of the device happens inside this."""
        return nullcontext()

    def free_memory(self) -> int:
        """In bytes; 0 where the device shares the host's."""
        return 0

    @abstractmethod
    def buffer(self, count: int, dtype: DTypeLike) -> Buffer: ...

    @abstractmethod
    def empty(self, count: int, dtype: DTypeLike) -> Array:
        """Memory that the host never reads."""

    @abstractmethod
    def constant(self, array: NDArray[Any]) -> Array:
        """The device's copy of an array that does not change."""

    @abstractmethod
    def transmit(self, values: NDArray[Any], array: Array, first: int = 0) -> None:
        """Write `values` into the device's array, from its element `first` on."""

    @abstractmethod
    def receiver(self, result: NDArray[Any]) -> Array:
        """Where the device should write what is to end up in `result`."""

    @abstractmethod
    def receive(self, result: NDArray[Any], array: Array, first: int = 0) -> None:
        """Fill `result` from the device's array, from its element `first` on."""

    @abstractmethod
    def scratch(self, words: int, tasks: int) -> Array:
        """Room for each thread to use `words`, when up to `tasks` run in one launch."""

    @abstractmethod
    def decoder(self, tables: Tables, most_tiles: int) -> "Decoder":
        """The backend's decoder for some host tables, with all the memory it needs."""

    @abstractmethod
    def apply(self, routine: Routine, context: Any, count: int, scratch: Array, work: int) -> None:
        """Call a routine for indices below `count`. `work` is roughly the rows it will visit."""


class Decoder(ABC):
    tables: Tables
    """In the device's memory."""

    @abstractmethod
    def __call__(
        self, decoding: Decoding, tiles: int, *, validate: bool = False, starts: bool = False
    ) -> None:
        """Decode the first `tiles` tiles."""


def state_words(tables: Tables, *, tracked: bool = True) -> int:
    """The words of a decoder's state for one chromosome of the largest shop."""
    shops = tables.shops
    return int(np.max((1 + tracked) * shops["job_count"] + 2 * shops["machine_count"]))
