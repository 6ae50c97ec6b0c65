"""From what a user types (a file, folder, glob, set or member) to instances."""

import fnmatch
import glob
import logging
import os
import re
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import replace
from functools import cache
from itertools import filterfalse
from pathlib import Path
from typing import Any, NamedTuple

from gpu_fjsp.datasets import catalog, download
from gpu_fjsp.errors import InputError, counted, located, unknown, warn
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.formats.labels import natural_order
from gpu_fjsp.formats.registry import read_file
from gpu_fjsp.formats.saved_readings import Combined, is_saved_reading, with_saved
from gpu_fjsp.formats.sheets.cells import companions
from gpu_fjsp.model.extensions.learning import Learning
from gpu_fjsp.model.instance import Instance

log = logging.getLogger(__name__)

InstanceLike = Instance | str | os.PathLike[str]
BUNDLED_SETS = ("example", "classes")
_NOT_INSTANCES = re.compile(
    r"(readme|licen[cs]e|\.|~\$|__MACOSX).*|.*\.(md|pdf|png|svg|html|py)", re.I
)


class _Location(NamedTuple):
    source: Path | catalog.Entry
    name: str | None = None


def read(instance: InstanceLike, **options: Any) -> Instance:
    """One instance.

    Args:
        instance: A file, a member of a set such as "sdst-hudata/la01", or an `Instance`.
        options: The commands' reading options: `format`, `setup_mode`, `round_to`,
            `first_machine`, `decimal`, `cannot_run`, `encoding`, `learning`, `columns` (titles by
            role), `ignore_columns`, `sheets`, `titles`, `layout`, `origin`, `unit`,
            `date_order` and `priority_1`. They win over those that `gpufjsp inspect --save` has
            saved beside the file. `reading` names another saved reading, or "none".
    """
    found = [] if isinstance(instance, Instance) else _find(os.fspath(instance), _members)
    if len(found) > 1:
        first = found[0].name or found[0].source
        raise InputError(f"{instance} holds {len(found)} instances; name one, such as {first}")
    return read_all([instance], ReadOptions(**options))[0]


def path_of(text: str) -> Path | None:
    """The file of the first instance that the text names, unless that must be downloaded."""
    source = _find(text, _members)[0].source
    return source if isinstance(source, Path) else None


def options_for(text: str, given: ReadOptions) -> Combined:
    """Those with which the first instance that the text names is read."""
    path = path_of(text)
    return with_saved(path, given) if path else Combined(given, None)


def read_all(wanted: Iterable[InstanceLike], options: ReadOptions) -> list[Instance]:
    """Every instance named, each once. If any cannot be read, the error lists them all."""
    instances: dict[tuple[str, str], Instance] = {}
    faults, offline, members = [], False, cache(_members)
    for one in _without_saved_readings(list(wanted)):
        try:
            items = [one] if isinstance(one, Instance) else _find(os.fspath(one), members)
        except InputError as error:
            faults.append(str(error))
            continue
        for item in items:
            try:
                if isinstance(item, Instance):
                    instance = _with_learning(item, options.learning)
                elif isinstance(item.source, Path) or not offline:
                    instance = _load(item, options)
                else:
                    continue
                instances[instance.name, instance.digest] = instance
            except InputError as error:
                faults.append(str(error))
                offline |= isinstance(error, download.Unreachable)
    refuse_all(faults)
    return list(instances.values())


def _without_saved_readings(wanted: list[InstanceLike]) -> list[InstanceLike]:
    """A shell expands `exports/*` to them too. Named alone, one is refused later."""
    shops = [one for one in wanted if isinstance(one, Instance) or not is_saved_reading(Path(one))]
    return shops or wanted


def refuse_all(faults: list[str]) -> None:
    if len(faults) > 1:
        raise InputError(
            "\n  ".join([f"{counted(len(faults), 'instance')} cannot be used:", *faults])
        )
    if faults:
        raise InputError(faults[0])


def bundled() -> dict[str, Path]:
    paths = [catalog.BUNDLED / "example.json", *sorted(catalog.BUNDLED.glob("classes/*.json"))]
    return {path.relative_to(catalog.BUNDLED).with_suffix("").as_posix(): path for path in paths}


def _load(found: _Location, given: ReadOptions) -> Instance:
    path = found.source if isinstance(found.source, Path) else download.fetch(found.source)
    options, saved_at = combined = with_saved(path, given)
    if saved_at:
        log.info("%s is read %s", path, combined.describe())
    with located(combined.describe()) if saved_at else nullcontext():
        instance = read_file(path, options)
    instance.name = found.name or _catalog_name(instance, path) or instance.name
    return _with_learning(instance, options.learning)


def _with_learning(instance: Instance, rate: float | None) -> Instance:
    if rate is None:
        return instance
    with located(instance.name):
        own = instance.learning
        return instance.replace(learning=replace(own, rate=rate) if own else Learning(rate))


def _catalog_name(instance: Instance, path: Path) -> str | None:
    """SET/NAME for a public file that was given by its path."""
    same = [entry for entry in catalog.matches(instance) if entry.name == path.stem]
    same.sort(key=lambda entry: entry.set != path.parent.name)
    return same[0].full_name if same else None


def _find(text: str, list_members: Callable[[], dict[str, _Location]]) -> list[_Location]:
    if not text:
        raise InputError("an instance's name is empty")
    if os.path.lexists(text):
        return _files_at(Path(text))
    members = list_members()
    pattern = text.rstrip("/")
    if pattern in members:
        return [members[pattern]]
    if in_set := [found for name, found in members.items() if name.rpartition("/")[0] == pattern]:
        return in_set
    paths = glob.glob(text, recursive=True)  # noqa: PTH207  (the pattern may be absolute)
    if files := list(filterfalse(is_saved_reading, map(Path, sorted(paths, key=natural_order)))):
        return [found for path in companions.leaders(files) for found in _files_at(path)]
    if matching := fnmatch.filter(members, pattern):
        return [members[name] for name in matching]
    if Path(text).suffix or os.path.isabs(text):  # noqa: PTH117
        raise InputError(f"{text}: no such file")
    raise unknown("file, set or instance", text, [*BUNDLED_SETS, *catalog.public_sets(), *members])


def _members() -> dict[str, _Location]:
    members = {name: _Location(path, name) for name, path in bundled().items()}
    for name, entry in catalog.entries().items():
        members[name] = _Location(download.local_file(entry) or entry, name)
    if folder := download.data_folder():
        for path in sorted(folder.glob("*/*.fjs"), key=natural_order):
            name = f"{path.parent.name}/{path.stem}"
            members.setdefault(name, _Location(path, name))
    return members


def _files_at(path: Path) -> list[_Location]:
    if not path.is_dir():
        return [_Location(path)]
    files = [
        file
        for file in sorted(path.rglob("*"), key=natural_order)
        if file.is_file()
        and not is_saved_reading(file)
        and not any(map(_NOT_INSTANCES.fullmatch, file.relative_to(path).parts))
    ]
    if (tables := list(filter(companions.lists_instances, files))) and len(tables) < len(files):
        warn(f"{tables[0]} is taken for a list of instances, and is not read")
        files = [file for file in files if file not in tables]
    if not files:
        raise InputError(f"{path}: the folder holds no instance files")
    return [_Location(file) for file in companions.leaders(files)]
