"""Results from elsewhere join a campaign: bare values, or schedules, which are checked."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from gpu_fjsp.campaign.bench import command_line
from gpu_fjsp.campaign.campaign import Campaign
from gpu_fjsp.campaign.series import Setting, as_json, key_of
from gpu_fjsp.campaign.store import export, schema
from gpu_fjsp.campaign.store.reader import Reader
from gpu_fjsp.campaign.store.writer import Writer, open_writer
from gpu_fjsp.campaign.values import meant_name, read_values
from gpu_fjsp.datasets.names import InstanceLike, read_all
from gpu_fjsp.errors import InputError, counted, excerpt, located, warn
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.formats.labels import natural_order
from gpu_fjsp.formats.schedules import SUFFIXES, read_schedule
from gpu_fjsp.model.bounds import lower_bound
from gpu_fjsp.model.checking.checker import as_schedule, judge
from gpu_fjsp.model.goal import Goal, WeightedSum
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective

_SEEDED = re.compile(r"(.+?)[ ._-]+(?:seed|run)?[ ._-]?([0-9]{1,9})")


class _Outside(NamedTuple):
    instance: Instance
    seed: int | None
    row: dict[str, Any]


def import_results(
    folder: str | os.PathLike[str],
    source: str | os.PathLike[str],
    label: str,
    *,
    instances: Iterable[InstanceLike] = (),
    alpha: float | str | None = None,
    objective: WeightedSum | None = None,
    column: str | None = None,
    decimal: str | None = None,
) -> Campaign:
    """Add outside results to a campaign. If any is wrong, none is added.

    Args:
        folder: The campaign's folder.
        source: A table with the columns instance and value, and perhaps seed and seconds. Or a
            folder of schedules, each named INSTANCE or INSTANCE-SEED, or in a folder INSTANCE.
        label: What reports call them.
        instances: Those that the campaign does not have yet.
        alpha: What the values measure, as in `solve`; by default the makespan.
        objective: Likewise.
        column: The title of the values, in a table with several.
        decimal: "." or ",", where a table leaves its decimal mark open.
    """
    goal, path = Goal.of(alpha, objective), Path(source)
    if not label.strip():
        raise InputError("imported results need a label")
    with open_writer(Path(folder)) as writer:
        reader = Reader(writer.connection)
        shops = _Shops(
            reader,
            read_all([instances] if isinstance(instances, str) else instances, ReadOptions()),
        )
        found = list(
            _schedules(path, shops, goal)
            if path.is_dir()
            else _values(path, shops, goal, column, decimal)
        )
        if not found:
            raise InputError(f"{path} has no result for any instance of the campaign")
        if shops.unknown:
            warn(
                f"passed over {counted(len(shops.unknown), 'name')} that the campaign lacks, "
                f"such as {excerpt(shops.unknown[0])}; --instances adds instances"
            )
        terms = as_json(goal.terms | {"imported": "checked" if path.is_dir() else "unchecked"})
        setting = Setting(label, "{}", goal.alpha_number, "{}", "", "", "", terms)
        campaign = _store(writer, reader, setting, found, Campaign(Path(folder)))
        export.write_runs_csv(reader, campaign.folder)
    return campaign


class _Shops:
    """The instances that a name may mean."""

    def __init__(self, reader: Reader, added: list[Instance]) -> None:
        self._reader = reader
        self._entries: dict[str, dict[str, Any]] = defaultdict(dict)
        for entry in reader.entries():
            self._entries[entry.instance.name][entry.instance.digest] = entry
        self._loaded = {shop.name: shop for shop in added}
        self.unknown: list[str] = []

    def find(self, text: str) -> Instance | None:
        name = meant_name(text, [*self._loaded, *self._entries])
        if name is not None and name not in self._loaded:
            entry, *namesakes = self._entries[name].values()
            if namesakes:
                raise InputError(
                    f"the campaign has several shops named {name}; give the one with --instances"
                )
            self._loaded[name] = self._reader.instance(entry)
        return None if name is None else self._loaded[name]


def _values(
    path: Path, shops: _Shops, goal: Goal, column: str | None, decimal: str | None
) -> Iterator[_Outside]:
    for name, value, seed, seconds in read_values(path, column, decimal):
        if (shop := shops.find(name)) is None:
            shops.unknown.append(name)
            continue
        objective = Objective.of(shop, goal)
        if value < (bound := objective.value(lower_bound(shop, objective))):
            warn(f"{name}: {value} is below the lower bound {bound:g}; is it for another shop?")
        makespan = float(value) if goal.alpha == 1 else None
        yield _Outside(shop, seed, _row(objective=float(value), makespan=makespan, seconds=seconds))


def _schedules(folder: Path, shops: _Shops, goal: Goal) -> Iterator[_Outside]:
    faults = []
    for path in sorted(folder.rglob("*"), key=natural_order):
        if path.suffix.lower() not in SUFFIXES or path.name.startswith((".", "~$")):
            continue
        try:
            yield from _schedule_in(path, path.relative_to(folder).with_suffix(""), shops, goal)
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError(
            "\n  ".join([f"{counted(len(faults), 'schedule')} cannot be imported:", *faults])
        )


def _schedule_in(path: Path, name: Path, shops: _Shops, goal: Goal) -> Iterator[_Outside]:
    readings: list[tuple[str, int | None]] = [(name.as_posix(), None), (name.name, None)]
    for text in (name.as_posix(), name.name):
        readings += [(match[1], int(match[2])) for match in [_SEEDED.fullmatch(text)] if match]
    for text, seed in [*readings, (name.parent.as_posix(), None)]:
        if shop := shops.find(text):
            lines = read_schedule(path, shop)
            with located(path):
                schedule = as_schedule(shop, lines)
            verdict = judge(shop, schedule, Objective.of(shop, goal))
            facts = {name: getattr(verdict, name, None) for name in schema.RUN_FACTS}
            packed = {
                "measures": as_json(verdict.measures),
                "schedule": schema.pack_schedule(schedule),
            }
            yield _Outside(shop, seed, _row(**facts | packed))
            return
    shops.unknown.append(path.name)


def _row(**columns: Any) -> dict[str, Any]:
    empty = {
        "measures": "{}",
        "convergence": "[]",
        "convergence_seconds": "[]",
        "details": "{}",
        "points": [],
    }
    return (
        dict.fromkeys([*schema.RUN_FACTS, "schedule"])
        | empty
        | columns
        | {"stopped_by": "imported"}
    )


def _store(
    writer: Writer, reader: Reader, setting: Setting, found: list[_Outside], campaign: Campaign
) -> Campaign:
    """Results without a seed are counted from 0. One that is stored already must be the same."""
    runs: dict[Instance, dict[int, dict[str, Any]]] = defaultdict(dict)
    for shop, seed, row in sorted(found, key=lambda one: one.seed is None):
        own = runs[shop]
        if seed in own:
            raise InputError(f"{shop.name} has two results with the seed {seed}")
        own[max(own, default=-1) + 1 if seed is None else seed] = row
    by_digest = {shop.digest: own for shop, own in runs.items()}
    for entry in (entry for entry in reader.entries() if entry.setting == setting):
        for seed, value in reader.runs(entry, ["objective"]):
            again = by_digest.get(entry.instance.digest, {}).get(seed)
            if again and again["objective"] != value:
                raise InputError(
                    f"{setting.algorithm} has {value:g} on {entry.instance.name} already, and not "
                    f"{again['objective']:g}; choose another label"
                )
            campaign.skipped += again is not None

    writer.begin(command_line())
    for shop, own in runs.items():
        key, resolved = key_of(shop, setting), {"parameters": "{}", "budget": "{}"}
        writer.patiently(partial(writer.enter, shop, setting, key, resolved, list(own), None))
        writer.add([schema.Outcome(key, seed, row) for seed, row in own.items()])
    writer.flush()
    campaign.completed = len(found) - campaign.skipped
    return campaign
