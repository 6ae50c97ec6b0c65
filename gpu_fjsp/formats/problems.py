"""Gathering a file's problems, so that its author hears of them all at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from gpu_fjsp.errors import InputError

_MOST_PROBLEMS = 30


class _Refusal(InputError):
    """It passes through any gathering that is still open."""


class Problems:
    def __init__(self) -> None:
        self.causes: dict[str, None] = {}

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """An input error ends the block, and no more."""
        try:
            yield
        except _Refusal:
            raise
        except InputError as error:
            self.add(str(error))

    def add(self, cause: str) -> None:
        self.causes[cause] = None
        if len(self.causes) >= _MOST_PROBLEMS:
            raise _Refusal("\n  ".join([f"the first {_MOST_PROBLEMS} problems:", *self.causes]))

    def refusal(self) -> InputError:
        heading = [f"{len(self.causes)} problems:"] * (len(self.causes) > 1)
        return _Refusal("\n  ".join([*heading, *self.causes]))

    def refuse_any(self) -> None:
        if self.causes:
            raise self.refusal()
