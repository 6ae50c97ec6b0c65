import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.campaign.store import migrations, schema
from gpu_fjsp.campaign.store.reader import open_reader
from gpu_fjsp.campaign.store.writer import open_writer
from tests.support import ROOT, cli, cli_json, csv_rows, outcomes

STORE = Path("results/results.sqlite")


@pytest.fixture
def format_1():
    shutil.copytree(ROOT / "tests/releases/format-1", "results")


def query(statement, path=STORE):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(statement).fetchall()


def dump():
    with closing(sqlite3.connect(STORE)) as connection:
        return list(connection.iterdump()), query("PRAGMA user_version")


def stored_runs(*columns):
    with open_reader(STORE) as reader:
        return [run[1:] for entry in reader.entries() for run in reader.runs(entry, columns)]


def test_a_migrated_store_is_laid_out_like_a_new_one_and_reads_as_before(format_1):
    before = outcomes("results"), stored_runs("measures", "convergence_seconds", "details")
    assert before[1] == [('{"makespan":10,"total_tardiness":0}', None, "{}")] * 2
    for folder in ("results", "new"):
        with open_writer(Path(folder)):
            pass
    assert (
        outcomes("results"),
        stored_runs("measures", "convergence_seconds", "details"),
    ) == before
    for statement in ("SELECT name, sql FROM sqlite_master ORDER BY name", "PRAGMA user_version"):
        assert query(statement) == query(statement, "new/results.sqlite")
    assert query("PRAGMA foreign_key_check") == []


def test_a_migration_that_fails_half_way_leaves_the_old_store(format_1, monkeypatch):
    before = dump()
    monkeypatch.setitem(migrations.MIGRATIONS[1], "failures", "SELECT nonsense FROM {failures}")
    assert "cannot write" in cli("bench", "example", "--threads", 1, status=1).stderr
    assert dump() == before


def test_so_does_one_that_is_killed(format_1):
    before = dump()
    script = (
        "import os, sqlite3; from gpu_fjsp.campaign.store.migrations import migrate;"
        f"store = sqlite3.connect({str(STORE)!r}); store.execute('PRAGMA cache_size = 1');"
        "migrate(store, 1); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    assert Path(f"{STORE}-journal").exists()
    assert dump() == before


def test_migrations_follow_each_other(format_1, monkeypatch):
    monkeypatch.setattr(schema, "FORMAT_VERSION", 3)
    doubled = "SELECT series, seed, 2 * place AS place, measures, schedule FROM {points}"
    renamed = "SELECT id, upper(algorithm) AS algorithm, parameters, alpha, budget, hardware, "
    renamed += "version, revision, terms FROM {settings}"
    monkeypatch.setitem(migrations.MIGRATIONS, 2, {"points": doubled, "settings": renamed})
    viewed = outcomes("results")
    with open_writer(Path("results")):
        pass
    assert outcomes("results") == viewed
    assert {algorithm for _, algorithm, *_ in viewed} == {"MEMETIC"}


USERS_OWN = """
    CREATE VIEW best AS SELECT min(objective) FROM runs;
    CREATE INDEX by_objective ON Runs (objective);
    CREATE TABLE notes (instance INTEGER REFERENCES instances (id), note TEXT);
    CREATE TRIGGER noting AFTER INSERT ON instances
        BEGIN INSERT INTO notes VALUES (new.id, ''); END;
    ALTER TABLE runs ADD COLUMN "my ""remark" TEXT;
    ALTER TABLE planned ADD COLUMN why TEXT;
    UPDATE runs SET "my ""remark" = 'seed ' || seed;
"""
THEIR_NAMES = (
    "SELECT sql FROM sqlite_master WHERE name IN ('best', 'by_objective', 'notes', 'noting')"
)


def edit(script):
    with closing(sqlite3.connect(STORE)) as connection:
        connection.executescript(script)


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_what_a_user_added_survives(release):
    shutil.copytree(ROOT / "tests/releases" / release, "results")
    edit(USERS_OWN)
    questions = THEIR_NAMES, "SELECT * FROM best", 'SELECT "my ""remark" FROM runs WHERE seed = 1'
    before = [sorted(query(one)) for one in questions]
    assert fjsp.open_campaign("results").runs()
    fjsp.bench("classes/class1-1", "spt", seeds=1, threads=1)
    assert [sorted(query(one)) for one in questions[::2]] == before[::2]
    assert query(questions[1]) == query("SELECT min(objective) FROM runs")
    assert query("SELECT name FROM notes JOIN instances ON instance = id") == [
        ("classes/class1-1",)
    ]


def test_a_view_that_an_earlier_migration_broke_blocks_no_other(format_1):
    edit("CREATE VIEW best AS SELECT min(objective) FROM lost_runs")
    assert fjsp.bench("example", "spt", seeds=1, threads=1).completed == 1


def test_a_generated_column_is_not_lost_in_silence(format_1):
    edit("ALTER TABLE runs ADD COLUMN hours AS (seconds / 3600)")
    before = dump()
    assert "generated column hours" in cli("bench", "example", "--threads", 1, status=2).stderr
    assert dump() == before


def test_a_users_table_with_a_name_that_we_now_need_is_not_lost(format_1):
    edit("CREATE TABLE points (mine); INSERT INTO points VALUES (1)")
    assert fjsp.open_campaign("results").runs()
    assert "points already exists" in cli("bench", "example", "--threads", 1, status=1).stderr
    assert query("SELECT * FROM points") == [(1,)]


def test_runs_that_a_newer_search_must_make_again_are_announced_first(format_1):
    command = ("bench", "results/instance.json", "--alpha", 0.5, "--seeds", 3, "--threads", 1)
    messages = cli(*command).stderr
    assert messages.index("has 2 runs of these from gpu-fjsp 1.0.0") < messages.index("3 runs on")
    versions = [row["version"] for row in csv_rows("results/runs.csv")]
    assert versions == ["1.0.0"] * 2 + [fjsp.__version__] * 3
    assert "gpu-fjsp 1.0.0" not in cli(*command).stderr


def test_a_run_is_stored_with_its_measures_its_seconds_and_the_decoders_times():
    settings = ("classes/class1-1", "--algorithm", "ga", "--alpha", 0.5, "--generations", 9)
    solved = cli_json("solve", *settings)
    cli("bench", *settings, "--seeds", 1)
    ((measures, seconds, total),) = stored_runs("measures", "convergence_seconds", "batch_seconds")
    assert json.loads(measures) == solved["measures"]
    assert all(solved["measures"][name] == solved[name] for name in ("makespan", "total_tardiness"))
    seconds = json.loads(seconds)
    assert len(seconds) == len(solved["convergence"]) > 1
    assert [0, *seconds, total] == sorted([0, *seconds, total])
    assert (
        json.loads(cli("export", "results", settings[0]).stdout)["operations"]
        == solved["operations"]
    )


def test_stored_times_are_not_derived_again():
    found = fjsp.solve("example", "spt").schedule
    early = fjsp.Schedule(
        found.instance, found.chromosome, found.starts, found.setup_starts - 1, found.ends + 2
    )
    assert schema.unpack_schedule(found.instance, schema.pack_schedule(early)) == early != found
    assert len(fjsp.check(found.instance, early).violations) >= len(found)
