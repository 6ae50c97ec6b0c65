"""What a user's algorithm costs by any other way than its run counts towards that run's budget."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from gpu_fjsp.runs.progress import RunProgress

_of_this_thread: ContextVar[RunProgress | None] = ContextVar("progress", default=None)
_of_all_threads: list[RunProgress] = []


@contextmanager
def counting_for(progress: RunProgress) -> Iterator[None]:
    """Of a lone run."""
    token = _of_this_thread.set(progress)
    _of_all_threads.append(progress)
    try:
        yield
    finally:
        _of_all_threads.remove(progress)
        _of_this_thread.reset(token)


def count_evaluations(count: int) -> None:
    """A thread that has no run of its own works for the process's only one."""
    running = _of_all_threads.copy()
    if progress := _of_this_thread.get() or (running[0] if len(running) == 1 else None):
        progress.evaluations += count


def count_nested_run(count: int) -> None:
    """A run in another thread may be a cluster worker's next, and is nobody's."""
    if progress := _of_this_thread.get():
        progress.evaluations += count
