"""What a user's algorithm costs by any other way than its run counts towards that run's budget."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from gpu_fjsp.runs.ledger import Ledger

_paying: ContextVar[Ledger | None] = ContextVar("paying", default=None)


@contextmanager
def counting_for(ledger: Ledger) -> Iterator[None]:
    """Of a lone run."""
    token = _paying.set(ledger)
    try:
        yield
    finally:
        _paying.reset(token)


def count_evaluations(count: int) -> None:
    if ledger := _paying.get():
        ledger.evaluations += count
