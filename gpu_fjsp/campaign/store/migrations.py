"""Bringing a store of an earlier format up to date.

A migration says, as queries, how the tables of the next format follow from those of its own. A
reader lays those queries over the file as temporary views, and so never changes it. A writer stores
their results, in one transaction.
"""

import sqlite3

from gpu_fjsp.campaign.store import schema

MIGRATIONS = {
    1: {
        "settings": """
            SELECT id, algorithm, parameters, alpha, budget, hardware, version, revision,
                   '{{}}' AS terms
            FROM {settings}""",
        "runs": """
            SELECT series, seed, command, makespan, mean_tardiness, total_tardiness, objective,
                   lower_bound, evaluations, generations, stopped_by, seconds, batch_seconds,
                   batch_runs, device, backend, hardware,
                   json_object('makespan', makespan, 'total_tardiness', total_tardiness)
                       AS measures,
                   convergence, NULL AS convergence_seconds, '{{}}' AS details, schedule
            FROM {runs}""",
        "points": """
            SELECT 0 AS series, 0 AS seed, 0 AS place, '' AS measures, '' AS schedule WHERE 0""",
    },
}
"""By the format that they start from. `{table}` stands for a table of that format. A table that is
not named stays as it is. A released migration never changes."""


def view_as_current(connection: sqlite3.Connection, version: int) -> None:
    changed = _sources({table: f"main.{table}" for table in _tables(connection)}, version)
    for table, source in changed.items():
        if source != f"main.{table}":
            connection.execute(f"CREATE TEMP VIEW {table} AS SELECT * FROM {source}")


def migrate(connection: sqlite3.Connection, version: int) -> None:
    """It leaves its transaction open, for the caller to commit or roll back."""
    connection.execute("BEGIN EXCLUSIVE")
    earlier = {table: f"earlier_{table}" for table in _tables(connection)}
    for table, name in earlier.items():
        connection.execute(f"ALTER TABLE {table} RENAME TO {name}")
    schema.create(connection)
    for table, source in _sources(earlier, version).items():
        connection.execute(f"INSERT INTO {table} SELECT * FROM {source}")
    for name in earlier.values():
        connection.execute(f"DROP TABLE {name}")


def _tables(connection: sqlite3.Connection) -> list[str]:
    """Ours. Any that a user added stay as they are."""
    found = connection.execute("SELECT name FROM main.sqlite_master WHERE type = 'table'")
    return [name for (name,) in found.fetchall() if name in schema.TABLES]


def _sources(tables: dict[str, str], version: int) -> dict[str, str]:
    """Where the rows of each current table come from."""
    for step in range(version, schema.FORMAT_VERSION):
        queries = MIGRATIONS[step].items()
        tables = tables | {table: f"({query.format(**tables)})" for table, query in queries}
    return tables
