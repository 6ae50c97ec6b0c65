"""Nothing wrong, mixed or lost when algorithms misbehave or stores are damaged."""

import json
import os
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms.custom.revision import revision_of
from tests.support import cli, csv_rows, outcomes, write

STORE = Path("results/results.sqlite")


def sample(run, size=5):
    return run.evaluate(fjsp.random_population(run.instance, size, run.rng))


def test_a_second_reference_to_a_step_changes_the_hash():
    def pipeline_of(*steps):
        return lambda run: [step(run) for step in steps]

    assert revision_of(pipeline_of(sample)) != revision_of(pipeline_of(sample, sample))


def test_a_changed_name_is_named_and_a_version_stands_in_for_the_hash(caplog):
    history = []

    def logging(run):
        history.append(sample(run))

    def completed():
        return fjsp.bench("example", logging, seeds=1, threads=1).completed

    assert [completed(), completed()] == [1, 1]
    assert "logging has changed since it last ran here (in history)" in caplog.text
    logging.version = "2"
    assert [completed(), completed()] == [1, 0]


def test_the_backend_is_part_of_a_timed_run():
    settings = {"seeds": 1, "threads": 1, "time_limit": 0.01}
    done = [
        fjsp.bench("example", "pso", backend=one, **settings).completed for one in ("numpy", "cpp")
    ]
    fjsp.write_report("results")
    assert (done, len(csv_rows("results/report/tables/overview-alpha-1.csv"))) == ([1, 1], 2)


@pytest.mark.parametrize("fault", [SystemExit(), ValueError(os.fsdecode(b"caf\xe9"))])
def test_one_unruly_run_fails_alone(fault):
    def mine(run):
        sample(run)
        if run.seed == 1:
            raise fault

    campaign = fjsp.bench("example", mine, seeds=4, threads=1)
    assert (campaign.completed, len(csv_rows("results/runs.csv"))) == (3, 3)
    assert type(fault).__name__ in campaign.failures[0]["cause"]


def test_each_run_is_stored_before_the_next_begins():
    def mine(run):
        assert len(outcomes(STORE.resolve().parent)) == run.seed
        sample(run)

    assert fjsp.bench("example", mine, seeds=5, threads=1).completed == 5


def test_what_comes_after_the_limit_is_not_counted_and_a_long_overrun_is_named(caplog, monkeypatch):
    monkeypatch.setattr("gpu_fjsp.algorithms.custom.function._LEAST_PATIENCE_SECONDS", 0)

    def late(run):
        sample(run, 1)
        while "far over its limit" not in caplog.text:
            time.sleep(0.02)
        sample(run, 500)

    fjsp.solve("classes/class1-1", sample)  # so that nothing is left to compile
    result = fjsp.solve("classes/class1-1", late, time_limit=0.3)
    assert (result.evaluations, result.stopped_by) == (1, "time_limit")


def test_the_ga_scales_its_start_to_a_small_budget():
    with pytest.warns(fjsp.InputWarning, match="descent_steps is cut"):
        result = fjsp.solve("classes/class1-1", "ga", evaluations=5000)
    assert (result.parameters["descent_steps"], result.generations) == (94, 14)


@pytest.mark.parametrize("name", ["a\ufffe", "A" * 40_000], ids=["noncharacter", "long"])
def test_a_name_that_no_workbook_holds_is_refused_before_the_search(name):
    job = {"name": name, "operations": [{"times": {"M": 4}}]}
    write("shop.json", json.dumps({"version": 1, "machines": ["M"], "jobs": [job]}))
    result = cli("solve", "shop.json", "--out", "plan.xlsx", status=2)
    assert "the name of a job" in result.stderr and not result.stdout


def test_thirds_are_feasible():
    shop = fjsp.read(write("shop.fjs", "1 1\n1 1 1 4\n"))
    for start, end in ((1 / 3, 1 / 3 + 4), (0.1 + 0.2, 4.3)):
        verdict = fjsp.check(shop, [fjsp.ScheduledOperation("1", 1, "1", None, start, end)])
        assert verdict.makespan == pytest.approx(end)


def cut_short():
    os.truncate(STORE, STORE.stat().st_size - 100)


def spoil_schedules():
    with closing(sqlite3.connect(STORE)) as connection, connection:
        connection.execute("UPDATE runs SET schedule = substr(schedule, 1, 20)")


def zero_a_page():
    with STORE.open("r+b") as file:
        file.seek(-8192, os.SEEK_END)
        file.write(bytes(4096))


@pytest.mark.parametrize("damage", [cut_short, spoil_schedules, zero_a_page])
def test_a_damaged_store_is_refused_untouched(damage):
    command = ("bench", "example", "--algorithm", "spt", "--threads", 1, "--seeds")
    cli(*command, 200)
    damage()
    before = STORE.read_bytes()
    for arguments in ((*command, 210), ("report", "results"), ("export", "results", "example")):
        assert "is damaged" in cli(*arguments, status=2).stderr
    assert STORE.read_bytes() == before


def test_a_shop_of_100000_jobs_gets_a_schedule_under_any_limit():
    jobs = [fjsp.Job([fjsp.Operation({"a": 1 + n % 7, "b": 5})]) for n in range(100_000)]
    result = fjsp.solve(fjsp.Instance(["a", "b"], jobs), time_limit=0.01, threads=1)
    assert (result.generations, len(result.schedule)) == (0, 100_000)
