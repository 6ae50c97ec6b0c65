"""Replanning from tomorrow's export, in which some operations are done or gone."""

import csv
import dataclasses
import shutil
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import gpu_fjsp as fjsp
from tests.support import ROOT, cli, cli_json, csv_rows, write

pytestmark = pytest.mark.filterwarnings("ignore::gpu_fjsp.InputWarning")


def export(*statuses):
    steps = zip((1, 2, 3), ("Saw,60", "Mill,600", "Paint,100"), statuses, strict=True)
    rows = "".join(f"A,{number},{work},{status}\n" for number, work, status in steps)
    return fjsp.read(write("shop.csv", f"job,operation,machine,time,status\n{rows}"))


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
@pytest.mark.parametrize(
    ("statuses", "at", "lines"),
    [
        (("done", "", ""), 60, [("Saw", 0, 60), ("Mill", 60, 660), ("Paint", 660, 760)]),
        (("done", "done", ""), 660, [("Saw", 0, 60), ("Mill", 60, 660), ("Paint", 660, 760)]),
        (("", "cancelled", ""), 30, [("Saw", 0, 60), ("Paint", 60, 160)]),
    ],
)
def test_operations_that_are_numbered_from_1_keep_their_own_lines(statuses, at, lines, suffix):
    fjsp.write_schedule(fjsp.solve(export("", "", ""), "spt").schedule, f"plan{suffix}")
    plan = fjsp.replan(export(*statuses), f"plan{suffix}", at, "spt").schedule
    assert [(line.machine, line.start, line.end) for line in plan] == lines


def test_so_they_do_when_one_goes_and_another_comes():
    plan = fjsp.solve(export("", "", ""), "spt").schedule
    rows = "job,operation,machine,time\nA,2,Mill,600\nA,3,Paint,100\nA,4,Saw,8\n"
    new = fjsp.replan(fjsp.read(write("later.csv", rows)), plan, 70, "spt").schedule
    assert [(one.machine, one.end) for one in new] == [("Mill", 660), ("Paint", 760), ("Saw", 768)]


def test_without_numbers_a_line_is_not_taken_for_the_next_operation():
    def shop(*rows):
        return fjsp.read(write("shop.csv", "\n".join(["job,machine,time", *rows, "B,Saw,70"])))

    plan = fjsp.solve(shop("A,Saw,60", "A,Mill,600"), "spt").schedule
    with pytest.raises(fjsp.InputError, match="job 'A' has 1 operation, but 2 in the plan"):
        fjsp.replan(shop("A,Mill,600"), plan, 60)


def as_saved(text, way):
    rows = list(csv.reader(text.splitlines(), delimiter=";" if ";" in text else ","))
    if way == "by Excel":
        return ("\ufeff" + "".join(";".join(row) + ";\r\n" for row in rows)).encode()
    return "".join("\t".join(row) + "\n" for row in [["Export"], [], *rows]).encode("utf-16")


@pytest.fixture(params=["as it is", "by Excel", "as Unicode text"])
def samples(request):
    shutil.copytree(ROOT / "tests/samples/replanning", ".", dirs_exist_ok=True)
    for path in Path().glob("*.csv") if request.param != "as it is" else ():
        path.write_bytes(as_saved(path.read_text(), request.param))


def times_in(result):
    return {
        (one["job"], one["operation"]): (one["start"], one["end"]) for one in result["operations"]
    }


