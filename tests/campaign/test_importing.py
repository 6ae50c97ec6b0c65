"""Results from elsewhere."""

from dataclasses import replace
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.campaign.store import export
from tests.report.test_report import edit_store, text_of
from tests.support import CLAIMS, cli, csv_rows, write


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


def imported(campaign, *columns):
    return [tuple(run[one] for one in columns) for run in campaign.runs() if run["imported"]]


@pytest.mark.parametrize(
    ("header", "row", "column", "expected"),
    [
        ("best,mean,time", "800,830.5,3", None, (800, 830.5, 3)),
        ("BKS,Avg.,Best,SD,CPU (ms)", "790,830.5,800,9,3000", None, (800, 830.5, 3)),
        ("n,m,Cmax,Avg Cmax,Avg time (min)", "10,5,800,830.5,0.5", None, (800, 830.5, 30)),
        ("best known,min,average,mean gap", "790,800,830.5,4", None, (800, 830.5, None)),
        (
            "GA best,GA mean,GA time,TS best,TS mean",
            "800,830.5,3,900,950",
            "ga_mean",
            (800, 830.5, 3),
        ),
        ("GA best,GA time,TS best", "800,3,900", "TS best", (900, None, None)),
        ("LB,UB", "600,800", None, (800, None, None)),
        ("best,mean,run,min time", "800,830.5,30,2", None, (800, 830.5, 2)),
        ("mean", "830.5", None, (None, 830.5, None)),
    ],
)
def test_best_mean_and_time_keep_their_meanings(campaign, header, row, column, expected):
    write("paper.csv", f"Instance,{header}\nclass1-1,{row}\n")
    fjsp.import_results("results", "paper.csv", "paper", column=column)
    assert imported(campaign, "best", "mean", "seconds") == [expected]


def test_a_mean_is_compared_with_means_and_a_best_alone_with_nothing(campaign):
    rows = "".join(f"class1-{n},900,950.5,3\n" for n in range(1, 6))
    fjsp.import_results("results", write("both.csv", "instance,best,mean,time\n" + rows))
    fjsp.import_results("results", write("alone.csv", "instance,best\nclass1-1,880\n"))
    assert "best values without a mean" in text_of(fjsp.write_report("results"))
    first, *_, means = table("results-alpha-1")
    assert list(first.values())[-6:] == ["900.0", "950.5", "3.0", "880.0", "", ""]
    assert list(means.values())[-6:] == ["900.0", "950.5", "3.0", "", "", ""]
    assert [row["Algorithm"] for row in table("overview-alpha-1")] == [
        "spt",
        "lpt",
        "both (unchecked)",
    ]
    assert float(table("rpd-alpha-1")[0]["both (unchecked)"]) == pytest.approx(50.5 / 9)
    assert not list(Path("results/report/tables").glob("*side*"))


def test_each_algorithm_of_a_table_is_its_own(campaign):
    cli("import", "results", CLAIMS / "import-pools-algorithms.csv")
    assert imported(campaign, "algorithm", "seed", "makespan") == [
        ("TS", 0, 900),
        ("GA", 0, 1400),
        ("TS", 0, 950),
        ("GA", 0, 1500),
    ]
    fjsp.import_results("results", CLAIMS / "import-pools-algorithms.csv", "Their")
    assert {"Their TS", "Their GA"} < {run["algorithm"] for run in campaign.runs()}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("pop,value\nclass1-1,9,900\nclass1-1,50,950\nclass1-2,9,900\nclass1-2,50,950", "in 'pop'"),
        ("RPD (%)\nclass1-1,900", "holds deviations"),
        ("Total tardiness\nclass1-1,900", "does not fit the goal"),
        ("CPU time\nclass1-1,900", "no column of values"),
        ("best,mean\nclass1-1,900,910\nclass1-1,950,960", "has a mean already"),
        ("best,mean\nclass1-1,920,910", "is above the mean"),
        ("best,mean,best,mean\nclass1-1,900,910,950,960", "several columns are titled"),
        ("method,value\nclass1-1,TS,900\nclass1-2,,950", "the algorithm is missing"),
        ("BKS,GA\nclass1-1,800,900", "--column"),
        ("value\nclass1-1,900\nclass1-2,400", "class1-2: 400 is below the proved bound 442"),
    ],
)
def test_a_table_that_would_mislead_is_refused_whole(campaign, text, cause):
    assert cause in cli("import", "results", write("t.csv", f"instance,{text}"), status=2).stderr
    assert imported(campaign) == []


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("host,value\nclass1-1,a,900\nclass1-1,b,950", "differ in 'host' count as runs"),
        ("seed,value\nclass1-1,0,900\nclass1-1,1,-\nclass1-1,2,950", "some seeds have no value"),
        ("time to best,value\nclass1-1,3,900\nclass1-2,3,950", "no time is read"),
    ],
)
def test_a_doubtful_table_is_read_with_a_warning(campaign, text, doubt):
    assert doubt in cli("import", "results", write("t.csv", f"instance,{text}")).stderr
    assert imported(campaign, "makespan", "mean") == [(900, None), (950, None)]


