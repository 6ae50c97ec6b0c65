import importlib
import json

import pytest

import gpu_fjsp as fjsp
from tests.report.test_report import edit_store
from tests.support import CLAIMS, cli, cli_json, write

SHOP = "classes/class1-1"
QUICK = {"seeds": 2, "evaluations": 400, "threads": 1}
MINE = """
import gpu_fjsp as fjsp
def mine(run, size=3):  # a remark
    run.evaluate(fjsp.random_population(run.instance, size + {}, run.rng))
"""


@pytest.mark.filterwarnings("ignore:ga. the budget")
def test_every_kind_of_counted_run_is_repeated_under_any_label():
    algorithms = {"a": ("pso", {"population": [3, 4]}), "b": "ga", "c": "memetic", "d": "lpt"}
    fjsp.bench(SHOP, algorithms, alphas=0.5, target=700, **QUICK)
    fjsp.bench(SHOP, "nsga2", pareto=["makespan", "late_jobs"], **QUICK)
    fjsp.bench(fjsp.generate(4, 2, 2, arrivals=0.5), online=True, limit_per="job", **QUICK)
    fjsp.bench(CLAIMS / "seven-operations.json", objective="late_jobs", seeds=2, threads=1)
    fjsp.bench(SHOP, "vns", seeds=1, time_limit=0.01, threads=1)
    found = fjsp.verify("results", sample=99)
    assert (found.repeated, found.differences, found.checked > 17) == (16, [], True)
    assert found.notes == ["cannot repeat 1 run: they had a time limit"]
    assert "3 runs repeated: 0 differences" in cli("verify", "results", "--sample", 3).stdout


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ("UPDATE runs SET mean_tardiness = 1", "mean_tardiness"),
        ("UPDATE runs SET measures = json_set(measures, '$.late_jobs', 99)", "store says 99"),
        ("UPDATE runs SET evaluations = 7", "evaluations 400, not 7"),
        ("UPDATE runs SET lower_bound = 9999", "below 9999"),
        ("UPDATE runs SET schedule = x'00'", "damaged"),
        (
            "UPDATE runs SET schedule = (SELECT schedule FROM runs WHERE seed = 0)",
            "another schedule",
        ),
        (
            "UPDATE points SET measures = json_set(measures, '$.makespan', 1)",
            "point 1 has makespan",
        ),
        ("UPDATE runs SET schedule = NULL, objective = NULL", "damaged"),
        ("UPDATE runs SET details = '{'", "damaged"),
        ("UPDATE runs SET convergence = '[[1,7]]'", "convergence reaches 7"),
        ("UPDATE runs SET stopped_by = 'stall'", "stopped_by evaluations, not stall"),
        ("UPDATE runs SET seconds = 9", "runs.csv has 2 rows"),
        ("UPDATE settings SET algorithm = 'ga'", "the runs of ga are nsga2's"),
        ("UPDATE settings SET budget = replace(budget, 400, 40)", "but ran with"),
        ("UPDATE series SET parameters = replace(parameters, 100, 10)", "no algorithm has"),
        ("DELETE FROM points WHERE place = 0", "another front"),
        ("UPDATE instances SET digest = 'other'", "not the one that was run"),
    ],
)
def test_it_says_what_differs(change, difference):
    fjsp.bench(SHOP, "nsga2", pareto=["makespan", "total_workload"], **QUICK)
    edit_store(change)
    assert difference in " ".join(cli_json("verify", "results", status=1)["differences"])


def test_an_infeasible_schedule_is_named():
    for out, mode in (("results", "attached"), ("other", "anticipatory")):
        fjsp.bench(fjsp.read(SHOP, setup_mode=mode), "spt", seeds=1, out=out)
    edit_store(
        "ATTACH 'other/results.sqlite' AS other",
        "UPDATE runs SET schedule = (SELECT schedule FROM other.runs)",
    )
    assert "its schedule is infeasible" in cli("verify", "results", status=1).stdout


def test_a_users_algorithm_is_recorded_and_repeated_only_when_it_is_named(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    write("study.py", MINE.format(0))
    write("study_edited.py", MINE.format(1))
    (command,) = fjsp.bench(SHOP, importlib.import_module("study").mine, **QUICK).commands()
    assert command["sources"] == {"study": MINE.format(0)}
    assert {"numpy", "scipy", "moocore"} <= command["versions"].keys() & command["packages"].keys()
    assert "# a remark" in fjsp.write_report("results").read_text(encoding="utf-8")

    assert "name the function of mine" in cli("verify", "results").stdout
    assert "2 runs repeated" in cli("verify", "results", "--algorithm", "study:mine").stdout
    assert "its code differs" in fjsp.verify("results", "study_edited:mine").differences[0]
    edit_store("UPDATE commands SET environment = json_set(environment, '$.versions.scipy', '0.1')")
    assert "some runs had scipy 0.1" in fjsp.verify("results").notes[-1]


def test_a_false_proof_that_an_earlier_version_stored_is_withdrawn():
    campaign = fjsp.bench(CLAIMS / "false-optimal.json", "spt", seeds=1)
    edit_store("UPDATE settings SET version = '1.1.0'", "UPDATE runs SET lower_bound = objective")
    (run,) = campaign.runs()
    assert (run["makespan"], run["lower_bound"] <= 120, run["proven_optimal"]) == (130, True, False)
    assert json.loads(cli("export", "results", run["instance"]).stdout)["lower_bound"] <= 120
    assert "130 of version 1.1.0 is withdrawn" in fjsp.verify("results").differences[0]