@pytest.mark.usefixtures("samples")
@pytest.mark.parametrize(
    ("name", "at", "expected"),
    [
        ("seq", "22.03.2027 01:00", {("A", 2): (60, 660), ("A", 3): (660, 760)}),
        ("notdone", "23.03.2027 06:00", {("A", 1): (1800, 1860), ("A", 2): (1860, 2460)}),
        ("down", "2027-03-22 18:00", {("A", 1): (360, 2160)}),
        ("lostco", "2027-03-22 01:00", {("B", 1): (180, 270)}),
        ("early", "2027-03-22 02:00", {("A", 2): (120, 180), ("B", 1): (120, 820)}),
        ("short", "2027-03-22 09:00", {("A", 1): (360, 1020)}),
        ("sat", "2027-03-26 20:00", {("A", 1): (6840, 7920)}),
        ("overrun", "Mar 22, 2027 1:30 AM", {("A", 2): (90, 690), ("B", 1): (90, 160)}),
    ],
)
def test_the_floor_beats_the_plan(name, at, expected):
    when = "--origin", "2027-03-22", "--at", at
    result = cli_json("replan", f"{name}.csv", f"{name}-plan.csv", *when, "--out", "new.xlsx")
    assert expected.items() <= times_in(result).items()
    cli("check", f"{name}.csv", "new.xlsx", *when)
    assert times_in(cli_json("replan", f"{name}.csv", "new.xlsx", *when)) == times_in(result)


@pytest.mark.usefixtures("samples")
@pytest.mark.parametrize("shop", ["cancelled.json", "learning.json"])
@pytest.mark.parametrize("plan", ["p.csv", "p.json", "p.xlsx"])
def test_a_cancelled_job_holds_its_machine_in_every_later_plan(shop, plan):
    first = cli_json("replan", shop, "cancelled-plan.csv", "--at", 10, "--out", plan)
    assert cli("check", shop, plan, "--at", 10).stderr == ""
    assert times_in(cli_json("replan", shop, plan, "--at", 11)) == times_in(first)
    assert times_in(first)["B", 1][0] == 100


@pytest.mark.usefixtures("samples")
def test_the_check_sees_what_a_plan_has_against_the_reports():
    def faults(name, at):
        arguments = f"{name}.csv", f"{name}-plan.csv", "--origin", "2027-03-22", "--at", at
        return cli_json("check", *arguments, status=1)["violations"]

    assert "has not started, but begins at 2027-03-22 00:00" in faults("notdone", 1800)[0]
    assert "is done, but ends at 2027-03-22 10:00" in faults("early", 120)[0]
    assert "job 'A' has not started" in faults("seq", 700)[0]


def sheet(*rows, titles="status"):
    text = "\n".join([f"job,operation,machine,time (min),{titles}", *rows])
    return fjsp.read(write("shop.csv", text), origin="2027-03-22")


def spans(result):
    return {f"{line.job}/{line.operation_name}": (line.start, line.end) for line in result.schedule}


@pytest.mark.parametrize(
    ("first", "trust", "trusted", "start"),
    [
        ("open", None, "plan", 60),
        ("done", None, "shop", 90),
        ("done", "plan", "plan", 60),
        ("", "shop", "shop", 150),
    ],
)
def test_a_status_that_may_be_stale_counts_once_the_sheet_shows_work(first, trust, trusted, start):
    plan = fjsp.solve(sheet("A,10,Saw,60,", "A,20,Mill,60,"), "spt").schedule
    shop = sheet(f"A,10,Saw,60,{first}", "A,20,Mill,60,released")
    result = fjsp.replan(shop, plan, 90, trust=trust)
    assert (result.changes["trust"], spans(result)["A/20"][0]) == (trusted, start)
    assert fjsp.check(shop, result.schedule, at=90).feasible


@pytest.mark.parametrize(
    ("titles", "cells", "span"),
    [
        ("status", "in progress", (0, 100)),
        ("status,Remaining (h)", "running,0.5", (0, 80)),
        ("status,Qty,Qty done", "started,40,10", (0, 125)),
        ("Qty,Qty completed", "40,30", (0, 75)),
        ("Actual start", "22.03.2027 00:20:41", (20, 120)),
        ("status,start", "running,20", (20, 120)),
        ("status,Started at", "running,21.03.2027 23:30", (0, 70)),
        ("Actual start,Actual end", "22.03.2027 00:10,22.03.2027 00:45", (10, 45)),
        ("status,Finished on", "done,22.03.2027", (0, 50)),
    ],
)
def test_what_a_row_reports(titles, cells, span):
    plan = fjsp.solve(sheet("A,10,Saw,100,", "A,20,Mill,5,"), "spt").schedule
    shop = sheet(f"A,10,Saw,100,{cells}", "A,20,Mill,5", titles=titles)
    assert spans(fjsp.replan(shop, plan, 50))["A/10"] == span
    for suffix in (".json", ".csv", ".xlsx"):
        fjsp.write(shop, f"copy{suffix}")
        assert spans(fjsp.replan(f"copy{suffix}", plan, 50))["A/10"] == span


