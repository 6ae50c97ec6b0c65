"""What a plan keeps beside a line, for the next replanning."""

import zlib
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from enum import StrEnum, auto
from typing import Any, NamedTuple, Self

from gpu_fjsp.errors import InputError
from gpu_fjsp.model.ticks import exact

_SIGN, _BETWEEN = "s", "_"
"""With these, a spreadsheet program takes a stamp for neither a number nor a date."""
_POST_DIGITS = 4


class Fact(StrEnum):
    """Why a line had begun at a replanning."""

    DONE = auto()
    RUNNING = auto()
    ASSUMED = auto()
    CORRECTED = auto()
    GONE = auto()


class Stamp(NamedTuple):
    """A line as we wrote it, in the user's unit. One that differs from it was edited."""

    setup_start: Any
    start: Any
    end: Any
    work: Any
    """The working time from its start to its end."""
    wait: Any
    steps: int
    """The operations that its job lists."""
    post: str
    """From `post_of`."""

    def __str__(self) -> str:
        numbers = (f"{Decimal(str(one)).normalize():f}" for one in self[:-1])
        return _SIGN + _BETWEEN.join([*numbers, self.post])

    @classmethod
    def parse(cls, text: object) -> Self | None:
        """None for what is no stamp."""
        *numbers, post = str(text).removeprefix(_SIGN).split(_BETWEEN)
        with suppress(InvalidOperation, InputError, ValueError):
            setup_start, start, end, work, wait, steps = (exact(Decimal(one)) for one in numbers)
            return cls(setup_start, start, end, work, wait, int(steps), post)
        return None


def post_of(machine: str, worker: str | None) -> str:
    return f"{zlib.crc32(f'{machine}/{worker}'.encode()):08x}"[:_POST_DIGITS]


class Marks(NamedTuple):
    fact: Fact | None = None
    is_pinned: bool = False
    family: str | None = None
    stamp: Stamp | None = None
    is_replaced: bool = False
    """Whether a program has given the line other times or another machine."""
    gone: Sequence[Any] = ()
    """Its plan's lines of jobs that are gone, so that a mere list of the others loses none."""


NO_MARKS = Marks()
