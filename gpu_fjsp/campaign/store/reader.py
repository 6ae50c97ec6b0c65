"""Reading a campaign's store, also while it is being written or after its writer was killed."""

import dataclasses
import json
import os
import shutil
import sqlite3
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from gpu_fjsp.campaign.series import Setting
from gpu_fjsp.campaign.store import migrations, schema
from gpu_fjsp.campaign.store.damage import noticing_damage, require_whole_pages
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.bounds import lower_bound
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.schedule import Point, Schedule

_BUSY_SECONDS = 600
_WITH_FALSE_BOUNDS = "1.1.0", "1.2.0"
"""In shops with breaks or shifts."""
_WITH_TRACES_BY_BATCH = "1.1.0", "1.2.0"


class StoredInstance(NamedTuple):
    name: str
    digest: str
    jobs: int
    machines: int
    operations: int
    best_known: float | None


class Entry(NamedTuple):
    """One setting on one instance."""

    id: int
    instance: StoredInstance
    setting: Setting
    series: int
    parameters: str
    budget: str

    @property
    def best_known(self) -> float | None:
        """The catalog's bounds are makespans."""
        return self.instance.best_known if self.setting.goal.is_makespan else None


@contextmanager
def open_reader(folder: Path) -> Iterator["Reader"]:
    path = folder if folder.is_file() else folder / schema.FILE_NAME
    if not path.is_file():
        raise InputError(f"{folder} holds no campaign: there is no {schema.FILE_NAME}")
    with ExitStack() as stack:
        opened = path
        # To undo a killed writer's transaction takes the right to write.
        if Path(f"{path}-journal").exists() and not os.access(path.parent, os.W_OK):
            opened = Path(stack.enter_context(tempfile.TemporaryDirectory()), path.name)
            for suffix in ("-journal", ""):
                shutil.copyfile(f"{path}{suffix}", f"{opened}{suffix}")
        try:
            stack.enter_context(noticing_damage(path))
            connection = stack.enter_context(
                closing(sqlite3.connect(opened, timeout=_BUSY_SECONDS))
            )
            if (version := schema.format_version(connection, path)) is None:
                raise InputError(f"{folder} holds no runs yet")
            require_whole_pages(connection, opened)
            migrations.view_as_current(connection, version)
            yield Reader(connection)
        except sqlite3.OperationalError as error:
            raise InputError(f"cannot read {path}: {error}") from None


