"""What a user's algorithm costs by any other way than its run counts towards that run's budget."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from gpu_fjsp.runs.ledger import Ledger

_of_this_thread: ContextVar[Ledger | None] = ContextVar("ledger", default=None)
_of_all_threads: list[Ledger] = []


@contextmanager
def counting_for(ledger: Ledger) -> Iterator[None]:
    """Of a lone run."""
    token = _of_this_thread.set(ledger)
    _of_all_threads.append(ledger)
    try:
        yield
    finally:
        _of_all_threads.remove(ledger)
        _of_this_thread.reset(token)


def count_evaluations(count: int) -> None:
    """A thread that has no run of its own works for the process's only one."""
    running = _of_all_threads.copy()
    if ledger := _of_this_thread.get() or (running[0] if len(running) == 1 else None):
        ledger.evaluations += count


def count_nested_run(count: int) -> None:
    """A run in another thread may be a cluster worker's next, and is nobody's."""
    if ledger := _of_this_thread.get():
        ledger.evaluations += count
