"""A job's steps: which rows belong to one, and in which order they run."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.labels import natural_order
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.statuses import CANCELLED
from gpu_fjsp.model.progress import Status
from gpu_fjsp.model.ticks import Number

_NUMBERED = re.compile(
    r"((?:op(?:er(?:ation)?)?|step|task|stage|seq|pos|no|nr|[ojst])?[ ._#(-]*)"
    r"[0-9][0-9.,_ -]*(?:op?[ _-]?[0-9]+|[a-z]|\))?"
)
_ENDS_IN_NUMBER = re.compile(r"\D*[0-9][0-9.,_ -]*[a-z]?")


@dataclass
class Step:
    row: Row
    label: str
    """Folded; empty where the table has no column of operations."""
    name: str | None
    sequence: Any = None
    times: dict[str, dict[str | None, Number]] = field(default_factory=dict)
    """By machine and worker. None is whoever has the skill."""
    setups: dict[str, Number] = field(default_factory=dict)
    family: str | None = None
    quantity: Number | None = None
    quantity_done: Any = 0
    status: str | None = None
    """A `Status`, or `CANCELLED`."""
    reported: dict[str, Any] = field(default_factory=dict)
    """The further arguments of its `Progress`."""
    status_rows: tuple[tuple[str, Table, Row], ...] = ()
    details: dict[str, Any] | None = None
    description: str | None = None
    after_rows: tuple[Row, ...] = ()
    """Those that fill the column after."""
    wait: Number | None = None
    lead_time: Number | None = None
    blank_row: Row | None = None
    """One that has a wait and no time."""
    places: tuple[str, ...] = ()
    """The machines that such a row names."""

    @property
    def is_over(self) -> bool:
        return self.status in (Status.DONE, CANCELLED)

    @property
    def has_work(self) -> bool:
        times = (time for own in self.times.values() for time in own.values())
        return any(times) or any(self.setups.values())


@dataclass
class WrittenJob:
    name: str
    steps: list[Step] = field(default_factory=list)
    by_key: dict[object, Step] = field(default_factory=dict)
    numbers: dict[str, Any] = field(default_factory=dict)
    family: str | None = None
    quantity: Number | None = None
    status: str | None = None
    details: dict[str, Any] | None = None
    listed_at: str = ""


def is_numbered(label: str) -> bool:
    """10, 15a, Op 3 and O12 are numbers of operations. Bake 180 is a name."""
    return bool(_NUMBERED.fullmatch(label))


def in_routing_order(job: str, steps: list[Step], sheet: Sheet, remarks: Remarks) -> list[Step]:
    """By their sequence, by their numbers, or else as listed."""
    prefixes = {
        match[1].strip(" ._#(-") if (match := _NUMBERED.fullmatch(one.label)) else None
        for one in steps
    }
    are_numbered = len(prefixes) == 1 and None not in prefixes
    by_label = sorted(steps, key=lambda step: natural_order(step.label)) if are_numbered else steps
    if all(step.sequence is not None for step in steps):
        ordered = sorted(by_label, key=lambda step: step.sequence)
        if are_numbered and any(
            one is not other for one, other in zip(ordered, by_label, strict=True)
        ):
            cause = f"job {excerpt(job)} has one order by its sequence and another by its numbers"
            remarks.refuse(sheet, steps[0].row, None, f"{cause}; drop one with --ignore-column")
        return ordered
    numbered = [step.label for step in steps if _ENDS_IN_NUMBER.fullmatch(step.label)]
    stems = {re.sub(r"[0-9].*", "", label) for label in numbered}
    if not are_numbered and len(stems) == 1 and numbered != sorted(numbered, key=natural_order):
        cause = (
            f"the operations of job {excerpt(job)} run as listed, not by the numbers in their names"
        )
        remarks.note(sheet, steps[0].row, None, cause, kind="listed order")
    return by_label


def names_of(steps: list[Step]) -> list[str]:
    """The shop's own numbers, unless they only count the steps and there are descriptions."""
    if steps and all(step.name is None and step.sequence is not None for step in steps):
        return [str(step.sequence) for step in steps]
    places = [str(place) for place in range(1, len(steps) + 1)]
    names = [step.name or place for step, place in zip(steps, places, strict=True)]
    if names == places:
        names = [step.description or place for step, place in zip(steps, places, strict=True)]
    uses: Counter[str] = Counter()
    distinct = []
    for name in names:
        uses[name] += 1
        distinct.append(name if uses[name] == 1 else f"{name} ({uses[name]})")
    return distinct
