"""What waits for what: from the columns `after` and `parent`."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, NoReturn

from gpu_fjsp.errors import InputError, excerpt, unknown
from gpu_fjsp.formats.labels import Labels, folded, loose
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.building.name_lists import names_in
from gpu_fjsp.formats.sheets.building.routing import Step, names_of
from gpu_fjsp.formats.sheets.cells.sheet import Row
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.ties import is_blank
from gpu_fjsp.model.precedence import cycle

Lists = list[set[int] | None]
"""The places of each step's predecessors; None for a blank."""

_BOTH = r"[+&]|\band\b"
_NONE_WORDS = ("0", "0.0", "[]", "none", "start")


def _means_none(text: str) -> bool:
    return is_blank(text) or text.casefold() in _NONE_WORDS


class Cell(NamedTuple):
    table: Table
    row: Row
    role: Role

    def names(self, find: Callable[[str], object]) -> list[str]:
        """Empty for a mark of none."""
        text = self.table.name(self.row, self.role)
        if not find(text) and _means_none(text):
            return []
        names = names_in(text, find, _BOTH)
        whole = text.removesuffix(",0")  # 10 with a decimal comma
        return [whole] if not all(map(find, names)) and find(whole) else names

    @property
    def place(self) -> str:
        return self.table.sheet.where(self.row, self.table.columns[self.role])

    def fail(self, cause: object) -> NoReturn:
        raise InputError(f"{self.place}: {cause}")


class JobLinks:
    """Which jobs must be complete before each."""

    def __init__(self) -> None:
        self._cells: dict[tuple[str, Role, str], Cell] = {}
        self._earlier: dict[str, dict[str, Cell]] = {}

    def note(self, job: str, cell: Cell) -> None:
        if text := cell.table.text(cell.row, cell.role):
            self._cells.setdefault((job, cell.role, text), cell)

    def link(self, earlier: str, later: str, cell: Cell) -> None:
        self._earlier.setdefault(later, {}).setdefault(earlier, cell)

    def resolve(self, jobs: Labels, remarks: Remarks) -> dict[str, dict[str, Cell]]:
        """A job that is its own parent has none."""
        for (job, role, _), cell in self._cells.items():
            with remarks.gathering():
                for text in cell.names(jobs.find):
                    other = jobs.find(text) or cell.fail(unknown("job", text, jobs.index))
                    if role == Role.AFTER:
                        self.link(other, job, cell)
                    elif other != job:
                        self.link(job, other, cell)
        try:
            TopologicalSorter(self._earlier).prepare()
        except CycleError as error:
            members = error.args[1]
            cause = cycle([f"job {excerpt(job)}" for job in members])
            remarks.add(f"{self._earlier[members[1]][members[0]].place}: {cause}")
        return self._earlier


