"""The layout of `results.sqlite`. A released layout changes only through a migration."""

import json
import sqlite3
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.json import instance_json
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.runs.spec import Result

FILE_NAME = "results.sqlite"
FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"FJSP")

CREATE = f"""
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};

CREATE TABLE commands (id INTEGER PRIMARY KEY, started TEXT, command TEXT, environment TEXT);
CREATE TABLE instances (
    id INTEGER PRIMARY KEY, name TEXT, digest TEXT, jobs INTEGER, machines INTEGER,
    operations INTEGER, best_known INTEGER, document BLOB, UNIQUE (name, digest));

-- What was asked for: a setting on an instance, with some seeds.
CREATE TABLE settings (
    id INTEGER PRIMARY KEY, algorithm TEXT, parameters TEXT, alpha REAL, budget TEXT,
    hardware TEXT, version TEXT, revision TEXT,
    UNIQUE (algorithm, parameters, alpha, budget, hardware, version, revision));
CREATE TABLE entries (
    id INTEGER PRIMARY KEY, instance INTEGER REFERENCES instances,
    setting INTEGER REFERENCES settings, series INTEGER REFERENCES series,
    UNIQUE (instance, setting, series));
CREATE TABLE planned (
    entry INTEGER REFERENCES entries, seed INTEGER, PRIMARY KEY (entry, seed)) WITHOUT ROWID;

-- What was run, with every default resolved. Entries that come to the same share a series.
CREATE TABLE series (id INTEGER PRIMARY KEY, key TEXT UNIQUE, parameters TEXT, budget TEXT);
CREATE TABLE runs (
    series INTEGER REFERENCES series, seed INTEGER, command INTEGER REFERENCES commands,
    makespan NUMERIC, mean_tardiness REAL, total_tardiness NUMERIC, objective REAL,
    lower_bound REAL, evaluations INTEGER, generations INTEGER, stopped_by TEXT, seconds REAL,
    batch_seconds REAL, batch_runs INTEGER, device TEXT, backend TEXT, hardware TEXT,
    convergence TEXT, schedule BLOB, UNIQUE (series, seed));
CREATE TABLE failures (
    series INTEGER REFERENCES series, seed INTEGER, cause TEXT, PRIMARY KEY (series, seed));
COMMIT;
"""

RUN_FACTS = (
    "makespan",
    "mean_tardiness",
    "total_tardiness",
    "objective",
    "lower_bound",
    "evaluations",
    "generations",
    "stopped_by",
    "seconds",
    "batch_seconds",
    "batch_runs",
    "device",
    "backend",
    "hardware",
)


def is_initialised(connection: sqlite3.Connection, path: Path) -> bool:
    """False for an empty database. Anything but a store that we can read is refused."""
    try:
        ((application, version, tables),) = connection.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        )
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode not in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
            raise
        raise InputError(f"{path} is not a gpu-fjsp store, or is damaged ({error})") from None
    if application != APPLICATION_ID and (application or version or tables):
        raise InputError(f"{path} is not a gpu-fjsp store; choose another folder")
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}, which needs a newer gpu-fjsp")
    return bool(tables)


def run_row(result: Result) -> dict[str, Any]:
    genes_and_starts = np.stack([result.schedule.chromosome, result.schedule.starts])
    return {name: getattr(result, name) for name in RUN_FACTS} | {
        "convergence": json.dumps(result.convergence, separators=(",", ":")),
        "schedule": zlib.compress(genes_and_starts.astype("<i4").tobytes(), 1),
    }


def unpack_schedule(instance: Instance, blob: bytes) -> Schedule:
    genes, starts = np.frombuffer(zlib.decompress(blob), "<i4").reshape(2, -1)
    return Schedule(instance, genes.astype(np.int32), starts.astype(np.int64))


def pack_instance(instance: Instance) -> bytes:
    text = json.dumps(instance_json.to_document(instance), separators=(",", ":"))
    return zlib.compress(text.encode(), 1)


def unpack_instance(blob: bytes) -> Instance:
    return instance_json.from_text(zlib.decompress(blob).decode())
