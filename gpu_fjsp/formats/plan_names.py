"""The names in someone's schedule, matched to those of the shop."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, warn
from gpu_fjsp.formats.labels import Labels, as_number
from gpu_fjsp.model.instance import Instance

Line = dict[str, Any]


class _Names:
    """Also as a spreadsheet program leaves them, where only one fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self._as_typed = Labels(names)
        self._as_numbers = Labels(names, as_number)

    def find(self, text: str) -> str | None:
        return self._as_typed.find(text) or self._as_numbers.find(text)


def match_names(lines: list[Line], kind: str, names: tuple[str, ...]) -> None:
    known, written = _Names(names), {str(line[kind]) for line in lines}
    meaning = {text: known.find(text) or text for text in written}
    positions = {str(index): name for index, name in enumerate(names)}
    if "0" in written and not known.find("0") and written <= positions.keys():
        warn(f"the schedule has a {kind} 0, so its {kind}s are read as positions counted from 0")
        meaning = positions
    elif resaved := [
        one for one in sorted(written) if one != meaning[one] and as_number(one) != one
    ]:
        first = f"{excerpt(resaved[0])} is read as {excerpt(meaning[resaved[0]])}"
        warn(f"the schedule's {kind} {first}" + ", and others likewise" * (len(resaved) > 1))
    for line in lines:
        line[kind] = meaning[str(line[kind])]


def match_operations(lines: list[Line], instance: Instance) -> None:
    """Each line gets its place in the job, from 1. It may give that or the shop's own number.
    Where none gives either, a job's operations are taken in the order in which they start."""
    by_job = defaultdict(list)
    for line in sorted(lines, key=lambda line: (line["start"], line.get("end") or 0)):
        by_job[line["job"]].append(line)
    if all(line.get("operation") is None for line in lines):
        if instance.precedence.of_operations:
            raise InputError("jobs branch in this shop, so each line must give its operation")
        for own in by_job.values():
            for place, line in enumerate(own, 1):
                line["operation"] = place
    names = _names_by_job(instance)
    counts_from_0 = all(
        any(str(line.get("operation")) == "0" for line in own) for own in by_job.values()
    )
    for job, own in by_job.items():
        _match_job(job, own, names.get(job, []), first=0 if counts_from_0 else 1)


def _names_by_job(instance: Instance) -> dict[str, list[str]]:
    return {
        str(job.name): [step.name or str(place) for place, step in enumerate(job.operations, 1)]
        for job in instance.jobs
    }


def _match_job(job: str, lines: list[Line], names: list[str], first: int) -> None:
    known = _Names(names)
    texts = [str(line.get("operation")) for line in lines]
    are_numbers = all(text.isascii() and text.isdigit() and len(text) < 10 for text in texts)
    are_places = are_numbers and max(map(int, texts)) < first + max(len(names), len(lines))
    has_names = any(line.get("operation_name") for line in lines)
    if (
        not are_places
        and not has_names
        and (any(map(known.find, texts)) or not (names or are_numbers))
    ):
        places = {name: place for place, name in enumerate(names, 1)}
        for place, (line, text) in enumerate(zip(lines, texts, strict=True), 1):
            line["operation_name"] = name = known.find(text) or text
            line["operation"] = places.get(name, len(names) + place)
        return
    for line, text in zip(lines, texts, strict=True):
        if not are_numbers and not text.isdecimal():
            cause = f"operations go by their names or their places in the job, not {excerpt(text)}"
            raise InputError(f"job {excerpt(job)}: {cause}")
        line["operation"] = int(text[:9]) + 1 - first
        if given := line.get("operation_name"):
            line["operation_name"] = known.find(str(given)) or given
