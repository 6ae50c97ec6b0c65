"""One use of each library that we depend on. `scripts/oldest` runs these at the lowest versions."""

import importlib

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.campaign.executors.processes import Process
from tests.support import cli, cli_json, outcomes, write

SHOP = "classes/class1-1"
QUICK = {"seeds": 2, "evaluations": 3000}


def leak_limit():
    return importlib.import_module("loky.process_executor")._MAX_MEMORY_LEAK_SIZE


def test_a_worker_that_grows_is_not_taken_for_a_leak():
    process = Process()
    try:
        assert process.submit(leak_limit).result() > 2**50
    finally:
        process.end()


def test_workers_and_a_cluster_give_what_one_process_does():
    distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
    fjsp.bench(SHOP, threads=1, out="alone", **QUICK)
    fjsp.bench(SHOP, threads=2, out="workers", **QUICK)
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **local) as cluster:
        fjsp.bench(SHOP, scheduler=cluster.scheduler_address, out="cluster", **QUICK)
    assert outcomes("alone") == outcomes("workers") == outcomes("cluster")


def test_a_report_has_every_kind_of_figure():
    sweep = {"pso.population": [4, 6]}
    fjsp.bench("classes/class1-*", ["spt", "pso"], params=sweep, seeds=2, evaluations=50, threads=1)
    fjsp.bench(SHOP, "nsga2", pareto=["makespan", "max_workload"], threads=1, **QUICK)
    figures = " ".join(path.name for path in fjsp.write_report("results").parent.glob("figures/*"))
    assert all(kind in figures for kind in ("sweep", "critical", "spread", "attainment"))


def test_a_plan_goes_through_a_workbook_with_dates():
    fjsp.write(fjsp.read(SHOP).replace(clock=fjsp.Clock("2027-01-11T06:00")), "shop.xlsx")
    printed = cli(
        "solve", "shop.xlsx", "--algorithm", "spt", "--out", "plan.xlsx", "--gantt", "plan.png"
    )
    checked = cli_json("check", "shop.xlsx", "plan.xlsx")
    assert f"{checked['makespan']} (" in printed.stdout
    write("order.csv", "job,machine,time (h),due\nA,saw,2,12 Jan 2027 06:00\n")
    assert fjsp.read("order.csv", origin="2027-01-11").jobs[0].due == 30 * 60


def test_cpsat_proves_an_optimum():
    pytest.importorskip("ortools", reason="the exact extra is not installed")
    assert fjsp.solve("example", "cpsat", threads=1).lower_bound == 19