def test_the_row_that_is_running_names_the_machine_and_a_running_order_names_no_operation():
    shop = sheet("A,10,Saw,10,open", "A,10,Mill,90,running", "B,1,Saw,5,wip", "B,2,Saw,5,wip")
    assert spans(fjsp.solve(shop, "spt")) == {"A/10": (0, 90), "B/1": (0, 5), "B/2": (5, 10)}


@pytest.mark.parametrize(
    ("cells", "start"),
    [("running,,", 300), ("running,-100,", 200), ("running,,40", 40), ("done,,", 0)],
)
def test_a_row_at_the_subcontractor(cells, start):
    rows = f"A,10,Galvanic,,300,{cells}", "A,20,Saw,5,,open,,"
    shop = sheet(*rows, titles="lead time (min),status,actual start (min),remaining (min)")
    assert spans(fjsp.solve(shop, "spt"))["A/20"][0] == start


def test_a_done_row_needs_neither_a_time_nor_a_family():
    write("shop.setups.csv", "from,to,time (min)\nstart,red,7\nred,blue,30")
    shop = sheet("A,10,Saw,,done,", "B,10,Saw,5,open,red", titles="status,family")
    assert spans(fjsp.solve(shop, "spt")) == {"B/10": (7, 12)}


def test_numbers_that_gave_way_to_descriptions_are_known_again():
    plan = fjsp.solve(sheet("A,1,Saw,60,cut", "A,2,Saw,600,trim", titles="operation name"), "spt")
    later = sheet("A,2,Saw,600,trim", titles="operation name")
    assert spans(fjsp.replan(later, plan.schedule, 70)) == {"A/2": (60, 660)}


def test_the_workbook_of_a_replanning_has_the_changes_and_lists_for_the_floor():
    titles = "status,Part,Description"
    rows = "A,10,Saw,60,{},00417,=Gate", "B,10,Saw,30,{},00500,Post", "B,20,Mill,5,{},00500,Post"
    write("shop.machines.csv", "machine\nSaw\nMill")
    sheet(*(row.format("") for row in rows), titles=titles)
    cli("solve", "shop.csv", "--origin", "2027-03-22", "--out", "monday.csv")
    sheet(*map(str.format, rows, ["open", "done", "hold"]), titles=titles)
    cli(
        "replan",
        "shop.csv",
        "monday.csv",
        "--origin",
        "2027-03-22",
        "--at",
        45,
        "--out",
        "new.xlsx",
    )
    book = openpyxl.load_workbook("new.xlsx")

    def records(title):
        header, *others = book[title].iter_rows(values_only=True)
        return [dict(zip(header, row, strict=True)) for row in others]

    assert [(one["job"], one["change"]) for one in records("changes")] == [("A", 15), ("B", None)]
    assert [(one["job"], one["on_hold"]) for one in records("orders")] == [("B", "20"), ("A", None)]
    saw = book["1 Saw"]
    shown = [
        cell.column - 1 for cell in saw[1] if not saw.column_dimensions[cell.column_letter].hidden
    ]
    assert [[row[at] for at in shown] for row in saw.iter_rows(values_only=True)][::2] == [
        ["start_date", "end_date", "job", "operation_name", "Part", "Description", "fact"],
        [
            datetime(2027, 3, 22, 0, 45),
            datetime(2027, 3, 22, 1, 45),
            "A",
            "10",
            "00417",
            "=Gate",
            None,
        ],
    ]
    assert all(cell.data_type != "f" for row in saw for cell in row)
    assert saw.sheet_properties.pageSetUpPr.fitToPage
    assert (saw.page_setup.fitToWidth, saw.page_setup.fitToHeight) == (1, 0)
    assert csv_rows("monday.csv")[0]["pinned"] == ""


