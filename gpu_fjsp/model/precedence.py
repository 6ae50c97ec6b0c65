"""Which operations wait for which."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, counted, excerpt, located, unknown
from gpu_fjsp.model import limits
from gpu_fjsp.model.digests import Hashed
from gpu_fjsp.model.parts import Job, listed

Integers = NDArray[np.int64]
Lists = dict[int, tuple[int, ...]]

_MOST_NAMED_MEMBERS = 12
"""Of a cycle."""


class Precedence:
    """The arcs of a shop. Each leads from an operation in `before` to the one in `after`.

    A *strand* is a stretch of a job's operations, in their listed order, that no arc enters or
    leaves on the way. A job that is a chain is one strand. The arcs between strands are *links*.
    """

    def __init__(
        self,
        jobs: Sequence[Job],
        job_names: Sequence[str],
        operation_names: Mapping[int, str],
        first_operation: Integers,
        resumed: Integers,
    ) -> None:
        """The operations that are `resumed` wait for what was done before a replanning."""
        self._job_names, self._operation_names = job_names, operation_names
        self._first_operation = first_operation
        self.of_operations = self._read_operations(jobs)
        """The predecessors of those that wait for other than the one before them."""
        self.of_jobs = self._read_jobs(jobs)

        arcs = self._arcs_within_jobs()
        arcs = np.hstack([arcs, self._arcs_between_jobs(*arcs)])
        self.before, self.after = arcs[:, np.lexsort(arcs)]
        self.first_in_strand = self._strands(resumed)
        """For each strand, its first operation; and then the number of all."""
        self.strand = np.repeat(np.arange(self.strand_count), np.diff(self.first_in_strand))
        """Of each operation."""
        is_link = self.after == self.first_in_strand[self.strand[self.after]]
        self.links = self.strand[[self.before[is_link], self.after[is_link]]]
        """[earlier or later strand, link], sorted by the later one."""
        self.strand_order = self._sorted_strands()
        """Each comes behind those that it waits for."""

    @property
    def strand_count(self) -> int:
        return len(self.first_in_strand) - 1

    @property
    def is_graph(self) -> bool:
        """Whether the jobs are anything but separate chains."""
        return bool(self.of_operations or self.of_jobs)

    @cached_property
    def predecessors(self) -> list[list[int]]:
        """Of each operation."""
        firsts = self.after.searchsorted(np.arange(1, len(self.strand)))
        return [own.tolist() for own in np.split(self.before, firsts)]

    @cached_property
    def order(self) -> Integers:
        """The operations, each behind those that it waits for."""
        return self.strand_order.argsort()[self.strand].argsort(kind="stable")

    def heads(self, stays: Integers, releases: Integers) -> Integers:
        """For each operation, the longest path of others' `stays` to it from a release."""
        within, lengths = self._along_strands(stays)
        heads = releases.tolist()
        for earlier, later in self._links_in_order():
            heads[later] = max(heads[later], heads[earlier] + lengths[earlier])
        return np.array(heads)[self.strand] + within

    def tails(self, stays: Integers) -> Integers:
        """For each operation, the longest path of others' `stays` from it."""
        within, lengths = self._along_strands(stays)
        tails = lengths.copy()
        for earlier, later in reversed(self._links_in_order()):
            tails[earlier] = max(tails[earlier], lengths[earlier] + tails[later])
        return np.array(tails)[self.strand] - within - stays

    def _along_strands(self, stays: Integers) -> tuple[Integers, list[int]]:
        """The stays before each operation in its strand, and those of each whole strand."""
        passed = np.append(0, np.cumsum(stays))
        at_firsts = passed[self.first_in_strand]
        return passed[:-1] - at_firsts[self.strand], np.diff(at_firsts).tolist()

    def _links_in_order(self) -> list[list[int]]:
        return self.links.T[self.strand_order.argsort()[self.links[1]].argsort()].tolist()

    def written(self, operation: int) -> tuple[str | int, ...] | None:
        """An operation's `after`: by name where there is one, and otherwise by place."""
        if operation not in self.of_operations:
            return None
        first = self._first_operation[self._job_of(operation)]
        return tuple(
            self._operation_names.get(one, int(one - first + 1))
            for one in self.of_operations[operation]
        )

    @property
    def hashed(self) -> Hashed:
        return Hashed(["after"], [self.before, self.after]) if self.is_graph else Hashed()

    def _read_operations(self, jobs: Sequence[Job]) -> Lists:
        lists: Lists = {}
        for index, job in enumerate(jobs):
            if all(one.after is None for one in job.operations):
                continue
            first = int(self._first_operation[index])
            places = {
                self._operation_names.get(first + place, str(place + 1)): place
                for place in range(len(job.operations))
            }
            for place, one in enumerate(job.operations):
                if one.after is not None:
                    with located(self.label(first + place)):
                        own = sorted({_place_of(other, places) for other in listed(one.after)})
                    if own != [place - 1][:place]:
                        lists[first + place] = tuple(first + other for other in own)
        return lists

    def _read_jobs(self, jobs: Sequence[Job]) -> Lists:
        index = {name: number for number, name in enumerate(self._job_names)}
        lists: Lists = {}
        for number, job in enumerate(jobs):
            if names := listed(job.after):
                for stranger in (name for name in names if name not in index):
                    with located(f"job {excerpt(self._job_names[number])}, after"):
                        raise unknown("job", stranger, index)
                lists[number] = tuple(sorted({index[name] for name in names}))
        try:
            TopologicalSorter(lists).prepare()
        except CycleError as error:
            members = [f"job {excerpt(self._job_names[job])}" for job in error.args[1]]
            raise cycle(members) from None
        return lists

    def _arcs_within_jobs(self) -> Integers:
        limits.ARCS.enforce(sum(map(len, self.of_operations.values())))
        follows = np.ones(self._first_operation[-1], bool)
        follows[self._first_operation[:-1]] = follows[list(self.of_operations)] = False
        (chained,) = follows.nonzero()
        others = [(one, later) for later, own in self.of_operations.items() for one in own]
        return np.hstack([[chained - 1, chained], np.array(others, np.int64).reshape(-1, 2).T])

    def _arcs_between_jobs(self, before: Integers, after: Integers) -> Integers:
        pairs = [(one, later) for later, own in self.of_jobs.items() for one in own]
        if not pairs:
            return np.zeros((2, 0), np.int64)
        lasts, firsts = self._outside(before), self._outside(after)
        limits.ARCS.enforce(sum(len(lasts[one]) * len(firsts[later]) for one, later in pairs))
        arcs = [arc for one, later in pairs for arc in product(lasts[one], firsts[later])]
        return np.array(arcs, np.int64).reshape(-1, 2).T

    def _outside(self, operations: Integers) -> list[Integers]:
        """For each job, those of its operations that are not among these."""
        others = np.setdiff1d(np.arange(self._first_operation[-1]), operations)
        return np.split(others, others.searchsorted(self._first_operation[1:-1]))

    def _strands(self, resumed: Integers) -> Integers:
        count = self._first_operation[-1]
        leaving, entering = (np.bincount(one, minlength=count) for one in (self.before, self.after))
        is_sole = (leaving[self.before] == 1) & (entering[self.after] == 1)
        begins = np.ones(count + 1, bool)
        begins[self.after[is_sole & (self.after == self.before + 1)]] = False
        begins[self._first_operation] = begins[resumed] = True
        return begins.nonzero()[0]

    def _sorted_strands(self) -> Integers:
        if not self.links.size:
            return np.arange(self.strand_count)
        sorter: TopologicalSorter[int] = TopologicalSorter(
            dict.fromkeys(range(self.strand_count), ())
        )
        for earlier, later in self.links.T.tolist():
            sorter.add(later, earlier)
        try:
            return np.array(list(sorter.static_order()))
        except CycleError as error:
            strands = (range(*self.first_in_strand[one : one + 2]) for one in error.args[1][:-1])
            members = [self.label(operation) for strand in strands for operation in strand]
            raise cycle([*members, members[0]]) from None

    def _job_of(self, operation: int) -> int:
        return int(self._first_operation.searchsorted(operation, side="right")) - 1

    def name(self, operation: int) -> str:
        """Its own, or else its place in its job."""
        place = operation - self._first_operation[self._job_of(operation)] + 1
        return self._operation_names.get(operation, str(place))

    def label(self, operation: int) -> str:
        job, name = self._job_of(operation), self._operation_names.get(operation)
        step = excerpt(name) if name else operation - self._first_operation[job] + 1
        return f"operation {step} of job {excerpt(self._job_names[job])}"


def _place_of(other: Any, places: Mapping[str, int]) -> int:
    """From 0, of an operation that is given by name, or by place from 1."""
    if isinstance(other, str):
        if other not in places:
            raise unknown("predecessor", other, places)
        return places[other]
    if isinstance(other, bool) or not isinstance(other, int | np.integer):
        raise InputError(f"a predecessor is a name or a place from 1, not {excerpt(other)}")
    if not 1 <= other <= len(places):
        hint = f'; for the one of that name, write "{other}"' * (str(other) in places)
        raise InputError(
            f"unknown predecessor {other}: the job has {counted(len(places), 'operation')}{hint}"
        )
    return int(other) - 1


def cycle(members: list[str]) -> InputError:
    """The last member is the first again."""
    if (unnamed := len(members) - 1 - _MOST_NAMED_MEMBERS) > 0:
        members = [*members[:_MOST_NAMED_MEMBERS], f"{unnamed:,} more", members[-1]]
    return InputError(f"the precedences form a cycle: {' → '.join(members)}")
