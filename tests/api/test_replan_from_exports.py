"""Replanning from tomorrow's export, in which some operations are done or gone."""

import csv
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

    assert [(one["job"], one["change"]) for one in records("changes")] == [("A", 15), ("B", -5)]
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
