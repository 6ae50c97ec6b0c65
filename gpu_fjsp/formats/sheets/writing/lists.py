"""The sheets of a plan that are printed for the floor: a list for each machine and worker."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import numpy as np

from gpu_fjsp.formats.sheets.writing.tables import Printed, Record, fit_for_a_cell, with_dates
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.instance import Instance

_MOST_LISTS = 40
"""Of machines, and of workers. More share a sheet."""
_WORKER_MARK = "W"
_WAITS = "waits"
_LONGEST_TITLE = 31
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")
_DETAILS = "details"
_AFTER_DETAILS = ("machine", "to_do", "worker", "family", "due", "wait_over", "fact")


def lists_of(demands: Demands, lines: list[Record]) -> dict[str, Printed]:
    """`lines` are in the order of the `demands`."""
    shop = demands.instance
    details = map(shop.details.get, demands.lines.operation.tolist())
    lines = [line | {_DETAILS: own or {}} for line, own in zip(lines, details, strict=True)]
    in_order, places = sorted(lines, key=lambda line: line["start"]), _waiting_places(shop)
    machines = [name for name in shop.listed_machines if name not in places]
    times = "setup_start", "start", "end"
    sheets = _lists(shop, "machine", machines, in_order, times[not shop.has_setups :])
    if waits := [line for line in in_order if line["machine"] in places]:
        sheets[_WAITS] = _printed(shop, waits, ["start", "wait_over"], not_shown="worker")
    tasks = _tasks(demands, lines)
    return sheets | _lists(shop, "worker", shop.workers, tasks, ["needed_at", "free_again"])


def _waiting_places(shop: Instance) -> set[str]:
    """The machines that do no work, and after which jobs wait."""
    machine, count = shop.options["machine"], shop.machine_count
    works = np.bincount(machine, shop.options["time"], count) > 0
    waits = np.bincount(machine, shop.waits[shop.options["operation"]], count) > 0
    return {shop.machines[one] for one in np.flatnonzero(waits & ~works)}


def _tasks(demands: Demands, lines: list[Record]) -> list[Record]:
    """What holds a worker. With no column `start`, it cannot be taken for a schedule."""
    shop, tasks = demands.instance, []
    for place in demands.by_worker.tolist():
        line, stays_on = lines[place], demands.stays_on[place]
        parts = {"set up": line["setup_start"] < line["start"], "run": stays_on}
        task = {key: line[key] for key in ("worker", "machine", "job", "operation", _DETAILS)}
        task |= {key: line[key] for key in ("operation_name", "family", "fact") if key in line}
        task["to_do"] = " and ".join(part for part, is_due in parts.items() if is_due)
        task["needed_at"] = line["setup_start"]
        task["free_again"] = line["end" if stays_on else "start"]
        tasks.append(with_dates(shop, task, "needed_at", "free_again"))
    return tasks


def _lists(
    shop: Instance, kind: str, names: Sequence[str], records: list[Record], times: Sequence[str]
) -> dict[str, Printed]:
    """For each machine or worker that has any records."""
    own = defaultdict(list)
    for record in records:
        own[record[kind]].append(record)
    used = [name for name in names if name in own]
    if len(used) > _MOST_LISTS:
        return {f"by {kind}": _printed(shop, [one for name in used for one in own[name]], times)}
    mark = _WORKER_MARK * (kind == "worker")
    return {
        _title(f"{mark}{number}", name): _printed(shop, own[name], times, not_shown=kind)
        for number, name in enumerate(used, 1)
    }


def _printed(
    shop: Instance, records: list[Record], times: Sequence[str], not_shown: str | None = None
) -> Printed:
    """Dates and the shop's own numbers lead. What only a program needs is hidden."""
    keys = [key for key in records[0] if key not in (_DETAILS, "pinned", "stamp")]

    def shown(wanted: Iterable[str]) -> list[str]:
        dated = (f"{key}_date" if f"{key}_date" in keys else key for key in wanted)
        filled = (key for key in dated if any(one.get(key) is not None for one in records))
        return [key for key in filled if key != not_shown]

    first = shown([*times, "job", "operation_name" if "operation_name" in keys else "operation"])
    last = [key for key in shown(_AFTER_DETAILS) if key not in first]
    hidden = [key for key in keys if key not in first + last]
    details = list(dict.fromkeys(title for record in records for title in record[_DETAILS]))
    titles = (fit_for_a_cell(one) + " (export)" * (one.casefold() in keys) for one in details)
    rows = (
        [
            *map(record.get, first),
            *(_detail(record[_DETAILS].get(title)) for title in details),
            *map(record.get, last + hidden),
        ]
        for record in records
    )
    return Printed([[*first, *titles, *last, *hidden], *rows], hidden=len(hidden))


def _detail(cell: Any) -> Any:
    """As the export showed it, leading zeros and all."""
    is_plain = cell is None or type(cell) in (int, float) or isinstance(cell, date)
    return cell if is_plain else fit_for_a_cell(str(cell))


def _title(number: str, name: str) -> str:
    """The number keeps titles apart, however the names are cut."""
    title = f"{number} {_NOT_IN_TITLES.sub(' ', name)}"
    return title.encode("utf-16-le")[: 2 * _LONGEST_TITLE].decode("utf-16-le", "ignore").strip()