def test_orders_with_routings_by_product_report_in_a_table_of_their_own():
    Path("shop").mkdir()
    write("shop/orders.csv", "order,product,qty\n007,gate,10\n008,gate,4")
    write("shop/routings.csv", "product,op,machine,time per piece\ngate,10,Saw,2\ngate,20,M1|M2,3")
    titles = "order,op,status,machine,qty done"
    write("shop/progress.csv", f"{titles}\n7,10,done,,\n7,20,running,M2,6\n3,10,done,,")
    result = fjsp.solve("shop", "spt")
    assert spans(result) == {"007/20": (0, 12), "008/10": (0, 8), "008/20": (8, 20)}
    assert fjsp.read("shop").jobs[0].operations[0].details == {"product": "gate", "qty": "10"}
    write("shop/progress.csv", f"{titles}\n7,30,done,,")
    with pytest.raises(fjsp.InputError, match="line 2: unknown operation '30'"):
        fjsp.read("shop")


def test_the_shops_decimal_comma_is_not_that_of_our_own_plan():
    write("shop.csv", "job;operation;machine;time\nA;10;Saw;12,345\nA;20;Saw;1")
    cli("solve", "shop.csv", "--decimal", ",", "--out", "plan.csv")
    assert cli_json("check", "shop.csv", "plan.csv", "--decimal", ",")["makespan"] == 13.345


STATUS = "Order;Op;Machine;Time (min);Family;Wait (min);Status"
PIECES = "Order;Op;Machine;Qty;Time per piece (min);Status;Qty done"


def semicolons(titles, rows):
    write("s.changeovers.csv", "Machine;From;To;Time (min)\nM;black;white;120\nM;white;black;120")
    if "Family" not in titles:
        Path("s.changeovers.csv").unlink()
    return fjsp.read(write("s.csv", "\n".join([titles, *rows.split(" / ")])), origin="2027-03-22")


def starts(result):
    return {f"{line.job}{line.operation_name}": line.start for line in result.schedule}


def through_a_file(shop, plan, at):
    fjsp.write_schedule(plan.schedule, "plan.csv")
    result = fjsp.replan(shop, "plan.csv", at, "spt")
    fjsp.write_schedule(result.schedule, "new.csv")
    assert fjsp.check(shop, fjsp.read_schedule("new.csv", shop), at=at).violations == []
    return result


@pytest.mark.parametrize(("rest_of_a", "at"), [(" / A;20;N;60;white;;", 30), ("", 250)])
def test_a_cancelled_row_is_not_taken_for_done(rest_of_a, at):
    rows = "B;10;M;30;black;;{} / A;10;M;60;white;;{} / C;10;M;300;white;;" + rest_of_a
    plan = fjsp.solve(semicolons(STATUS, rows.format("", "")), "spt")
    new = through_a_file(semicolons(STATUS, rows.format("done", "cancelled")), plan, at)
    (line,) = (line for line in new.schedule if line.job == "C")
    assert (line.setup_start, line.start) == (at, at + 120)


def test_a_copy_with_a_rush_order_keeps_what_is_done():
    rows = "A;10;M;60;black;;{} / A;20;N;60;black;; / B;10;M;100;white;; / C;10;N;5;black;;{}"
    plan = fjsp.solve(semicolons(STATUS, rows.format("", "")), "spt")
    shop = semicolons(STATUS, rows.format("done", "done"))
    assert shop.replace(jobs=shop.jobs).parts["jobs"] == shop.parts["jobs"]
    rush = fjsp.Job([fjsp.Operation({"N": 5}, "black")], "R")
    new = starts(fjsp.replan(shop.replace(jobs=[*shop.jobs, rush]), plan.schedule, 500, "spt"))
    assert min(new["A20"], new["B10"] - 120) >= 500

    a, b = shop.jobs
    longer = dataclasses.replace(a, operations=[*a.operations, rush.operations[0]])
    assert shop.replace(jobs=[longer, b]).listed.operation_count == 5