class Reader:
    """Every query is short and fetched whole, so that a writer is never held up for long."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._last_instance = lru_cache(maxsize=1)(self._read_instance)

    def entries(self) -> list[Entry]:
        rows = self._all(
            """SELECT entries.id, name, digest, jobs, machines, operations, best_known,
                      algorithm, settings.parameters, alpha, settings.budget, hardware, version,
                      revision, terms, series.id, series.parameters, series.budget
               FROM entries JOIN instances ON instance = instances.id
               JOIN settings ON setting = settings.id JOIN series ON series = series.id
               ORDER BY instances.id, settings.id"""
        )
        return list(map(_entry, rows))

    def runs(self, entry: Entry, columns: Iterable[str]) -> list[tuple[Any, ...]]:
        """The seed, and then the given columns, of each finished run."""
        columns = [self._standing_bound(entry) if one == "lower_bound" else one for one in columns]
        return self._all(
            f"""SELECT seed, {", ".join(columns)} FROM planned JOIN runs USING (seed)
                WHERE entry = ? AND series = ? ORDER BY seed""",
            entry.id,
            entry.series,
        )

    def run_count(self, entry: Entry) -> int:
        query = "SELECT count(*) FROM planned JOIN runs USING (seed) WHERE entry = ? AND series = ?"
        return int(self._all(query, entry.id, entry.series)[0][0])

    def bound_cap(self, entry: Entry) -> float | None:
        """Today's bound, where the version that made the runs could claim a false one."""
        if entry.setting.version not in _WITH_FALSE_BOUNDS:
            return None
        if not (instance := self.instance(entry)).downtime:
            return None
        objective = Objective.of(instance, entry.setting.goal)
        return objective.value(lower_bound(instance, objective))

    def _standing_bound(self, entry: Entry) -> str:
        cap = self.bound_cap(entry)
        return "lower_bound" if cap is None else f"min(lower_bound, {cap!r})"

    def key(self, entry: Entry) -> str:
        return str(self._all("SELECT key FROM series WHERE id = ?", entry.series)[0][0])

    def unfinished(self, entry: Entry) -> dict[int, str | None]:
        """The seeds that were asked for and are not there, each with its failure if it had one."""
        rows = self._all(
            """SELECT seed, (SELECT cause FROM failures WHERE series = ?2 AND seed = planned.seed)
               FROM planned WHERE entry = ?1
               AND NOT EXISTS (SELECT 1 FROM runs WHERE series = ?2 AND seed = planned.seed)""",
            entry.id,
            entry.series,
        )
        return dict(rows)

    def instance(self, entry: Entry) -> Instance:
        return self._last_instance(entry.instance)

    def _read_instance(self, stored: StoredInstance) -> Instance:
        query = "SELECT document FROM instances WHERE name = ? AND digest = ?"
        ((document,),) = self._all(query, stored.name, stored.digest)
        return schema.unpack_instance(document)

    def schedule(self, entry: Entry, seed: int) -> Schedule:
        query = "SELECT schedule FROM runs WHERE series = ? AND seed = ?"
        ((blob,),) = self._all(query, entry.series, seed)
        if blob is None:
            raise InputError(
                f"{entry.setting.algorithm} was imported as bare values, with no schedules"
            )
        return schema.unpack_schedule(self.instance(entry), blob)

    def front_measures(self, entry: Entry, seed: int) -> list[dict[str, float]]:
        return [json.loads(text) for (text,) in self._points("measures", entry, seed)]

    def front(self, entry: Entry, seed: int) -> list[Point]:
        instance = self.instance(entry)
        return [
            Point(json.loads(measures), schema.unpack_schedule(instance, blob))
            for measures, blob in self._points("measures, schedule", entry, seed)
        ]

    def _points(self, columns: str, entry: Entry, seed: int) -> list[Any]:
        query = f"SELECT {columns} FROM points WHERE series = ? AND seed = ? ORDER BY place"
        return self._all(query, entry.series, seed)

    def commands(self) -> list[dict[str, Any]]:
        rows = self._all("SELECT started, command, environment FROM commands ORDER BY id")
        return [
            {"started": started, "command": command, **json.loads(environment)}
            for started, command, environment in rows
        ]

    def _all(self, query: str, *values: object) -> list[Any]:
        return self._connection.execute(query, values).fetchall()


def own_trace(entry: Entry, trace: list[Any], seconds: Any, batch_seconds: Any) -> list[Any]:
    """In the run's own seconds, also where an earlier version stored those of its batch."""
    is_by_batch = entry.setting.version in _WITH_TRACES_BY_BATCH and batch_seconds
    share = seconds / batch_seconds if is_by_batch else 1
    return [(moment * share, value) for moment, value in trace]


def _entry(row: Sequence[Any]) -> Entry:
    values = iter(row)
    entry = next(values)
    instance = StoredInstance(*islice(values, len(StoredInstance._fields)))
    setting = Setting(*islice(values, len(dataclasses.fields(Setting))))
    return Entry(entry, instance, setting, *values)


def distinct_names(instances: Iterable[StoredInstance]) -> dict[StoredInstance, str]:
    """Different instances of one name get the start of their digest behind it."""
    unique = dict.fromkeys(instances)
    uses = Counter(name for name, _ in {instance[:2] for instance in unique})
    return {
        one: one.name if one.name and uses[one.name] == 1 else f"{one.name}#{one.digest[:6]}"
        for one in unique
    }
