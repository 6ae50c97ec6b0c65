"""Whatever happens to a campaign, the same command finishes it with the undisturbed results."""

import os
import random
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

import gpu_fjsp as fjsp
from tests.support import COMMAND, cli, outcomes, program, wait_until

pytestmark = pytest.mark.skipif(
    sys.platform == "win32", reason="these use POSIX signals and limits"
)

CAMPAIGN = ["bench", "classes/class[12]-*", "--algorithm", "ga", "--seeds", "16", "--threads", "2"]


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    program(*CAMPAIGN, "--device", "cpu", "--out", folder)
    return folder


@pytest.fixture(scope="module")
def undisturbed(reference):
    return outcomes(reference)


def stored():
    if Path("results/results.sqlite").exists():
        with suppress(fjsp.InputError):  # it may not have its tables yet
            return outcomes("results")
    return {}


def start():
    """The campaign and its workers."""
    process = psutil.Popen(
        [*COMMAND, *CAMPAIGN], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )

    def workers():  # loky's other children track its semaphores
        with suppress(psutil.Error):
            return [one for one in process.children() if "--process-name" in one.cmdline()]
        return []

    return process, wait_until(lambda: len(found := workers()) == 2 and found)


def assert_gone(workers):
    def is_gone(worker):
        with suppress(psutil.NoSuchProcess):
            return worker.status() == psutil.STATUS_ZOMBIE
        return True

    wait_until(lambda: all(map(is_gone, workers)), seconds=10)


def assert_finishes(undisturbed):
    assert stored().items() <= undisturbed.items()
    program(*CAMPAIGN)
    assert outcomes("results") == undisturbed


def test_kill_9_at_random_moments(undisturbed):
    moments = random.Random(0)
    for _ in range(3):
        process, workers = start()
        time.sleep(moments.uniform(0.3, 2))
        process.kill()
        process.communicate()
        assert_gone(workers)
        assert stored().items() <= undisturbed.items()
        if len(stored()) > len(undisturbed) / 2:
            break
    assert_finishes(undisturbed)


@pytest.mark.parametrize("kind", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_what_is_done(undisturbed, kind):
    process, workers = start()
    wait_until(stored)
    process.send_signal(kind)
    _, messages = process.communicate()
    assert (process.returncode, "Traceback" in messages) == (130, False)
    assert_gone(workers)
    assert len(Path("results/runs.csv").read_text().splitlines()) == 1 + len(stored())
    assert_finishes(undisturbed)


def test_a_killed_worker_is_replaced(undisturbed):
    process, workers = start()
    wait_until(stored)
    workers[0].kill()
    _, messages = process.communicate()
    assert (process.returncode, "a worker was lost" in messages) == (0, True)
    assert outcomes("results") == undisturbed


def deadly(run):
    if run.seed == 1:
        os._exit(9)
    run.evaluate(fjsp.random_population(run.instance, 1))


def test_a_run_that_kills_its_worker_fails_alone():
    campaign = fjsp.bench("example", deadly, seeds=3, threads=2)
    assert (campaign.completed, [failure["seed"] for failure in campaign.failures]) == (2, [1])
    assert "exit status 9" in campaign.failures[0]["cause"]


def test_a_full_disk(reference, undisturbed):
    import resource

    room = (reference / "results.sqlite").stat().st_size * 2 // 3

    def limit_files():  # writes past the limit fail as they do on a full disk
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    messages = program(*CAMPAIGN, status=1, preexec_fn=limit_files).stderr
    assert "cannot write" in messages
    assert "Traceback" not in messages
    assert len(stored()) < len(undisturbed)
    assert_finishes(undisturbed)


def test_a_report_opens_a_store_whose_writer_died_in_mid_transaction():
    fjsp.bench("classes/class1-1", "spt", seeds=300, threads=1)
    whole = outcomes("results")
    script = (
        "import os, sqlite3; store = sqlite3.connect('results/results.sqlite');"
        "store.execute('PRAGMA cache_size = 1'); store.execute('DELETE FROM runs'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    assert Path("results/results.sqlite-journal").stat().st_size > 0
    cli("report", "results")
    assert outcomes("results") == whole
    with closing(sqlite3.connect("results/results.sqlite")) as store:
        assert store.execute("PRAGMA integrity_check").fetchone() == ("ok",)