def test_a_copy_that_cannot_keep_what_is_done_says_so():
    shop = semicolons(PIECES, "A;10;P;1;1;done; / A;20;N;1;1;;")
    with pytest.warns(fjsp.InputWarning, match="forgets what is done"):
        assert shop.replace(machines=["N"], jobs=shop.jobs).machines == ("N",)


def test_a_plan_without_numbers_is_not_matched_by_place_when_the_numbers_have_moved_up():
    lines = "A,1,M,0,0,60\nA,2,M,60,60,660\nA,3,N,660,660,760\n"
    write("plan.csv", f"job,operation,machine,setup_start,start,end\n{lines}")
    rows = "A;2;M;600 / A;3;M;100 / A;3;N;100 / A;4;N;100"
    new = fjsp.replan(semicolons("Order;Op;Machine;Time (min)", rows), "plan.csv", 60, "spt")
    assert starts(new) == {"A2": 60, "A3": 660, "A4": 760}


@pytest.mark.parametrize(
    ("second", "expected", "warning"),
    [
        ("running;10", {"A10": 0, "A20": 2, "A30": 92}, "planned behind the rest"),
        ("done;98", {"A30": 0}, "short of its quantity, but over"),
    ],
)
def test_a_step_that_lacks_a_few_pieces(second, expected, warning):
    rows = "A;10;M;100;1;;{} / A;20;N;100;1;{} / A;30;N;100;1;;"
    plan, shop = (
        fjsp.solve(semicolons(PIECES, rows.format("", ";")), "spt"),
        rows.format(98, second),
    )
    with pytest.warns(fjsp.InputWarning, match=warning):
        assert starts(fjsp.solve(semicolons(PIECES, shop), "spt")) == expected
    assert (
        starts(through_a_file(semicolons(PIECES, shop), plan, 250))["A30"] == 250 + expected["A30"]
    )


@pytest.mark.parametrize(("first", "start"), [("not started", 160), ("running", 100)])
def test_a_line_waits_for_a_step_that_was_passed_over(first, start):
    rows = "A;10;M;1;60;{}; / A;20;N;1;50;done; / A;30;P;1;40;open;"
    plan = fjsp.solve(semicolons(PIECES, rows.format("not started")), "spt")
    assert starts(through_a_file(semicolons(PIECES, rows.format(first)), plan, 100))["A30"] == start


def test_the_wait_after_a_done_step_does_not_drift_with_attached_setups():
    write("s.settings.csv", "setting;value\nsetup mode;attached")
    shop = semicolons(STATUS, "A;10;M;60;black;100;done / A;20;M;50;white;;not started")
    plan = fjsp.solve(shop, "spt")
    for _ in range(3):
        assert starts(plan) == {"A20": 220}
        plan = through_a_file(shop, plan, 50)


def test_that_wait_does_not_grow_by_the_time_in_a_queue():
    rows = "A;10;M;60;black;1000;done / A;20;N;50;black;;not started / B;10;N;2000;black;;{}"
    plan = fjsp.solve(semicolons(STATUS, rows.format("running")), "spt")
    for at, start in ((500, 1000), (1500, 1500)):
        assert (
            starts(through_a_file(semicolons(STATUS, rows.format("done")), plan, at))["A20"]
            == start
        )


def test_our_own_lines_become_a_schedule_again():
    shop = semicolons("Order;Op;Machine;Time (min);Status;Remaining (min)", "A;10;M;60;running;20")
    fjsp.write_schedule(fjsp.solve(shop, "spt").schedule, "plan.csv")
    assert fjsp.as_schedule(shop, fjsp.read_schedule("plan.csv", shop)).ends.tolist() == [20]


@pytest.mark.parametrize(
    "rows",
    [
        "A;10;M;60;active;;; / B;10;M;40;active;;;",
        "A;10;M;60;done;Old mill;; / B;10;M;100;;;;",
        "A;10;M;60;done;;-90;-29 / A;20;N;60;done;;-30;-5 / B;10;M;100;;;;",
    ],
)
def test_records_that_do_not_bear_on_the_plan_are_not_refused(rows):
    titles = "Order;Op;Machine;Time (min);Status;Actual machine;Actual start;Actual end"
    assert fjsp.solve(semicolons(titles, rows), "spt").makespan == 100


