"""Bringing a store of an earlier format up to date.

A migration says, as queries, how the tables of the next format follow from those of its own. A
reader lays those queries over the file as temporary views, and so never changes it. A writer stores
their results, in one transaction.
"""

import sqlite3

from gpu_fjsp.campaign.store import schema
from gpu_fjsp.errors import InputError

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

_GENERATED_COLUMNS = "SELECT name FROM pragma_table_xinfo(?) WHERE hidden"
_KEY_COLUMNS = '"series"', '"entry"', '"seed"', '"place"'
"""Of the tables that have no `id`."""


def view_as_current(connection: sqlite3.Connection, version: int) -> None:
    changed = _sources({table: f"main.{table}" for table in _tables(version)}, version)
    for table, source in changed.items():
        if source != f"main.{table}":
            connection.execute(f"CREATE TEMP VIEW {table} AS SELECT * FROM {source}")


def migrate(connection: sqlite3.Connection, version: int) -> None:
    """It leaves its transaction open, for the caller to commit or roll back.

    What a user has added survives: tables, columns, views, indexes, triggers and foreign keys.
    """
    # Only with both of these does RENAME leave alone what refers to a table.
    connection.execute("PRAGMA legacy_alter_table = ON")
    connection.execute("PRAGMA foreign_keys = OFF")
    connection.execute("BEGIN EXCLUSIVE")
    earlier = {table: f"earlier_{table}" for table in _tables(version)}
    attachments = _attachments(connection, list(earlier))
    for table, name in earlier.items():
        connection.execute(f"ALTER TABLE {table} RENAME TO {name}")
    schema.create(connection)
    for table, source in _sources(earlier, version).items():
        columns = ", ".join(_columns(connection, table))
        connection.execute(f"INSERT INTO {table} SELECT {columns} FROM {source}")
    for table, name in earlier.items():
        _carry_users_columns(connection, name, table)
        connection.execute(f"DROP TABLE {name}")
    for statement in attachments:
        connection.execute(statement)


def _tables(version: int) -> list[str]:
    """Ours in that format."""
    steps = (MIGRATIONS[step].items() for step in range(version, schema.FORMAT_VERSION))
    later = {table for step in steps for table, query in step if f"{{{table}}}" not in query}
    return [table for table in schema.TABLES if table not in later]


def _attachments(connection: sqlite3.Connection, tables: list[str]) -> list[str]:
    """The statements that made the user's indexes and triggers, which go when their table does."""
    query = "SELECT tbl_name, sql FROM sqlite_master WHERE type IN ('index', 'trigger')"
    return [sql for table, sql in connection.execute(query) if sql and table.lower() in tables]


def _columns(connection: sqlite3.Connection, table: str) -> dict[str, str]:
    """Their quoted names, with their types."""
    found = connection.execute("SELECT name, type FROM pragma_table_info(?)", [table])
    return {'"' + name.replace('"', '""') + '"': kind for name, kind in found}


def _carry_users_columns(connection: sqlite3.Connection, source: str, table: str) -> None:
    """No migration drops a column of ours."""
    for (name,) in connection.execute(_GENERATED_COLUMNS, [source]).fetchall():
        raise InputError(
            f"the store must be upgraded, which cannot keep the generated column {name} of "
            f"{table}; drop it, and add it again afterwards"
        )
    ours = _columns(connection, table)
    key = ['"id"'] if '"id"' in ours else [one for one in _KEY_COLUMNS if one in ours]
    same_row = " AND ".join(f"{source}.{column} = {table}.{column}" for column in key)
    for column, kind in _columns(connection, source).items():
        if column not in ours:
            connection.execute(f"ALTER TABLE {table} ADD COLUMN {column} {kind}")
            connection.execute(
                f"UPDATE {table} SET {column} = (SELECT {column} FROM {source} WHERE {same_row})"
            )


def _sources(tables: dict[str, str], version: int) -> dict[str, str]:
    """Where the rows of each current table come from."""
    for step in range(version, schema.FORMAT_VERSION):
        queries = MIGRATIONS[step].items()
        tables = tables | {table: f"({query.format(**tables)})" for table, query in queries}
    return tables
