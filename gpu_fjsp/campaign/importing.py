"""Results from elsewhere join a campaign: bare values, or schedules, which are checked."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from gpu_fjsp.campaign.bench import command_line
from gpu_fjsp.campaign.campaign import Campaign
from gpu_fjsp.campaign.proved import is_impossible, proved_bound
from gpu_fjsp.campaign.series import Setting, as_json, key_of
from gpu_fjsp.campaign.store import export, schema
from gpu_fjsp.campaign.store.reader import Entry, Reader
from gpu_fjsp.campaign.store.writer import Writer, open_writer
from gpu_fjsp.campaign.value_columns import Columns, columns_of, require_goal
from gpu_fjsp.campaign.values import Published, meant_name, read_values
from gpu_fjsp.datasets import catalog
from gpu_fjsp.datasets.names import InstanceLike, read_all
from gpu_fjsp.errors import InputError, counted, excerpt, located, warn
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.formats.labels import natural_order
from gpu_fjsp.formats.schedules import SUFFIXES, read_schedule
from gpu_fjsp.model.checking.checker import judge, schedule_of_lines
from gpu_fjsp.model.goal import Goal, WeightedSum
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective

_SEEDED = re.compile(r"(.+?)[ ._-]+(?:seed|run)?[ ._-]?([0-9]{1,9})")

_Runs = dict[Instance, dict[int, dict[str, Any]]]
"""Rows by seed."""


class _Outside(NamedTuple):
    instance: Instance
    seed: int | None
    row: dict[str, Any]
    algorithm: str | None = None


def import_results(
    folder: str | os.PathLike[str],
    source: str | os.PathLike[str],
    label: str | None = None,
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
        source: A table with the columns instance and value, or best and mean; and perhaps
            algorithm, seed and seconds. Or a folder of schedules, each named INSTANCE or
            INSTANCE-SEED, or in a folder INSTANCE.
        label: What reports call them; by default the table's algorithms, else `column`, else the
            source's name. It goes in front of the names of several algorithms.
        instances: Those that the campaign does not have yet.
        alpha: What the values measure, as in `solve`; by default the makespan.
        objective: Likewise.
        column: The title of the values, in a table with several.
        decimal: "." or ",", where a table leaves its decimal mark open.
    """
    goal, path = Goal.of(alpha, objective), Path(source)
    if label is not None and not label.strip():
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
        labels = _labels(found, label, default=column or path.resolve().stem)
        by_setting = {
            Setting(own, "{}", goal.alpha_number, "{}", "", "", "", terms): _seeded(
                [one for one in found if labels[one.algorithm] == own]
            )
            for own in labels.values()
        }
        return _store(writer, reader, by_setting, Path(folder))


def _labels(found: list[_Outside], label: str | None, default: str) -> dict[str | None, str]:
    algorithms = list(dict.fromkeys(one.algorithm for one in found))
    if label and len({one.instance for one in found}) == len(found):  # such as the best published
        return dict.fromkeys(algorithms, label)
    if len(algorithms) == 1:
        return {algorithms[0]: label or algorithms[0] or default}
    return {one: f"{label or ''} {one}".strip() for one in algorithms}


class _Shops:
    """The instances that a name may mean."""

    def __init__(self, reader: Reader, added: list[Instance]) -> None:
        self._reader = reader
        self._entries: dict[str, dict[str, Entry]] = defaultdict(dict)
        self._entries_by_digest: dict[str, list[Entry]] = defaultdict(list)
        for entry in reader.entries():
            self._entries[entry.instance.name][entry.instance.digest] = entry
            self._entries_by_digest[entry.instance.digest].append(entry)
        self._loaded = {shop.name: shop for shop in added}
        self.unknown: list[str] = []
        self.find, self.bound = cache(self._find), cache(self._bound)
        self.best_known = cache(catalog.best_known)

    def _bound(self, shop: Instance, goal: Goal) -> float:
        return proved_bound(shop, goal, self._reader, self._entries_by_digest[shop.digest])

    def _find(self, text: str) -> Instance | None:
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
    def columns_in(titles: list[str]) -> Columns:
        require_goal((columns := columns_of(titles, column)).title, goal)
        return columns

    faults, records = [], {}
    for one in _of_goal(read_values(path, columns_in, decimal), goal):
        if (shop := shops.find(one.instance)) is None:
            shops.unknown.append(one.instance)
            continue
        if is_impossible(float(least := one.values[0]), bound := shops.bound(shop, goal)):
            cause = f"{least} is below the proved bound {bound:g}; is it for another shop?"
            faults.append(f"{one.instance}: {cause}")
        if goal.alpha == 1 and least < (shops.best_known(shop) or 0):
            records[one.instance] = least
        yield _Outside(shop, one.seed, _bare_row(one, goal), one.algorithm)
    _refuse(faults, "value")
    if records:
        listed = ", ".join(f"{name} ({value})" for name, value in records.items())
        warn(f"these values lie below the best known, with no schedule to show for it: {listed}")


