"""The parts from which an instance is built, in the user's own names and units."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.ticks import Number

SETUP_MODES = ("anticipatory", "attached")
SETUP_CLASSES = ("job", "operation", "family")
OTHER_MACHINES = "*"
LONE_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True)
class Operation:
    """One step of a job.

    Args:
        times: Its processing time on each machine that can run it, by the machine's name.
        family: Its setup class, where setups are by family.
        name: A label, by which `replan` knows it again. By default its place in the job, from 1.
    """

    times: Mapping[str, Number]
    family: str | None = None
    name: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Job:
    """A chain of operations.

    Args:
        operations: Each an `Operation`, in the order in which they run.
        name: By default its number, from 1.
        due: It is late if it ends after this. Without one, it is never late. One below 0 is
            overdue already.
        release: When its first operation can begin.
        weight: What a unit of its tardiness counts in `weighted_tardiness`.
    """

    operations: Sequence[Operation]
    name: str | None = None
    due: Number | None = None
    release: Number = 0
    weight: Number = 1


@dataclass(frozen=True)
class SetupTable:
    """A machine's setups, as nested sequences or arrays. One that is left out is all zeros.

    Args:
        matrix: [from][to], by setup class.
        initial: [to], for the machine's first operation.
    """

    matrix: Any = None
    initial: Any = None


@dataclass(frozen=True)
class Setups:
    """A shop's setup times.

    Args:
        machines: A `SetupTable` by machine name; "*" stands for every machine not listed.
        mode: "anticipatory", or "attached" if a setup needs the job.
        by: What a setup class is: "job", "operation" or "family".
        families: Their names, in the order of the tables.
    """

    machines: Mapping[str, SetupTable]
    mode: str = "anticipatory"
    by: str = "job"
    families: Sequence[str] = ()


def distinct_names(kind: str, names: Iterable[str]) -> tuple[str, ...]:
    listed = tuple(names)
    if not listed:
        raise InputError(f"a shop needs at least one {kind}")
    for name, count in Counter(listed).items():
        if not isinstance(name, str) or not name.strip() or LONE_SURROGATE.search(name):
            raise InputError(f"every {kind}'s name must be text, not {name!r}")
        if kind == "machine" and name == OTHER_MACHINES:
            raise InputError('"*" stands for all machines and cannot name one')
        if count > 1:
            raise InputError(f"{count} {kind}s are named {excerpt(name)}")
    return listed
