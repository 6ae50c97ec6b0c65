"""Sweeps, labels, targets and results from elsewhere."""

import functools
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from tests.support import cli, cli_json, csv_rows, write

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
    write("known.csv", "Instance;UB\nCLASS1-1;5000\n")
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


@pytest.fixture
def campaign():
    return fjsp.bench("classes/class1-*", ["spt", "lpt"], seeds=2, threads=1)


def table(name):
    return csv_rows(f"results/report/tables/{name}.csv")


def test_a_published_column_shrinks_only_the_comparisons_that_it_is_in(campaign):
    write(
        "paper.csv",
        "instance,theirs,other\nclass1-1,2000,1\nclass1-2,2100,1\nclass1-3,-,1\nmk01,40,1\n",
    )
    assert "--column" in cli("import", "results", "paper.csv", status=2).stderr
    done = cli("import", "results", "paper.csv", "--column", "theirs")
    assert "2 unchecked values" in done.stdout and "'mk01'" in done.stderr
    cli("report", "results")
    assert [row["Runs"] for row in table("overview-alpha-1")] == ["10", "10"]
    assert [(row["Algorithm"], row["Runs"]) for row in table("overview-alpha-1-side-1")] == [
        ("spt", "4"),
        ("lpt", "4"),
        ("theirs (unchecked)", "2"),
    ]
    assert [row["theirs (unchecked): best"] for row in table("results-alpha-1")][1:3] == [
        "2100.0",
        "",
    ]
    assert {run["imported"] for run in campaign.runs()} == {None, "unchecked"}


def test_one_value_for_each_instance_joins_the_main_comparison_and_costs_no_seed(campaign):
    write("paper.csv", "instance,value\n" + "".join(f"class1-{n},2000\n" for n in range(1, 6)))
    fjsp.import_results("results", "paper.csv", "paper")
    assert fjsp.import_results("results", "paper.csv", "paper").skipped == 5
    with pytest.raises(fjsp.InputError, match="choose another label"):
        fjsp.import_results("results", write("paper.csv", "instance,value\nclass1-1,2001"), "paper")
    cli("report", "results")
    assert [row["Runs"] for row in table("overview-alpha-1")] == ["10", "10", "5"]


def test_schedules_are_checked_and_a_bad_one_adds_none(campaign):
    Path("theirs").mkdir()
    found = fjsp.solve("classes/class1-1", "vns", evaluations=500)
    fjsp.write_schedule(found.schedule, "theirs/class1-1_seed3.csv")
    fjsp.write_schedule(found.schedule, "theirs/class1-2.json")
    assert (
        "class1-2.json: the schedule is infeasible"
        in cli("import", "results", "theirs", status=2).stderr
    )
    assert len(campaign.runs()) == 20
    Path("theirs/class1-2.json").unlink()
    cli("import", "results", "theirs")
    (run,) = (run for run in campaign.runs() if run["imported"] == "checked")
    assert (run["seed"], run["makespan"]) == (3, found.makespan)
    assert sorted(campaign.schedule(run)) == sorted(found.schedule)
