import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.campaign.store.writer import open_writer
from tests.support import cli, cli_json, csv_rows, outcomes, write

QUICK = {"seeds": 2, "evaluations": 200, "threads": 1}


def counts(*arguments, **settings):
    campaign = fjsp.bench(*arguments, **QUICK | settings)
    return campaign.completed, campaign.skipped


def test_only_what_is_missing_is_run():
    assert counts("example", "ga") == (2, 0)
    assert counts("example", "ga", backend="numpy") == (0, 2)
    assert counts("example", "ga", params={"population": 150}) == (0, 2)
    assert counts("example", "ga", seeds="1-3") == (2, 1)
    assert counts("example", "ga", params={"population": 20}) == (2, 0)
    assert counts("example", "ga", evaluations=201) == (2, 0)
    assert len(csv_rows("results/runs.csv")) == 8


def test_a_stored_run_is_the_run_that_solve_gives():
    fjsp.bench("classes/class1-1", alphas=0.5, seeds=[3], evaluations=3000)
    solved = fjsp.solve("classes/class1-1", alpha=0.5, seed=3, evaluations=3000)
    (row,) = csv_rows("results/runs.csv")
    for column in ("makespan", "mean_tardiness", "objective", "evaluations"):
        assert float(row[column]) == getattr(solved, column)
    cli("export", "results", "classes/class1-1", "--seed", 3, "--out", "plan.csv")
    assert fjsp.read_schedule("plan.csv", solved.schedule.instance) == solved.schedule.operations


def test_an_instance_is_its_content():
    write("shop.fjs", "1 1\n1 1 1 5\n")
    assert counts("shop.fjs", "spt") == (2, 0)
    write("shop.fjs", "# saved again\r\n1 1\r\n1 1 1 5\r\n")
    assert counts("shop.fjs", "spt") == (0, 2)
    write("shop.fjs", "1 1\n1 1 1 6\n")
    assert counts("shop.fjs", "spt") == (2, 0)
    rows = {(row["instance"], row["makespan"]) for row in csv_rows("results/runs.csv")}
    assert len(rows) == len(dict(rows)) == 2
    assert all(name.startswith("shop#") for name, _ in rows)


def test_versions_are_kept_apart(monkeypatch, caplog):
    counts("example", "spt")
    for module in ("series", "bench"):
        monkeypatch.setattr(f"gpu_fjsp.campaign.{module}.VERSION", "9.0")
    assert counts("example", "spt") == (2, 0)
    assert f"has 2 runs of these from gpu-fjsp {fjsp.__version__}" in caplog.text
    caplog.clear()
    assert counts("example", "lpt") == (2, 0)
    assert "kept apart" not in caplog.text
    assert "spt (version 9.0)" in fjsp.write_report("results").read_text()


def test_timed_runs_belong_to_their_hardware(monkeypatch):
    timed = {"evaluations": None, "time_limit": 0.01}
    assert counts("example", "ga", **timed) == (2, 0)
    assert counts("example", "ga", **timed) == (0, 2)
    monkeypatch.setattr("gpu_fjsp.devices.hardware.processor_name", lambda: "Another")
    assert counts("example", "ga", **timed) == (2, 0)
    assert {row["batch_runs"] for row in csv_rows("results/runs.csv")} == {"1"}
    assert "ga (Another)" in fjsp.write_report("results").read_text()


def test_every_bad_instance_is_listed_before_anything_runs():
    message = cli(
        "bench", "example", write("a.fjs", "1 1\n"), write("b.json", "{"), "nowhere", status=2
    ).stderr
    assert all(
        part in message for part in ("3 instances", "a.fjs: line 1", "b.json: line 1", "'nowhere'")
    )
    assert not Path("results").exists()


def moody(run):
    if run.seed == 1 and Path("bad-mood").exists():
        raise ZeroDivisionError("not today")
    run.evaluate(fjsp.random_population(run.instance, 3, run.rng))


def test_a_failed_run_is_recorded_and_retried():
    write("bad-mood", "")
    first = fjsp.bench("example", moody, seeds=3, threads=1)
    assert (first.completed, [failure["seed"] for failure in first.failures]) == (2, [1])
    cause = f"{ZeroDivisionError.__name__}: not today"  # the report shows this file's text too
    with pytest.warns(fjsp.InputWarning, match="unfinished"):
        assert cause in fjsp.write_report("results").read_text()
    Path("bad-mood").unlink()
    assert counts("example", moody, seeds=3, evaluations=None) == (1, 2)
    assert cause not in fjsp.write_report("results").read_text()


def test_a_busy_folder_refuses_a_second_writer_but_not_a_reader():
    counts("example", "spt")
    with open_writer(Path("results")):
        assert "another `bench`" in cli("bench", "example", status=2).stderr
        cli("report", "results")


def test_a_slow_reader_costs_no_result():
    counts("example", "spt")
    reader = sqlite3.connect("results/results.sqlite", check_same_thread=False)
    release, progress = threading.Timer(1.5, reader.close), []

    def hold_the_store(done, total):
        if not progress:
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM runs").fetchone()
        progress.append(done)
        if done == total:  # every run has ended while the reader held on
            release.start()

    assert counts("example", "ga", seeds=40, progress=hold_the_store) == (40, 0)
    assert len(progress) > 1
    assert len(outcomes("results")) == 42


@pytest.mark.parametrize("kind", ["text", "another database", "newer"])
def test_what_is_not_our_store_is_refused_untouched(kind):
    counts("example", "spt")
    path = Path("results/results.sqlite")
    if kind == "text":
        path.write_text("These are my notes, not a database.")
    else:
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(
                "PRAGMA user_version = 99" if kind == "newer" else "PRAGMA application_id = 0"
            )
    before = path.read_bytes()
    for command in (["bench", "example"], ["report", "results"]):
        assert ("newer" if kind == "newer" else "not a gpu-fjsp store") in cli(
            *command, status=2
        ).stderr
    assert path.read_bytes() == before


def test_the_summary_is_of_this_command_alone():
    command = (
        "bench",
        "classes/class1-1",
        "--algorithm",
        "pso",
        "--evaluations",
        300,
        "--threads",
        1,
    )
    cli(*command, "--seeds", 5)
    (summary,) = cli_json(*command, "--seeds", 2)["summary"]
    first, second = (float(row["makespan"]) for row in csv_rows("results/runs.csv")[:2])
    assert (summary["runs"], summary["best"], summary["mean"]) == (
        2,
        min(first, second),
        (first + second) / 2,
    )
    assert summary["stdev"] == pytest.approx(abs(first - second) / 2**0.5)
