"""Reports, edits and pins, each on a shop that can be worked by hand."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp import Progress
from tests.support import cli, cli_json, csv_rows

SETUPS = fjsp.Setups(
    {"booth": fjsp.SetupTable([[0, 20], [30, 0]])}, by="family", families=["black", "white"]
)
WORK = {
    "A": [({"saw": 40}, "black"), ({"booth": 50}, "black")],
    "B": [({"saw": 30, "mill": 60}, "white"), ({"booth": 10}, "white")],
}


def shop(**reports):
    """A report is named as A10."""
    jobs = [
        fjsp.Job(
            [
                fjsp.Operation(*step, name=number, progress=reports.get(job + number))
                for number, step in zip(("10", "20"), steps, strict=True)
            ],
            job,
        )
        for job, steps in WORK.items()
    ]
    clock = fjsp.Clock("2027-03-22")
    return fjsp.Instance(["saw", "mill", "booth"], jobs, SETUPS, clock=clock)


PLAN = fjsp.decode(shop(), [0, 1, 2, 4])
"""A10 0-40, A20 40-90; B10 40-70 on the saw, and B20 110-120."""


def spans(result):
    return {line.job + line.operation_name: line[2:] for line in result.schedule}


def replanned(today, at, plan=PLAN, **options):
    result = fjsp.replan(today, plan, at, **options)
    assert fjsp.check(today, result.schedule, at=at).violations == []
    return result


def test_an_assumed_line_gives_way_to_a_report_and_all_behind_it_move_along():
    result = replanned(shop(A10=Progress("done", end=55)), at=80)
    assert spans(result) == {
        "A10": ("saw", 0, 0, 55),
        "A20": ("booth", 55, 55, 105),
        "B10": ("saw", 55, 55, 85),
        "B20": ("booth", 105, 125, 135),
    }
    assert (result.changes["done"], result.changes["assumed"]) == (1, 2)


def test_a_running_operation_goes_on_where_it_is_reported_with_no_setup():
    running = Progress("running", machine="mill", start="2027-03-22T00:10", remaining=35)
    result = replanned(shop(B10=running), at=20)
    assert spans(result)["B10"] == ("mill", 10, 10, 55)
    assert result.changes["moved"] == []


def test_what_runs_says_that_its_predecessor_is_over():
    result = replanned(shop(A20=Progress("running", start=25)), at=30)
    assert (spans(result)["A10"], spans(result)["A20"]) == (
        ("saw", 0, 0, 25),
        ("booth", 25, 25, 75),
    )


def test_an_overrun_with_nothing_remaining_reported_is_told():
    with pytest.warns(fjsp.InputWarning, match="still running, though its time is used up"):
        assert spans(replanned(shop(A10=Progress("running")), at=60))["A10"][-1] == 60


def test_a_hold_leaves_out_all_that_waits_for_it():
    held = shop(B10=Progress("hold"))
    with pytest.warns(fjsp.InputWarning, match="left out: B/10, B/20"):
        result = replanned(held, at=60)
    assert (list(spans(result)), len(result.changes["held"])) == (["A10", "A20"], 2)
    assert "is on hold" in fjsp.check(held, PLAN, at=60).violations[0]


@pytest.mark.parametrize(
    ("reports", "cause"),
    [
        (
            {"A10": Progress("running", start=5), "B10": Progress("running", "saw")},
            "'10' of job 'A' is running from 2027-03-22 00:05, and .* both with machine 'saw'",
        ),
        (
            {"A10": Progress("done", end=50), "A20": Progress("running", start=45)},
            "from 2027-03-22 00:45, but operation '10' of job 'A' ran until 2027-03-22 00:50",
        ),
        ({"A10": Progress("not_started"), "A20": Progress("done")}, "waits for, has not started"),
        ({"A10": Progress("hold"), "A20": Progress("running")}, "waits for, is on hold"),
    ],
)
def test_reports_that_contradict_each_other_are_refused(reports, cause):
    with pytest.raises(fjsp.InputError, match=f"the reports contradict each other: .*{cause}"):
        fjsp.replan(shop(**reports), PLAN, 60)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"status": "paused"}, "unknown status 'paused'"),
        ({"status": "running", "machine": "lathe"}, "job 'A', progress: unknown machine 'lathe'"),
        ({"status": "running", "remaining": -1}, "remaining: '-1' is not a time"),
        ({"status": "running", "end": 4}, "has no end yet"),
        ({"status": "done", "start": 9, "end": 4}, "not in that order"),
        ({"status": "not_started", "start": 4}, "it has times"),
    ],
)
def test_a_report_that_cannot_be_is_refused(fields, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        shop(A10=Progress(**fields))


def test_solve_plans_from_the_origin_and_a_done_operation_leaves_its_family():
    today = shop(
        A10=Progress("done"), A20=Progress("done"), B10=Progress("running", "saw", start=-25)
    )
    assert (today.operation_count, len(today.parts["jobs"])) == (2, 2)
    for options in ({}, {"algorithm": "spt"}, {"prove": True}):
        result = fjsp.solve(today, **options)
        assert spans(result) == {"B10": ("saw", 0, 0, 5), "B20": ("booth", 0, 20, 30)}
        assert fjsp.check(today, result.schedule).makespan == 30
    short = [line._replace(end=2) if line.machine == "saw" else line for line in result.schedule]
    assert "runs until 2027-03-22 00:05" in fjsp.check(today, short).violations[0]


def test_a_done_operation_counts_for_learning_and_keeps_its_wait():
    steps = [
        fjsp.Operation({"saw": 8}, wait=30, progress=Progress("done", end=-10)),
        fjsp.Operation({"saw": 8}),
    ]
    today = fjsp.Instance(["saw"], [fjsp.Job(steps)], learning=fjsp.Learning(-1))
    result = fjsp.solve(today)
    assert [line[3:] for line in result.schedule] == [(20, 20, 24)]
    assert result.measures["total_flow_time"] == 24


@pytest.mark.filterwarnings("ignore:nothing says")
def test_where_the_last_family_is_open_the_longest_changeover_is_planned():
    done = dict.fromkeys(("A10", "A20", "B10", "B20"), Progress("done"))
    new = fjsp.Job([fjsp.Operation({"booth": 5}, "black")], "C")
    today = shop(**done).replace(jobs=[*shop(**done).parts["jobs"], new])
    with pytest.warns(fjsp.InputWarning, match="which of the done operations ran last"):
        assert fjsp.solve(today).makespan == 35
    with pytest.raises(fjsp.InputError, match="nothing is left to plan"):
        fjsp.solve(shop(**done))


def test_bench_says_that_it_plans_what_is_running_in_full():
    fjsp.write(shop(A10=Progress("running", remaining=1)), "shop.json")
    assert "plans what is running in full" in cli("bench", "shop.json", "--seeds", 1).stderr
    assert fjsp.verify("results").differences == []


def edited(**cells):
    """The plan's file, with other cells in some lines."""
    fjsp.write_schedule(PLAN, "plan.csv")
    rows = [
        {key: cell for key, cell in row.items() if not key.endswith("_date")}
        | cells.get(row["job"] + row["operation_name"], {})
        for row in csv_rows("plan.csv")
    ]
    with Path("plan.csv").open("w", newline="") as file:
        (writer := csv.DictWriter(file, rows[0])).writeheader()
        writer.writerows(rows)
    return "plan.csv"


