"""What the floor reports of an operation."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum, auto
from typing import Literal

from gpu_fjsp.errors import unknown
from gpu_fjsp.model.ticks import Number

ALL = "all"
MOMENTS = ("setup_start", "start", "end")


class Status(StrEnum):
    DONE = auto()
    RUNNING = auto()
    NOT_STARTED = auto()
    HOLD = auto()
    OPEN = auto()
    """A status that may only be stale."""


SET_ASIDE = Status.DONE, Status.HOLD


@dataclass(frozen=True)
class Progress:
    """What the floor reports of an operation. It beats what a plan assumed.

    Args:
        status: "done", "running", "not_started" or "hold"; or "open", which may only be stale.
        machine: Where it ran or runs.
        worker: Who did or does it.
        setup_start: When its setup began. A time may be a date, and may lie before time 0.
        start: When its processing began.
        end: When it ended, if it is done.
        remaining: The working time that is left of it; or "all", if its times are only those of
            what is left.
    """

    status: str
    machine: str | None = None
    worker: str | None = None
    setup_start: Number | str | datetime | None = None
    start: Number | str | datetime | None = None
    end: Number | str | datetime | None = None
    remaining: Number | Literal["all"] | None = None

    def __post_init__(self) -> None:
        if self.status not in tuple(Status):
            raise unknown("status", self.status, Status)
        object.__setattr__(self, "status", str(self.status))
