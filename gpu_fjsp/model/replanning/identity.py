"""Which operation each line of an old plan means: by the shop's own number, or else by place."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import starmap
from typing import Any

from gpu_fjsp.errors import InputError, counted, excerpt, warn
from gpu_fjsp.model.checking.timetable import in_ticks
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact, post_of
from gpu_fjsp.model.progress import Progress
from gpu_fjsp.model.schedule import ScheduledOperation, describe

Lines = Sequence[ScheduledOperation]

_REMEDY = "number the operations in the shop and in the plan, so that we can tell them apart"


class Identity:
    def __init__(self, shop: Instance, lines: Lines) -> None:
        self.operations: list[int | None] = [None] * len(lines)
        """For each line; None if the shop no longer has it."""
        self._shop = shop
        self._by_place: list[tuple[range, dict[int, ScheduledOperation]]] = []
        numbers, of_job = shop.own_numbers, defaultdict(list)
        for index, line in enumerate(lines):
            of_job[line.job].append(index)
        for job, name in enumerate(shop.job_names):
            own = range(*shop.first_operation[job : job + 2])
            by_number = {number: one for one in own if (number := numbers[one])}
            found = self._of_job(own, by_number, [lines[index] for index in of_job[name]])
            for index, operation in zip(of_job[name], found, strict=True):
                self.operations[index] = operation

    def _of_job(self, own: range, by_number: dict[str, int], lines: Lines) -> list[int | None]:
        names = [line.operation_name or str(line.operation) for line in lines]
        if by_number and (numbers := self._numbers(own, by_number, lines, names)):
            return list(map(by_number.get, numbers))
        # A job without numbers names its operations after their places, once some are set aside.
        most = max([len(own), *(line.marks.stamp.steps for line in lines if line.marks.stamp)])
        are_places = all(name.isdecimal() and int(name[:9]) <= most for name in names)
        places = [
            0 if line.fact == Fact.GONE else int(name[:9]) if are_places else line.operation
            for line, name in zip(lines, names, strict=True)
        ]
        if placed := {place: line for place, line in zip(places, lines, strict=True) if place > 0}:
            self._by_place.append((own, placed))
        return [own[place - 1] if 0 < place <= len(own) else None for place in places]

    def _numbers(
        self, own: range, by_number: dict[str, int], lines: Lines, names: list[str]
    ) -> list[str] | None:
        """Those of the lines, or None if they have only places."""
        places = [str(line.operation) for line in lines]
        is_numeric = all(map(str.isdecimal, by_number))
        are_descriptions = is_numeric and not any(map(str.isdecimal, names))
        if any(line.operation_name in by_number for line in lines):
            return names
        if names != places and not are_descriptions:
            return names
        goes_on = is_numeric and str(len(lines) + 1) in by_number
        if goes_on and not are_descriptions and any(line.operation_name for line in lines):
            return names
        # Numbers that were the places gave way to descriptions, and release 1.1 left them out.
        in_place = list(zip(sorted(lines, key=lambda line: line.operation), own, strict=False))
        fit = len(lines) == len(own) and all(self._can_run(*pair) for pair in in_place)
        if fit and goes_on and self._has_moved_up(by_number, in_place):
            return places
        is_unrelated = not is_numeric or (by_number.keys().isdisjoint(places) and not goes_on)
        return None if fit or is_unrelated else places

    def _has_moved_up(
        self, by_number: dict[str, int], in_place: list[tuple[ScheduledOperation, int]]
    ) -> bool:
        """Whether its numbers count on from the plan's places, as its first operations left."""
        numbers = sorted(map(int, by_number))
        lines = (line for line, _ in in_place if str(line.operation) in by_number)
        numbered = [(line, by_number[str(line.operation)]) for line in lines]
        if numbers[-1] - numbers[0] >= len(numbers) or not all(starmap(self._can_run, numbered)):
            return False
        is_as_numbered = bool(numbered) and all(starmap(self._lasts_as, numbered))
        return is_as_numbered or not all(starmap(self._lasts_as, in_place))

    def refuse_doubtful_places(self, now: Any, reported: Mapping[int, Progress]) -> None:
        """A place says nothing once a job has changed. That matters if a line of it must hold."""
        for own, lines in self._by_place:
            begun = {place: line for place, line in lines.items() if self._has_begun(line, now)}
            if not begun and not any(line.pinned for line in lines.values()):
                continue
            stamps = (line.marks.stamp for line in lines.values())
            before = max([*lines, *(stamp.steps for stamp in stamps if stamp)])
            if before != len(own) and not self._is_only_a_beginning(own, lines):
                job = excerpt(next(iter(lines.values())).job)
                now_has = counted(len(own), "operation")
                raise InputError(f"job {job} has {now_has}, but {before} in the plan; {_REMEDY}")
            misfits = [
                line
                for at, line in begun.items()
                if not self._fits(line, own[at - 1], reported.get(own[at - 1]))
            ]
            if not misfits:
                continue
            cause = f"{describe(misfits[0])} cannot run on {excerpt(misfits[0].machine)}"
            if len(misfits) > 1 or self._may_have_shifted(own, lines):
                raise InputError(f"{cause}; {_REMEDY}")
            warn(f"{cause}, but is taken to have begun there, by its place; {_REMEDY}")

    def _is_only_a_beginning(self, own: range, lines: dict[int, ScheduledOperation]) -> bool:
        """A plan from elsewhere may list just a job's first lines, each as the shop has it."""
        if max(lines) > len(own) or any(line.marks.stamp for line in lines.values()):
            return False
        if not all(self._can_run(line, own[at - 1]) for at, line in lines.items()):
            return False
        would_fit_later = any(
            all(self._can_run(line, own[at - 1 + new]) for at, line in lines.items())
            for new in range(1, len(own) - max(lines) + 1)
        )
        return not would_fit_later or all(
            self._lasts_as(line, own[at - 1]) for at, line in lines.items()
        )

    def _lasts_as(self, line: ScheduledOperation, operation: int) -> bool:
        span = None if line.end is None else in_ticks(self._shop, line.end - line.start)
        return span in self._shop.eligible[operation].values()

    def _has_begun(self, line: ScheduledOperation, now: Any) -> bool:
        begin = line.start if line.setup_start is None else line.setup_start
        return bool(in_ticks(self._shop, begin) < now)

    def _fits(self, line: ScheduledOperation, operation: int, report: Progress | None) -> bool:
        """Somebody may have said that it ran elsewhere."""
        stamp = line.marks.stamp
        is_edited = line.marks.is_replaced or (stamp and stamp.post != post_of(*line.post))
        is_told = line.fact == Fact.CORRECTED or (report and report.machine == line.machine)
        return bool(is_edited or is_told) or self._can_run(line, operation)

    def _may_have_shifted(self, own: range, lines: dict[int, ScheduledOperation]) -> bool:
        """Otherwise one operation has merely lost the machine on which it ran."""
        if len(own) == 1:
            return not self._lasts_as(lines[1], own[0])
        return any(
            all(self._can_run(line, own[at - 1 - gone]) for at, line in lines.items() if at > gone)
            for gone in range(1, len(own))
        )

    def _can_run(self, line: ScheduledOperation, operation: int) -> bool:
        shop = self._shop
        return any(shop.machines[one] == line.machine for one in shop.eligible[operation])
