"""The one writer of a campaign's store."""

import json
import logging
import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock, Timeout

from gpu_fjsp.campaign.series import Series, Setting, as_json
from gpu_fjsp.campaign.store import migrations, schema
from gpu_fjsp.campaign.store.damage import require_sound
from gpu_fjsp.campaign.store.schema import PackedResult
from gpu_fjsp.datasets import catalog
from gpu_fjsp.devices.environment import environment
from gpu_fjsp.errors import CampaignError, InputError
from gpu_fjsp.formats.files import make_folder
from gpu_fjsp.model.instance import Instance

Value = TypeVar("Value")
log = logging.getLogger(__name__)

_BUSY_SECONDS = 0.1
_SILENT_WAIT_SECONDS = 5
_COMMIT_INTERVAL = 1.0
_INSERTED_COLUMNS = (
    "series",
    "seed",
    "command",
    *schema.RUN_COLUMNS,
    *schema.RUN_DOCUMENTS,
    "details",
    "schedule",
)
_INSERT_PLANNED = "INSERT OR IGNORE INTO planned (entry, seed) VALUES (?, ?)"
_INSERT_FAILURE = "INSERT INTO failures (series, seed, cause) VALUES (?, ?, ?)"
_INSERT_POINT = (
    "INSERT OR IGNORE INTO points (series, seed, place, measures, schedule) VALUES (?, ?, ?, ?, ?)"
)


@contextmanager
def open_writer(folder: Path) -> Iterator["Writer"]:
    """Lock the folder and open its store. Whatever ends the block, finished runs are saved."""
    make_folder(folder)
    path, lock = folder / schema.FILE_NAME, FileLock(folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"another `bench` is running in {folder}; wait, or choose another --out"
        ) from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a gpu-fjsp store")
        with closing(sqlite3.connect(path, timeout=_BUSY_SECONDS)) as connection:
            writer = Writer(connection, path)
            try:
                yield writer
            finally:
                writer.flush()
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_READONLY:
            raise InputError(
                f"{path} is read-only; get the right to write, or choose another --out"
            ) from None
        raise CampaignError(f"cannot write {path}: {error}") from None
    finally:
        lock.release()