def test_a_best_of_zero_counts_and_the_mean_tardiness_is_no_summary():
    shop = fjsp.read("classes/class1-1")
    fjsp.bench(
        shop.replace(jobs=[replace(job, due=2 * job.due) for job in shop.jobs]),
        "spt",
        alphas=0,
        seeds=1,
    )
    fjsp.import_results("results", write("a.csv", "instance,best,mean\nclass1-1,0,3"), alpha=0)
    runs = write("b.csv", "instance,mean_tardiness\nclass1-1,4\nclass1-1,6")
    assert fjsp.import_results("results", runs, alpha=0).completed == 2
    assert "the best value is 0" in text_of(fjsp.write_report("results"))


def test_rows_of_another_alpha_and_folders_of_other_algorithms_are_no_seeds(campaign):
    write("t.csv", "instance,alpha,value\nclass1-1,0.5,600\nclass1-1,1,900\n")
    assert "1 row whose alpha differs" in cli("import", "results", "t.csv").stderr
    assert imported(campaign, "makespan") == [(900,)]
    for folder in ("theirs/TS", "theirs/GA"):
        Path(folder).mkdir(parents=True)
        fjsp.write_schedule(campaign.schedule(campaign.runs()[0]), f"{folder}/class1-1.csv")
    assert "in GA and TS" in cli("import", "results", "theirs", status=2).stderr


def test_a_value_below_a_published_optimum_is_refused(public):
    fjsp.bench("sdst-hudata/la01", "spt", seeds=1)
    with pytest.raises(fjsp.InputError, match="650 is below the proved bound 721"):
        fjsp.import_results("results", write("low.csv", "instance,value\nla01,650\n"))


def test_a_value_that_a_later_proof_refutes_is_left_out():
    fjsp.bench("example", "spt", seeds=1)
    fjsp.import_results("results", write("low.csv", "instance,value\nexample,18\n"))
    fjsp.bench("example", seeds=1, evaluations=30_000)
    assert "below a proved bound on example" in text_of(fjsp.write_report("results"))
    assert table("rpd-alpha-1")[0]["Best found"] == "19.0"
    assert "18 is below 19" in fjsp.verify("results").differences[0]
    with pytest.raises(fjsp.InputError, match="below the proved bound 19"):
        fjsp.import_results("results", "low.csv", "again")


def test_an_import_writes_only_its_own_rows_unless_the_file_is_out_of_date(campaign, monkeypatch):
    def in_order(rows):
        return sorted((str(row["entry"]), str(row["seed"])) for row in rows)

    write("t.csv", "instance,value\nclass1-1,900\nclass1-2,950\n")
    with monkeypatch.context() as patch:
        patch.setattr(export, "write_runs_csv", None)
        fjsp.import_results("results", "t.csv", "first")
    assert in_order(csv_rows("results/runs.csv")) == in_order(campaign.runs())
    edit_store("DELETE FROM runs WHERE seed = 1")
    fjsp.import_results("results", "t.csv", "second")
    assert in_order(csv_rows("results/runs.csv")) == in_order(campaign.runs())
