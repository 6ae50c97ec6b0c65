"""Where episodes live: their arrays, and the way to call their kernel."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.evaluation import is_on_gpu
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.episodes.records import Stepping
from gpu_fjsp.errors import InputError
from gpu_fjsp.routines.features import Features
from gpu_fjsp.routines.operators import step_episodes
from gpu_fjsp.routines.packing import Sizes


class Site(ABC):
    def __init__(self, placement: Placement) -> None:
        self.placement = placement

    @property
    @abstractmethod
    def library(self) -> ModuleType:
        """NumPy or CuPy."""

    @abstractmethod
    def working(self) -> AbstractContextManager[Any]:
        """All use of the arrays happens inside this. At its end, the device is done."""

    @abstractmethod
    def flags(self, count: int) -> NDArray[np.bool_]:
        """An array on the host that the kernel can write to."""

    @abstractmethod
    def adopted(self, array: Any, title: str) -> Any:
        """A user's array as NumPy's or CuPy's, by where it is."""

    @abstractmethod
    def launch(self, stepping: Stepping, features: Features, sizes: Sizes) -> None: ...


def site_of(placement: Placement) -> Site:
    return _Cpu(placement) if placement.gpu is None else _Gpu(placement)


class _Cpu(Site):
    @property
    def library(self) -> ModuleType:
        return np

    def working(self) -> AbstractContextManager[Any]:
        return self.placement.open().activated()

    def flags(self, count: int) -> NDArray[np.bool_]:
        return np.empty(count, bool)

    def adopted(self, array: Any, title: str) -> Any:
        if is_on_gpu(array):
            raise InputError(f"{title} is on a GPU, but the environment is on the CPU")
        return _on_host(array, title)

    def launch(self, stepping: Stepping, features: Features, sizes: Sizes) -> None:
        device, copies = self.placement.open(), stepping.order.copies
        scratch = device.scratch(step_episodes.scratch_words(sizes), copies)
        visits = step_episodes.visits(sizes)
        device.apply(step_episodes, stepping, copies, scratch, visits, features)


class _Gpu(Site):
    """It imports CuPy only when it is used."""

    @property
    def library(self) -> ModuleType:
        import cupy

        return cupy

    @property
    def _index(self) -> int:
        return int(self.placement.open().name)

    @contextmanager
    def working(self) -> Iterator[None]:
        with self.placement.open().activated():
            yield
            self.library.cuda.Stream.null.synchronize()

    def flags(self, count: int) -> NDArray[np.bool_]:
        from gpu_fjsp.devices.gpu.arrays import mapped

        return mapped(self._index, count, bool)

    def adopted(self, array: Any, title: str) -> Any:
        from gpu_fjsp.devices.gpu.arrays import adopt

        return adopt(array, self._index, title) if is_on_gpu(array) else _on_host(array, title)

    def launch(self, stepping: Stepping, features: Features, sizes: Sizes) -> None:
        from gpu_fjsp.devices.gpu.compiler import kernel

        step = kernel(self._index, step_episodes.source, step_episodes.name, features)
        copies = stepping.order.copies
        step(copies, self._by_address(stepping), range(copies))

    def _by_address(self, member: Any) -> Any:
        if isinstance(member, tuple):
            return tuple(map(self._by_address, member))
        return member.data.ptr if isinstance(member, self.library.ndarray) else member


def _on_host(array: Any, title: str) -> NDArray[Any]:
    try:
        return np.asarray(array)
    except ValueError:
        raise InputError(f"{title} has rows of unequal length") from None
