"""What turns batches into results. Executors never touch the store."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from gpu_fjsp.campaign.executors.perform import Backlog
from gpu_fjsp.campaign.planner import GPU_BATCH_BYTES, Capacity
from gpu_fjsp.campaign.store.schema import PackedResult


class Executor(ABC):
    description: str
    hardware: set[str]
    is_in_process = False
    """Whether the campaign itself is busy with a batch, and so cannot store anything meanwhile."""

    @abstractmethod
    def capacity(self) -> Capacity: ...

    @abstractmethod
    def run(self, backlog: Backlog) -> Iterator[list[PackedResult]]:
        """Results as they come; an empty list now and then while there are none."""

    @abstractmethod
    def close(self) -> None:
        """Leave no work running."""


def gpu_capacity(workers: int, free_memory: int, threads: int) -> Capacity:
    """Half of the free memory: scratch and the libraries' own needs take some of the rest."""
    return Capacity(workers, min(free_memory // 2, GPU_BATCH_BYTES), threads)
