"""The campaign's end of its worker processes.

Each is a loky pool of its own, so that it can keep to one GPU, and its death costs only its own
batch. Unlike multiprocessing's children, loky's do not run the user's main script again.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from multiprocessing import Pipe
from typing import Any

from loky import BrokenProcessPool, ProcessPoolExecutor

from gpu_fjsp.campaign.executors import worker

_MOST_SPARES = 8
_ENVIRONMENT = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}
"""loky would take a GPU's libraries or a large batch for a leak, and restart the worker."""


class Process:
    def __init__(self) -> None:
        self._pipe, workers_end = Pipe()
        self._pool = ProcessPoolExecutor(
            1, initializer=worker.start, initargs=(workers_end,), env=_ENVIRONMENT
        )
        self.submit(worker.warm_up)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """If the process has died, or dies meanwhile, the result is a `BrokenProcessPool`."""
        try:
            return self._pool.submit(function, *arguments)
        except BrokenProcessPool as error:
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def log_records(self) -> Iterator[tuple[int, str]]:
        """The level and the text of each that has come."""
        while self._pipe.poll():
            yield self._pipe.recv()

    def end(self) -> None:
        self._pool.shutdown(kill_workers=True)
        self._pipe.close()


class Spares:
    """Processes that start at once, and load their libraries while the campaign reads its shops."""

    def __init__(self, count: int) -> None:
        self._idle = [Process() for _ in range(min(count, _MOST_SPARES))]

    def take(self, count: int) -> list[Process]:
        """Spares that are left over are ended."""
        taken = [self._idle.pop() if self._idle else Process() for _ in range(count)]
        self.close()
        return taken

    def close(self) -> None:
        while self._idle:
            self._idle.pop().end()
