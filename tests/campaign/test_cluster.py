import os
import subprocess
import sys

import pytest

import gpu_fjsp as fjsp
from tests.campaign.test_survival import stored
from tests.support import COMMAND, cli, csv_rows, outcomes, wait_until, write

CAMPAIGN = ("--algorithm", "ga", "--algorithm", "memetic", "--seeds", 6, "--evaluations", 2000)


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """A real scheduler and two worker processes, which work in a folder of their own."""
    distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("cluster"))
        cluster = distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            env={"CUDA_VISIBLE_DEVICES": ""},
        )
    with cluster:
        yield cluster.scheduler_address


def test_a_cluster_gives_the_local_results(scheduler):
    instances = (
        write("only-here.fjs", "2 2\n2 1 1 5 2 1 3 2 4\n1 2 1 2 2 6\n"),
        "classes/class1-1",
    )
    cli("bench", *instances, *CAMPAIGN, "--scheduler", scheduler, "--out", "cluster")
    cli("bench", *instances, *CAMPAIGN, "--threads", 1, "--out", "local")
    assert outcomes("cluster") == outcomes("local")
    assert len(outcomes("local")) == 24


def test_a_users_module_travels_to_the_workers_and_a_dead_worker_costs_nothing(
    scheduler, tmp_path, monkeypatch
):
    write(
        "travelling.py",
        "import os, gpu_fjsp as fjsp\n"
        "def sample(run): return fjsp.random_population(run.instance, 2, run.rng)\n"
        "def mine(run):\n"
        f"    if run.seed == 2 and not os.path.exists({str(tmp_path / 'died')!r}):\n"
        f"        open({str(tmp_path / 'died')!r}, 'w').close(); os._exit(1)\n"
        "    run.evaluate(sample(run))\n",
    )
    monkeypatch.syspath_prepend(tmp_path)
    campaign = fjsp.bench("example", __import__("travelling").mine, seeds=4, scheduler=scheduler)
    del sys.modules["travelling"]
    assert (campaign.completed, campaign.failures, "died" in os.listdir()) == (4, [], True)


def test_what_the_workers_lack_is_said_before_any_work(scheduler):
    assert (
        "the worker at"
        in cli("bench", "example", "--scheduler", scheduler, "--device", 7, status=2).stderr
    )
    assert not os.listdir()


def test_a_scheduler_that_does_not_answer(scheduler, monkeypatch):
    monkeypatch.setattr("gpu_fjsp.campaign.executors.cluster._CONNECT_SECONDS", 0.2)
    assert (
        "no Dask scheduler"
        in cli("bench", "example", "--scheduler", "127.0.0.1:9", status=2).stderr
    )


def test_a_lost_scheduler_leaves_one_message_and_the_stored_runs(scheduler):
    import distributed

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "n_workers": 1}
    with distributed.LocalCluster(
        **local, threads_per_worker=1, scheduler_kwargs={"dashboard": False}
    ) as own:
        runs = ["classes/class1-1", "--algorithm", "pso", "--time-limit", "0.2", "--seeds", "999"]
        command = [*COMMAND, "bench", *runs, "--scheduler", own.scheduler_address]
        bench = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        wait_until(stored)
        own.sync(own.scheduler.close)
        messages = bench.communicate(timeout=60)[1]
    assert (bench.returncode, "Traceback" in messages) == (1, False)
    assert "The same command resumes" in messages
    assert len(csv_rows("results/runs.csv")) == len(stored())