def test_a_corrected_start_takes_the_end_along_and_stays_corrected():
    first = replanned(shop(), 20, edited(A10={"start": 15}))
    assert spans(first)["A10"] == ("saw", 15, 15, 55)
    assert replanned(shop(), 25, first.schedule).changes["corrected"] == 1


def test_no_edit_is_dropped_in_silence():
    with pytest.warns(fjsp.InputWarning, match="not pinned, so only a starting point: B/10"):
        replanned(shop(), 10, edited(B10={"machine": "mill"}))
    with pytest.warns(fjsp.InputWarning, match="overruled by a report.*: A/10"):
        replanned(shop(A10=Progress("not_started")), 10, edited(A10={"end": 45}))


def test_a_pinned_line_keeps_its_machine_and_its_start_and_proves_nothing():
    result = replanned(shop(), 10, edited(B10={"machine": "mill", "start": 200, "pinned": "x"}))
    assert spans(result)["B10"] == ("mill", 200, 200, 260)
    assert not result.proven_optimal
    assert spans(replanned(shop(), 30, result.schedule))["B10"] == ("mill", 200, 200, 260)


def test_a_line_that_would_make_a_pin_late_goes_behind_it():
    result = replanned(
        shop(A10=Progress("running", remaining=60)), 10, edited(B20={"pinned": "yes"})
    )
    assert (spans(result)["B20"][2], spans(result)["A20"][2]) == (110, 150)


def test_new_work_goes_into_the_gap_before_a_pin():
    rush = fjsp.Job([fjsp.Operation({"booth": 5}, "white", "10")], "C")
    plan = edited(B20={"start": 500, "pinned": "x"})
    result = replanned(shop().replace(jobs=[*shop().jobs, rush]), 10, plan)
    assert (spans(result)["C10"][2], spans(result)["B20"][2]) == (110, 500)


def test_freeze_pins_what_starts_soon_and_a_late_pin_is_explained():
    fjsp.write(shop(A10=Progress("running", remaining=60)), "shop.json")
    arguments = "replan", "shop.json", edited(), "--at", 10
    assert "B/10 saw -> mill" in cli(*arguments, "--objective", "total_flow_time").stdout
    said = cli(*arguments, "--objective", "total_flow_time", "--freeze", "1h").stderr
    assert (
        "operation '10' of job 'B' is pinned to 2027-03-22 00:40, but starts at 2027-03-22 01:10: "
        "it waits for machine saw, busy with A/10"
    ) in said
    assert cli_json(*arguments, "--freeze", 30)["changes"]["pinned"] == 0
    assert "is not a duration" in cli(*arguments, "--freeze", "soon", status=2).stderr


def test_without_numbers_a_job_that_has_changed_is_refused():
    def unnumbered(*machines):
        steps = [fjsp.Operation({machine: 10}) for machine in machines]
        return fjsp.Instance(["saw", "mill", "booth"], [fjsp.Job(steps, "A")])

    plan = fjsp.solve(unnumbered("saw", "mill"), "spt").schedule
    for machines, cause in (
        (("saw", "saw", "mill"), "has 3 operations, but 2 in the plan"),
        (("mill", "booth"), "cannot run on 'saw'"),
    ):
        with pytest.raises(fjsp.InputError, match=cause):
            fjsp.replan(unnumbered(*machines), plan, 5)
    assert fjsp.replan(unnumbered("mill"), plan, 0).makespan == 10


def test_a_job_that_is_gone_leaves_its_family():
    only_b = shop().replace(jobs=[replace(shop().jobs[1])])
    assert spans(replanned(only_b, at=90))["B20"] == ("booth", 90, 110, 120)
