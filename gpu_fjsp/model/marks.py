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
    arrival: Any = 0
    """Of its job, if that is still to come from an operation which is done and has no line."""

    def __str__(self) -> str:
        fields = self if self.arrival else self[:-1]
        return _SIGN + _BETWEEN.join(
            one if isinstance(one, str) else f"{Decimal(str(one)).normalize():f}" for one in fields
        )

    @classmethod
    def parse(cls, text: object) -> Self | None:
        """None for what is no stamp."""
        fields = str(text).removeprefix(_SIGN).split(_BETWEEN)
        with suppress(InvalidOperation, InputError, ValueError, IndexError, TypeError):
            post = fields.pop(cls._fields.index("post"))
            setup_start, start, end, work, wait, steps, *arrival = map(exact, map(Decimal, fields))
            return cls(setup_start, start, end, work, wait, int(steps), post, *arrival)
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
