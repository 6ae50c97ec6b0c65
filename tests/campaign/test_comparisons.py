"""Sweeps, labels and targets."""

import functools
import json

import pytest

import gpu_fjsp as fjsp
from tests.support import cli, cli_json, write

QUICK = {"seeds": 1, "evaluations": 60, "threads": 1}


def sampling(run, size=4):
    while True:
        run.evaluate(fjsp.random_population(run.instance, size, run.rng))


class Sampler:
    def __call__(self, run):
        sampling(run)


def labels(campaign):
    return [run["algorithm"] for run in campaign.runs()]


def test_lists_make_a_labelled_setting_for_each_combination():
    campaign = fjsp.bench(
        "example", "pso", params={"population": [4, 6], "inertia": (1, 3)}, **QUICK
    )
    assert labels(campaign)[1:3] == [
        "pso (population=4, inertia=3)",
        "pso (population=6, inertia=1)",
    ]
    options = ("--algorithm", "pso", "--evaluations", 60, "--seeds", 1, "--param", "inertia=1")
    again = cli_json("bench", "example", *options, "--param", "population=4,8", "--threads", 1)
    assert (again["completed"], again["skipped"]) == (1, 1)
    assert "given 2 times" in cli("solve", "example", *options[6:] * 2, status=2).stderr


def test_labels_partials_objects_and_functions_by_name():
    write(
        "theirs.py",
        "import gpu_fjsp\ndef one(run): run.evaluate(gpu_fjsp.random_population(run.instance, 1))",
    )
    algorithms = {"wide": functools.partial(sampling, size=30), "object": Sampler(), "rule": "spt"}
    campaign = fjsp.bench("example", algorithms | {"file": "theirs:one"}, **QUICK)
    assert labels(campaign) == ["wide", "object", "rule", "file"]
    assert [run["generations"] for run in campaign.runs()] == [1, 14, 0, 0]


def test_a_label_may_have_parameters_of_its_own():
    algorithms = {"v1.small": ("pso", {"population": 4}), "wide": (sampling, {"size": [7, 8]})}
    runs = fjsp.bench("example", algorithms | {"rule": "spt"}, **QUICK).runs()
    assert [run["algorithm"] for run in runs] == [
        "v1.small",
        "wide (size=7)",
        "wide (size=8)",
        "rule",
    ]
    assert json.loads(runs[0]["parameters"])["population"] == 4
    with pytest.raises(fjsp.InputError, match="given twice"):
        fjsp.bench("example", algorithms, params={"population": 5}, **QUICK)
    with pytest.raises(fjsp.InputError, match="a dict of its parameters"):
        fjsp.bench("example", {"mine": ("pso", 4)}, **QUICK)


def test_a_trace_keeps_the_clock_of_its_runs_seconds():
    """Some runs of the batch reach the target long before others."""
    campaign = fjsp.bench("classes/class1-1", "vns", seeds=16, target=900, threads=1)
    runs = campaign.runs()
    assert len({run["generations"] for run in runs}) > 2
    assert all(0 < campaign.trace(run)[-1][0] <= run["seconds"] + 1e-6 for run in runs)
    batch = [run for run in runs if run["batch_seconds"] == runs[0]["batch_seconds"]]
    assert len(batch) > 1
    assert sum(run["seconds"] for run in batch) == pytest.approx(runs[0]["batch_seconds"])


def test_a_target_stops_a_run_and_limits_grow_with_the_shop():
    shop = fjsp.read("classes/class1-1")
    full = fjsp.solve(shop, "vns")
    halfway = full.convergence[len(full.convergence) // 2]
    stopped = fjsp.solve(shop, "vns", target=halfway[1])
    assert (stopped.stopped_by, (stopped.evaluations, stopped.objective)) == ("target", halfway)
    assert stopped.trace[-1][1] == stopped.objective and stopped.trace == sorted(stopped.trace)
    assert fjsp.solve(shop, "vns", evaluations=7, limit_per="job").evaluations == 7 * shop.job_count
    assert "needs a best known value" in cli("solve", "example", "--target", "1%", status=2).stderr


def test_own_best_known_values_give_gaps_and_targets():
    write("known.csv", "Instance;opt;UB\nCLASS1-1;1;5000\n")
    (run,) = fjsp.bench(
        "classes/class1-1", "vns", best_known="known.csv", target="0%", **QUICK
    ).runs()
    assert (run["best_known"], run["stopped_by"]) == (5000, "target")
    assert run["gap_percent"] == pytest.approx((run["makespan"] - 5000) / 50)


def test_a_campaign_opens_with_its_traces_and_schedules():
    fjsp.bench("classes/class1-1", "ais", **QUICK)
    campaign, solved = (
        fjsp.open_campaign("results"),
        fjsp.solve("classes/class1-1", "ais", evaluations=60),
    )
    (run,) = campaign.runs()
    assert (campaign.schedule(run), campaign.convergence(run)) == (
        solved.schedule,
        solved.convergence,
    )
    assert campaign.trace(run)[-1][1] == solved.objective
