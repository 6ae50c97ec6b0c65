"""The layout of `results.sqlite`. A released layout changes only through a migration."""

import json
import sqlite3
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.json import instance_json
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.solving.result import NOISE_FIELDS, ONLINE_FIELDS, Result

FILE_NAME = "results.sqlite"
FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b"FJSP")

RUN_COLUMNS = {
    "makespan": "NUMERIC",
    "mean_tardiness": "REAL",
    "total_tardiness": "NUMERIC",
    "objective": "REAL",
    "lower_bound": "REAL",
    "evaluations": "INTEGER",
    "generations": "INTEGER",
    "stopped_by": "TEXT",
    "seconds": "REAL",
    "batch_seconds": "REAL",
    "batch_runs": "INTEGER",
    "device": "TEXT",
    "backend": "TEXT",
    "hardware": "TEXT",
}
"""The fields of a `Result` that have a column each, here and in `runs.csv`."""
RUN_DOCUMENTS = ("measures", "convergence", "convergence_seconds")
"""Those that are stored as JSON. Runs of format 1 have no seconds."""

_QUICKEST = 1
"""Of zlib's levels."""
_TYPED_COLUMNS = RUN_COLUMNS | dict.fromkeys(RUN_DOCUMENTS, "TEXT")
_SETTING = "algorithm, parameters, alpha, budget, hardware, version, revision, terms"

TABLES = {
    "commands": "(id INTEGER PRIMARY KEY, started TEXT, command TEXT, environment TEXT)",
    "instances": """(
        id INTEGER PRIMARY KEY, name TEXT, digest TEXT, jobs INTEGER, machines INTEGER,
        operations INTEGER, best_known INTEGER, document BLOB, UNIQUE (name, digest))""",
    # What was asked for: a setting on an instance, with some seeds. `terms` is a JSON object for
    # whatever else tells settings apart, such as another objective.
    "settings": f"""(
        id INTEGER PRIMARY KEY, algorithm TEXT, parameters TEXT, alpha REAL, budget TEXT,
        hardware TEXT, version TEXT, revision TEXT, terms TEXT, UNIQUE ({_SETTING}))""",
    "entries": """(
        id INTEGER PRIMARY KEY, instance INTEGER REFERENCES instances,
        setting INTEGER REFERENCES settings, series INTEGER REFERENCES series,
        UNIQUE (instance, setting, series))""",
    "planned": """(
        entry INTEGER REFERENCES entries, seed INTEGER, PRIMARY KEY (entry, seed)) WITHOUT ROWID""",
    # What was run, with every default resolved. Entries that come to the same share a series.
    # `details` is a JSON object for what only some runs have, such as their replannings.
    "series": "(id INTEGER PRIMARY KEY, key TEXT UNIQUE, parameters TEXT, budget TEXT)",
    "runs": f"""(
        series INTEGER REFERENCES series, seed INTEGER, command INTEGER REFERENCES commands,
        {", ".join(f"{name} {kind}" for name, kind in _TYPED_COLUMNS.items())},
        details TEXT DEFAULT '{{}}', schedule BLOB, UNIQUE (series, seed))""",
    # The front of a run that has several criteria
    "points": """(
        series INTEGER REFERENCES series, seed INTEGER, place INTEGER, measures TEXT, schedule BLOB,
        PRIMARY KEY (series, seed, place))""",
    "failures": """(
        series INTEGER REFERENCES series, seed INTEGER, cause TEXT, PRIMARY KEY (series, seed))""",
}


class PackedResult(NamedTuple):
    """One run on its way to the store: its row, or why it failed."""

    key: str
    seed: int
    row: dict[str, Any] | None = None
    cause: str | None = None


def create(connection: sqlite3.Connection) -> None:
    """Inside the caller's transaction."""
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    for table, columns in TABLES.items():
        connection.execute(f"CREATE TABLE {table} {columns}")


def format_version(connection: sqlite3.Connection, path: Path) -> int | None:
    """None for an empty database. Anything but a store that we can read is refused."""
    try:
        ((application, version, tables),) = connection.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        )
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode not in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
            raise
        raise InputError(f"{path} is not a gpu-fjsp store, or is damaged ({error})") from None
    if not (application or version or tables):
        return None
    if application != APPLICATION_ID or version < 1:
        raise InputError(f"{path} is not a gpu-fjsp store; choose another folder")
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}, which needs a newer gpu-fjsp")
    return int(version)


def run_row(result: Result) -> dict[str, Any]:
    """The columns of `runs` that a result fills, and its `points`."""
    fields = {name: getattr(result, name) for name in RUN_COLUMNS}
    documents = {name: _compact(getattr(result, name)) for name in RUN_DOCUMENTS}
    details = {
        name: getattr(result, name) for name in ONLINE_FIELDS if result.hindsight is not None
    }
    if result.standard_error is not None:
        details |= {name: getattr(result, name) for name in NOISE_FIELDS}
    details["trace"] = result.trace
    points = [(_compact(one.measures), pack_schedule(one.schedule)) for one in result.front]
    packed = {"details": _compact(details), "schedule": pack_schedule(result.schedule)}
    return fields | documents | packed | {"points": points}


def pack_schedule(schedule: Schedule) -> bytes:
    """Four arrays of 32-bit integers, compressed. Runs of format 1 have only the first two."""
    arrays = schedule.chromosome, schedule.starts, schedule.setup_starts, schedule.ends
    return zlib.compress(np.array(arrays, "<i4").tobytes(), _QUICKEST)


def unpack_schedule(instance: Instance, blob: bytes) -> Schedule:
    genes, *times = np.frombuffer(zlib.decompress(blob), "<i4").reshape(
        -1, instance.operation_count
    )
    return Schedule(instance, genes.astype(np.int32), *(one.astype(np.int64) for one in times))


def _compact(document: object) -> str:
    return json.dumps(document, separators=(",", ":"))


def pack_instance(instance: Instance) -> bytes:
    return zlib.compress(_compact(instance_json.to_document(instance)).encode(), _QUICKEST)


def unpack_instance(blob: bytes) -> Instance:
    return instance_json.from_text(zlib.decompress(blob).decode())