class StepLinks:
    """Which steps of its job must end before each."""

    def __init__(self, table: Table, jobs: Labels, links: JobLinks, remarks: Remarks) -> None:
        self._table = table
        self._jobs = jobs
        self._links = links
        self._remarks = remarks

    def resolve(self, routes: Mapping[str, Sequence[Step]]) -> dict[str, list[set[int]]]:
        """Of the jobs that fill a cell of the column. The others are chains."""
        written: dict[str, Lists] = {}
        for job, steps in routes.items():
            if any(step.after_rows for step in steps):
                with self._remarks.gathering():
                    written[job] = self._written(job, steps)
        has_marks = any(map(_has_mark, written.values()))
        is_spelled_out = not has_marks and any(map(_spells_out, written.values()))
        for job, steps in routes.items() if is_spelled_out else ():
            if len(steps) > 1 and not any(step.after_rows for step in steps):
                cause = f"job {excerpt(job)} names no predecessors, and is read as a chain"
                self._remarks.note(self._table.sheet, steps[0].row, None, cause, kind="chain")
        resolved = {}
        for job, lists in written.items():
            with self._remarks.gathering():
                filled = list(self._filled(routes[job], lists, has_marks, is_spelled_out))
                self._refuse_cycle(job, routes[job], filled)
                self._refuse_further_starts(job, routes[job], filled)
                resolved[job] = filled
        return resolved

    def _cell(self, step: Step) -> Cell:
        return Cell(self._table, next(iter(step.after_rows), step.row), Role.AFTER)

    def _written(self, job: str, steps: Sequence[Step]) -> Lists:
        names = _StepNames(steps)
        lists: Lists = []
        for step in steps:
            cells = [Cell(self._table, row, Role.AFTER) for row in step.after_rows]
            own = [self._places(job, cell, names, step is steps[0]) for cell in cells]
            for cell, places in zip(cells, own, strict=True):
                if places != own[0]:
                    cell.fail("another row gives this operation other predecessors; list them once")
            lists.append(next(iter(own), None))
        return lists

    def _places(self, job: str, cell: Cell, names: "_StepNames", is_first: bool) -> set[int]:
        """A job's first operation may name jobs too, unless by numbers."""
        places = set()
        for text in cell.names(lambda text: names.place(text) is not None or self._job(text)):
            if (place := names.place(text)) is not None:
                places.add(place)
            elif is_first and (other := self._job(text)):
                self._links.link(other, job, cell)
            elif is_first and folded(self._table.title(Role.AFTER)) != Role.AFTER:
                cause = f"{excerpt(text)} is not in the file, and is taken to be done"
                column = self._table.columns[Role.AFTER]
                self._remarks.note(self._table.sheet, cell.row, column, cause, kind="absent")
            else:
                cause = f"in job {excerpt(job)}, {unknown('predecessor', text, names.shown)}"
                cell.fail(f"{cause}. Other jobs go in the column after of a table of jobs")
        return places

    def _job(self, text: str) -> str | None:
        is_name = isinstance(loose(text), str) and not _means_none(text)
        return self._jobs.find(text) if is_name else None

    def _filled(
        self, steps: Sequence[Step], lists: Lists, has_marks: bool, is_spelled_out: bool
    ) -> Iterator[set[int]]:
        """A blank is the one before, unless the file shows that it lists every arc."""
        linked = {at for place, own in enumerate(lists) if own for at in (place, *own)}
        for place, (step, own) in enumerate(zip(steps, lists, strict=True)):
            if own is not None or not place:
                yield own or set()
                continue
            before = excerpt(steps[place - 1].name or place)
            if is_spelled_out and not {place, place - 1} <= linked:
                cause = f"a blank may mean no predecessor or the one before; write - or {before}"
                self._cell(step).fail(cause)
            if not has_marks:
                meaning = "no predecessor" if is_spelled_out else "the one before"
                cause = f"the blank is read as {meaning}; to be sure, write - or {before}"
                column = self._table.columns[Role.AFTER]
                self._remarks.note(self._table.sheet, step.row, column, cause, kind="blank after")
            yield set() if is_spelled_out else {place - 1}

    def _refuse_cycle(self, job: str, steps: Sequence[Step], lists: list[set[int]]) -> None:
        try:
            TopologicalSorter(dict(enumerate(lists))).prepare()
        except CycleError as error:
            members, names = error.args[1], names_of(list(steps))
            cause = cycle([f"operation {excerpt(names[place])}" for place in members])
            self._cell(steps[min(members)]).fail(f"in job {excerpt(job)}, {cause}")

    def _refuse_further_starts(
        self, job: str, steps: Sequence[Step], lists: list[set[int]]
    ) -> None:
        """A job waits as a whole, which one operation's cell does not say."""
        cell, names = self._cell(steps[0]), _StepNames(steps)
        own = cell.names(lambda text: names.place(text) is not None or self._job(text))
        if any(names.place(text) is None and self._job(text) for text in own) and (
            lists[0] or not all(lists[1:])
        ):
            cause = f"only all of job {excerpt(job)} can wait for another job"
            cell.fail(f"{cause}; say so in the column after of a table of jobs")


class _StepNames:
    """A step goes by its operation, else by its sequence, else by its name or its place."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.shown = names_of(list(steps))
        columns = (
            [step.name for step in steps],
            [step.label for step in steps],
            [None if step.sequence is None else str(step.sequence) for step in steps],
            self.shown,
            [step.description for step in steps],
        )
        self._columns = [(Labels(filter(None, own), loose), _places_of(own)) for own in columns]

    def place(self, text: str) -> int | None:
        """None also for a name that two have. Only an operation's own cell outweighs a mark."""
        for labels, places in self._columns[:1] if _means_none(text) else self._columns:
            if name := labels.find(text):
                return places[name]
        return None


def _places_of(names: Sequence[str | None]) -> dict[str | None, int | None]:
    places: dict[str | None, int | None] = {}
    for place, name in enumerate(names):
        places[name] = None if name in places else place
    return places


def _has_mark(lists: Lists) -> bool:
    """Whether none is written, other than on a first step, where it says nothing."""
    return any(own == set() for own in lists[1:])


def _spells_out(lists: Lists) -> bool:
    """Whether a cell would be needless or impossible, if a blank were the one before."""
    for place, own in enumerate(lists):
        blanks = [at for at in own or () if at and lists[at] is None]
        if own and (own == {place - 1} or any(at - 1 in (place, *own) for at in blanks)):
            return True
    return False


def among(left: Sequence[int], lists: Sequence[Set[int]]) -> list[list[int]]:
    """By place from 1 among the steps that are `left`. One that is done hands on its own."""
    numbers = {place: number for number, place in enumerate(left, 1)}
    through: dict[int, set[int]] = {}
    for place in TopologicalSorter(dict(enumerate(lists))).static_order():
        own = ({numbers[at]} if at in numbers else through[at] for at in lists[place])
        through[place] = set().union(*own)
    return [sorted(through[place]) for place in left]
