"""The columns that a plan has for the next replanning."""

import re
from typing import Any

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import Labels, as_number, folded
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.vocabulary.statuses import says_yes
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact, Marks, Stamp
from gpu_fjsp.model.replanning.stamps import all_lines
from gpu_fjsp.model.schedule import Schedule, record_of

Record = dict[str, Any]

MARKS = ("family", "pinned", "fact", "stamp")
_WITH_OWN_SETUP = re.compile(r", setup [0-9].*")


def marked_records(schedule: Schedule) -> list[Record]:
    """The lines of what is gone come last."""
    shop, lines = schedule.instance, all_lines(schedule)
    lines.sort(key=lambda line: line.fact == Fact.GONE)
    has_names = any(line.operation_name for line in lines)
    records = []
    for line in lines:
        record = record_of(shop, line, has_names=has_names)
        record |= {"family": line.marks.family} if shop.families else {}
        record["pinned"] = "x" if line.pinned else None
        record |= {"fact": line.fact and str(line.fact)} if schedule.replanned else {}
        records.append(record | {"stamp": str(line.marks.stamp)})
    return records


def marks_of(lines: list[Record], shop: Instance) -> list[Marks]:
    families = Labels(shop.families), Labels(shop.families, as_number)
    return [
        Marks(
            fact=next((one for one in Fact if one == folded(str(line.get("fact")))), None),
            is_pinned=_is_pinned(line),
            family=_family(line.get(Role.FAMILY), families),
            stamp=Stamp.parse(line["stamp"]) if line.get("stamp") else None,
        )
        for line in lines
    ]


def _is_pinned(line: Record) -> bool:
    text = "" if line.get("pinned") is None else str(line["pinned"])
    if (is_pinned := folded(text) in ("pin", "pinned") or says_yes(text)) is None:
        raise InputError(
            f"job {excerpt(line['job'])} has {excerpt(text)} under pinned; write x, or nothing"
        )
    return is_pinned


def _family(text: Any, families: tuple[Labels, ...]) -> str | None:
    """That of an operation with its own setup may be gone, while the table's family is left."""
    if text in (None, ""):
        return None
    names = str(text), _WITH_OWN_SETUP.sub("", str(text))
    return next(filter(None, (one.find(name) for name in names for one in families)), str(text))