def test_a_workbook_tells_no_report_from_a_stale_one():
    reports = fjsp.Progress("done"), None, fjsp.Progress("open")
    jobs = [fjsp.Job([fjsp.Operation({"M": 5}, progress=one)]) for one in reports]
    shop = fjsp.Instance(["M"], jobs)
    fjsp.write(shop, "shop.xlsx")
    assert fjsp.read("shop.xlsx").reports.of == shop.reports.of


def test_a_pin_that_is_moved_later_drags_no_other_along():
    shop = semicolons(PIECES, "B;10;Saw;1;60;; / B;20;Mill;1;60;; / C;10;Saw;1;120;;")
    lines = "B,1,Saw,3000,3060,x\nB,2,Mill,60,120,\nC,1,Saw,60,180,x\n"
    write("plan.csv", f"job,operation,machine,start,end,pinned\n{lines}")
    assert starts(fjsp.replan(shop, "plan.csv", 0, "spt")) == {"C10": 60, "B10": 3000, "B20": 3060}


def test_work_that_was_done_is_not_done_again_when_its_report_is_dropped():
    rows = "A;10;M;1;60;{}; / A;20;M;1;60;{}; / A;30;M;1;60;{}; / B;10;N;1;900;running;"
    plan = fjsp.solve(semicolons(PIECES, rows.format("", "", "")), "spt")
    plan = through_a_file(semicolons(PIECES, rows.format("done", "done", "")), plan, 130)
    for last in ("", "running"):
        new = through_a_file(semicolons(PIECES, rows.format("", "", last)), plan, 200)
        assert starts(new) == {"A10": 0, "A20": 60, "A30": 130 if last else 200, "B10": 0}


def test_more_rows_may_be_running_than_their_machines_hold():
    shop = semicolons(PIECES, " / ".join(f"{job};10;M|N;1;60;running;" for job in "ABC"))
    with pytest.warns(fjsp.InputWarning, match="another on each of its 2 machines"):
        plan = fjsp.solve(shop, "spt")
    assert sorted(starts(plan).values()) == [0, 0, 60]
    assert fjsp.check(shop, plan.schedule).violations == []
    assert sorted(starts(through_a_file(shop, plan, 30)).values()) == [0, 0, 60]


def test_a_planner_hears_of_what_is_only_presumed():
    titles, rows = f"{PIECES};Lead time (min)", "A;10;Plating;1;0;{};;100 / A;20;N;1;5;;;"
    plan = fjsp.solve(semicolons(titles, rows.format("") + " / B;10;N;1;900;;;"), "spt")
    with pytest.warns(fjsp.InputWarning) as warnings:
        fjsp.replan(semicolons(titles, rows.format("running")), plan.schedule, 200, "spt")
    said = " ".join(str(one.message) for one in warnings)
    assert "still away, though its wait is used up" in said
    assert "taken to be running still: B/10 on N until" in said


@pytest.mark.parametrize("status", ["cancelled", "on hold"])
def test_an_order_that_is_cut_short_is_not_on_time(status):
    titles, rows = f"{PIECES};Due", "A;10;M;1;60;{};;100 / A;20;M;1;60;{};;100 / B;10;N;1;90;;;100"
    plan = fjsp.solve(semicolons(titles, rows.format("", "")), "spt")
    shop = semicolons(titles, rows.format("done", status))
    new = fjsp.replan(shop, plan.schedule, 70, "spt").schedule
    (order,) = (one for one in fjsp.compare(shop, plan.schedule, new).orders if one["job"] == "A")
    assert (order["old_end"], order["new_end"], order["new_lateness"]) == (120, None, None)
    fjsp.write_schedule(new, "plan.xlsx")
    titles, *orders = openpyxl.load_workbook("plan.xlsx")["orders"].values
    (order,) = (dict(zip(titles, one, strict=True)) for one in orders if one[0] == "A")
    assert (order["unfinished"], order["lateness"]) == (status, None)
