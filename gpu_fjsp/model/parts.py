"""The parts from which an instance is built, in the user's own names and units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gpu_fjsp.model.ticks import Number

SETUP_MODES = ("anticipatory", "attached")
SETUP_CLASSES = ("job", "operation", "family")
OTHER_MACHINES = "*"


@dataclass(frozen=True)
class Operation:
    """One step of a job: its processing time on each machine that can run it."""

    times: Mapping[str, Number]
    family: str | None = None


@dataclass(frozen=True)
class Job:
    """A chain of operations. A job without a name is called by its number, from 1."""

    operations: Sequence[Operation]
    name: str | None = None
    due: Number | None = None
    release: Number = 0


@dataclass(frozen=True)
class SetupTable:
    """A machine's setups: `matrix[from][to]`, and `initial[to]` for its first operation.

    Both are nested sequences or arrays of numbers; one that is left out is all zeros.
    """

    matrix: Any = None
    initial: Any = None


@dataclass(frozen=True)
class Setups:
    """Setup tables by machine name; the name "*" stands for every machine not listed."""

    machines: Mapping[str, SetupTable]
    mode: str = "anticipatory"
    by: str = "job"
    families: Sequence[str] = ()
