"""What compiled code can do. Code that can do more gives the same results, more slowly."""

from collections.abc import Iterable
from typing import NamedTuple


class Features(NamedTuple):
    setups: bool = False
    learning: bool = False
    transport: bool = False
    breaks: bool = False
    workers: bool = False
    graphs: bool = False
    """Whether operations may wait for other than the one before them."""
    waits: bool = False
    further_measures: bool = False
    """More than the paper's two, with their caps and the shop's past."""
    many_operations: bool = False
    """Whether the numbers of nodes, places or options need more than 16 bits. Code for workers
    always has room for more options."""
    long_durations: bool = False
    """Whether a single time or setup does."""
    long_times: bool = False
    """Whether the horizon or a break does. Lanes hold all of these, so the last two imply it."""
    huge_times: bool = False
    """Whether tabu search's estimates need more than 32 bits."""

    def adding(self, names: Iterable[str]) -> "Features":
        return self._replace(**dict.fromkeys(names, True))

    def serves(self, needed: "Features") -> bool:
        return all(has or not needs for has, needs in zip(self, needed, strict=True))

    @property
    def macros(self) -> list[str]:
        """For `kernels/core/features.h`."""
        return [f"-DWITH_{name.upper()}={int(has)}" for name, has in self._asdict().items()]

    def __str__(self) -> str:
        return "".join(str(int(has)) for has in self)


ALL_FEATURES = Features().adding(Features._fields)