class Writer:
    """Under a rollback journal a reader blocks commits. Results then wait here, and runs go on."""

    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self.connection = connection
        self._pending: list[PackedResult] = []
        self._series_ids: dict[str, int] = {}
        self._command = 0
        self._last_commit = 0.0
        self.patiently(lambda: self._bring_up_to_date(path))

    def _bring_up_to_date(self, path: Path) -> None:
        version = schema.format_version(self.connection, path)
        if version is not None:
            require_sound(self.connection, path)
        if version is None:
            self.connection.execute("BEGIN EXCLUSIVE")
            schema.create(self.connection)
        elif version < schema.FORMAT_VERSION:
            migrations.migrate(self.connection, version)
            log.info("upgrading %s to format %d, with all its runs", path, schema.FORMAT_VERSION)

    def register(self, all_series: Sequence[Series], seeds: Sequence[int]) -> list[int]:
        """Record what is asked for, so that a report can name what is missing. Returns its ids."""
        return self.patiently(lambda: [self._register(series, seeds) for series in all_series])

    def _register(self, series: Series, seeds: Sequence[int]) -> int:
        spec = series.spec
        resolved = {
            "parameters": as_json(spec.parameters),
            "budget": as_json(spec.budget.limits),
        }
        return self.enter(
            spec.instance, series.setting, series.key, resolved, seeds, spec.best_known
        )

    def enter(
        self,
        instance: Instance,
        setting: Setting,
        key: str,
        resolved: dict[str, str],
        seeds: Sequence[int],
        best_known: float | None,
    ) -> int:
        """Inside the caller's transaction. Returns the entry's id."""
        self._series_ids[key] = self._id("series", {"key": key}, lambda: resolved)
        identity = {"name": instance.name, "digest": instance.digest}
        stored = self._id("instances", identity, lambda: _instance_row(instance))
        if best_known not in (None, catalog.best_known(instance)):
            self.connection.execute(
                "UPDATE instances SET best_known = ? WHERE id = ?", (best_known, stored)
            )
        links = {"instance": stored, "setting": self._id("settings", asdict(setting))}
        entry = self._id("entries", links | {"series": self._series_ids[key]})
        rows = ((entry, seed) for seed in seeds)
        self.connection.executemany(_INSERT_PLANNED, rows)
        return entry

    def missing(self, series: Series, seeds: Sequence[int]) -> Sequence[int]:
        query = "SELECT seed FROM runs WHERE series = ?"
        done = {seed for (seed,) in self.connection.execute(query, [self._series_ids[series.key]])}
        return [seed for seed in seeds if seed not in done] if done else seeds

    def runs_of_other_versions(self, series: Series) -> list[tuple[str, int]]:
        """The version and seed of each run that differs from the series' in the version alone."""
        setting = asdict(series.setting)
        same = " AND ".join(f"settings.{name} IS :{name}" for name in setting if name != "version")
        query = f"""
            SELECT DISTINCT version, seed FROM settings JOIN entries ON setting = settings.id
            JOIN instances ON instance = instances.id JOIN runs USING (series)
            WHERE version != :version AND digest = :digest AND {same}"""
        digest = {"digest": series.spec.instance.digest}
        return self.connection.execute(query, setting | digest).fetchall()

    def earlier_code(self, label: str, revision: str) -> dict[str, str] | None:
        """Of the last other revision of a user's algorithm that ran: the hash of each name."""
        for (text,) in self.connection.execute(
            "SELECT environment FROM commands ORDER BY id DESC"
        ).fetchall():
            if (code := json.loads(text).get("code", {}).get(label)) is not None:
                return None if code["revision"] == revision else code["names"]
        return None

    def begin(self, command: str, **fields: Any) -> None:
        started = datetime.now(UTC).isoformat(timespec="seconds")
        row = {
            "started": started,
            "command": command,
            "environment": as_json(environment() | fields),
        }
        self._command = self.patiently(lambda: self._id("commands", row))

    def add(self, results: list[PackedResult], *, at_once: bool = False) -> None:
        self._pending += results
        if self._pending and (at_once or time.monotonic() - self._last_commit > _COMMIT_INTERVAL):
            self._last_commit = time.monotonic()
            try:
                with self.connection:
                    self._insert_pending()
                self._pending = []
            except sqlite3.OperationalError as error:
                self._raise_unless_busy(error)

    def flush(self) -> None:
        if self._pending:
            self.patiently(self._insert_pending)
            self._pending = []

    def _insert_pending(self) -> None:
        """Repeatable, since an interrupt can come between a commit and its bookkeeping."""
        execute = self.connection.execute
        execute("BEGIN EXCLUSIVE")  # find out about readers before doing the work
        values = ", ".join(f":{column}" for column in _INSERTED_COLUMNS)
        insert = f"INSERT OR IGNORE INTO runs ({', '.join(_INSERTED_COLUMNS)}) VALUES ({values})"
        for key, seed, row, cause in self._pending:
            series = self._series_ids[key]
            execute("DELETE FROM failures WHERE series = ? AND seed = ?", (series, seed))
            if row is None:
                execute(_INSERT_FAILURE, (series, seed, cause))
            else:
                execute(insert, row | {"series": series, "seed": seed, "command": self._command})
                for place, point in enumerate(row["points"]):
                    execute(_INSERT_POINT, (series, seed, place, *point))

    def _id(
        self, table: str, key: dict[str, Any], rest: Callable[[], dict[str, Any]] = dict
    ) -> int:
        """The id of the row with this key, which is inserted if it is new."""
        condition = " AND ".join(f"{column} IS :{column}" for column in key)
        if found := self.connection.execute(
            f"SELECT id FROM {table} WHERE {condition}", key
        ).fetchone():
            return int(found[0])
        row = key | rest()
        statement = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
        return int(self.connection.execute(statement, list(row.values())).lastrowid or 0)

    def patiently(self, transaction: Callable[[], Value]) -> Value:
        started, told = time.monotonic(), False
        while True:
            try:
                with self.connection:
                    return transaction()
            except sqlite3.OperationalError as error:
                self._raise_unless_busy(error)
            if not told and time.monotonic() - started > _SILENT_WAIT_SECONDS:
                told = True
                log.warning("waiting for another program to finish reading the store")

    def _raise_unless_busy(self, error: sqlite3.OperationalError) -> None:
        if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
            raise error


def _instance_row(instance: Instance) -> dict[str, Any]:
    return {
        "jobs": instance.job_count,
        "machines": instance.machine_count,
        "operations": instance.operation_count,
        "best_known": catalog.best_known(instance),
        "document": schema.pack_instance(instance),
    }
