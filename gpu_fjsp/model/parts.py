"""The parts from which an instance is built, in the user's own names and units."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.progress import Progress
from gpu_fjsp.model.ticks import Number

SETUP_MODES = ("anticipatory", "attached")
SETUP_CLASSES = ("job", "operation", "family")
OTHER_MACHINES = "*"
LONE_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True)
class Operation:
    """One step of a job.

    Args:
        times: Its processing time on each machine that can run it, by the machine's name. In
            place of a time, a mapping names the workers who may do it there, each with their own.
        family: Its setup class, where setups are by family.
        name: A label, by which `replan` knows it again. By default its place in the job, from 1.
        after: The operations of its job that must end first, by name or by place from 1. By default
            the one before it.
        wait: The least time from its end until its successors may use the job.
        progress: What the floor reports of it, as a `Progress`.
        details: Text by title, such as a part's number, which the lists of a plan repeat.
    """

    times: Mapping[str, Number | Mapping[str, Number]]
    family: str | None = None
    name: str | None = field(default=None, compare=False)
    after: Sequence[str | int] | None = None
    wait: Number = 0
    progress: Progress | None = None
    details: Mapping[str, Any] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Job:
    """Operations that share their dates. They are a chain, unless one has an `after` of its own.

    Args:
        operations: Each an `Operation`.
        name: By default its number, from 1.
        due: It is late if it ends after this. Without one, it is never late. One below 0 is
            overdue already.
        release: When its first operation can begin.
        weight: What a unit of its tardiness counts in `weighted_tardiness`.
        after: The names of the jobs that must be complete before it begins.
    """

    operations: Sequence[Operation]
    name: str | None = None
    due: Number | None = None
    release: Number = 0
    weight: Number = 1
    after: Sequence[str] = ()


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


def listed(names: Any) -> tuple[Any, ...]:
    """A single name stands for a list of one."""
    return tuple(names) if isinstance(names, Iterable) and not isinstance(names, str) else (names,)


def distinct_names(kind: str, names: Iterable[str]) -> tuple[str, ...]:
    names = tuple(names)
    if not names:
        raise InputError(f"a shop needs at least one {kind}")
    for name, count in Counter(names).items():
        if not isinstance(name, str) or not name.strip() or LONE_SURROGATE.search(name):
            raise InputError(f"every {kind}'s name must be text, not {name!r}")
        if kind in ("machine", "worker") and name == OTHER_MACHINES:
            raise InputError(f'"*" stands for all machines and cannot name a {kind}')
        if count > 1:
            raise InputError(f"{count} {kind}s are named {excerpt(name)}")
    return names