def _of_goal(rows: list[Published], goal: Goal) -> list[Published]:
    own = [one for one in rows if one.alpha is None or Fraction(one.alpha) == goal.alpha]
    if others := len(rows) - len(own):
        warn(f"passed over {counted(others, 'row')} whose alpha differs; --alpha chooses one")
    return own


def _bare_row(one: Published, goal: Goal) -> dict[str, Any]:
    """A summary of several runs stands as its mean, if it has one."""
    value, summary = float(one.values[-1]), {"best": one.best, "mean": one.mean}
    details = {name: None if own is None else float(own) for name, own in summary.items()}
    return _row(
        objective=value,
        makespan=value if goal.alpha == 1 else None,
        seconds=one.seconds,
        details=as_json(details) if one.value is None else "{}",
    )


def _schedules(folder: Path, shops: _Shops, goal: Goal) -> Iterator[_Outside]:
    faults, places = [], defaultdict(set)
    for path in sorted(folder.rglob("*"), key=natural_order):
        if path.suffix.lower() not in SUFFIXES or path.name.startswith((".", "~$")):
            continue
        try:
            for one in _schedule_in(path, path.relative_to(folder).with_suffix(""), shops, goal):
                places[one.instance].add(path.parent.relative_to(folder).as_posix())
                yield one
        except InputError as error:
            faults.append(str(error))
    _refuse(faults, "schedule")
    for shop, own in places.items():
        if len({re.sub("[0-9]+", "", place) for place in own}) > 1:  # run1 and run2 are seeds
            raise InputError(
                f"{shop.name} has schedules in {' and '.join(sorted(own))}, which may be of "
                "different algorithms; import each folder with a label of its own"
            )


def _refuse(faults: list[str], kind: str) -> None:
    if faults:
        raise InputError(
            "\n  ".join([f"{counted(len(faults), kind)} cannot be imported:", *faults])
        )


def _schedule_in(path: Path, name: Path, shops: _Shops, goal: Goal) -> Iterator[_Outside]:
    readings: list[tuple[str, int | None]] = [(name.as_posix(), None), (name.name, None)]
    for text in (name.as_posix(), name.name):
        readings += [(match[1], int(match[2])) for match in [_SEEDED.fullmatch(text)] if match]
    for text, seed in [*readings, (name.parent.as_posix(), None)]:
        if shop := shops.find(text):
            lines = read_schedule(path, shop)
            with located(path):
                schedule = schedule_of_lines(shop, lines)
            verdict = judge(shop, schedule, Objective.of(shop, goal))
            if verdict.violations:
                raise RuntimeError(f"{path} is infeasible once it is read: {verdict.violations[0]}")
            fields = {name: getattr(verdict, name, None) for name in schema.RUN_COLUMNS}
            packed = {
                "measures": as_json(verdict.measures),
                "schedule": schema.pack_schedule(schedule),
            }
            yield _Outside(shop, seed, _row(**fields | packed))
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
        dict.fromkeys([*schema.RUN_COLUMNS, "schedule"])
        | empty
        | columns
        | {"stopped_by": "imported"}
    )


def _seeded(found: list[_Outside]) -> _Runs:
    """Results without a seed are counted on from the last that has one, or from 0."""
    runs: _Runs = defaultdict(dict)
    for one in sorted(found, key=lambda one: (one.seed is None, one.seed)):
        own = runs[one.instance]
        if one.seed in own:
            raise InputError(f"{one.instance.name} has two results with the seed {one.seed}")
        own[next(reversed(own), -1) + 1 if one.seed is None else one.seed] = one.row
    return runs


def _store(writer: Writer, reader: Reader, found: dict[Setting, _Runs], folder: Path) -> Campaign:
    before, campaign = reader.entries(), Campaign(folder)
    for entry in (one for one in before if one.setting in found):
        campaign.skipped += _stored_already(reader, entry, found[entry.setting])

    writer.begin(command_line())
    entered, resolved = set(), {"parameters": "{}", "budget": "{}"}
    for setting, runs in found.items():
        for shop, own in runs.items():
            key = key_of(shop, setting)
            enter = partial(writer.enter, shop, setting, key, resolved, list(own), None)
            entered.add(writer.patiently(enter))
            writer.add([schema.PackedResult(key, seed, row) for seed, row in own.items()])
            campaign.completed += len(own)
    writer.flush()
    campaign.completed -= campaign.skipped
    if entered.isdisjoint(entry.id for entry in before):
        export.extend_runs_csv(reader, folder, entered)
    else:
        export.write_runs_csv(reader, folder)
    return campaign


def _stored_already(reader: Reader, entry: Entry, runs: _Runs) -> int:
    """How many of the results are. Those must be the same."""
    own = next((own for shop, own in runs.items() if shop.digest == entry.instance.digest), {})
    stored = [run for run in reader.runs(entry, ["objective", "details"]) if run[0] in own]
    for seed, value, details in stored:
        if own[seed]["objective"] != value or details not in ("{}", own[seed]["details"]):
            raise InputError(
                f"{entry.setting.algorithm} has another result on {entry.instance.name} already, "
                f"{value:g}; choose another label"
            )
    return len(stored)
