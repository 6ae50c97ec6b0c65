"""The workbook and the charts that a planner hands on."""

import csv
import datetime as dt
from pathlib import Path

import openpyxl
import pytest

from tests.formats.test_spreadsheets import workbook
from tests.support import cli, cli_json, write

SHOP = ("shop.xlsx", "--origin", "2027-01-11 06:00")


@pytest.fixture(autouse=True)
def planned(isolated):
    """The saw does 007 from 06:00 to 07:00, changes over for 30 minutes, and does B until 09:30."""
    workbook(
        operations=[
            ["Order", "Op", "Machine", "Time (min)", "Family", "Due", "Release"],
            ["007", "0010", "Saw", 60, "red", "11.01.2027 12:00"],
            ["007", "0020", "@Drill: 1", 45, "red"],
            ["B", "0010", "Saw", 120, "blue", "11.01.2027 09:00", "11.01.2027 07:00"],
        ],
        setups=[["machine", "from", "to", "time (min)"], ["Saw", "red", "blue", 30]],
    )
    cli("solve", *SHOP, "--out", "plan.xlsx", "--gantt", "plan.html", "--colour", "family")


def sheets():
    book = openpyxl.load_workbook("plan.xlsx")
    return {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in book}


def test_the_workbook_worked_by_hand():
    tables = sheets()
    assert list(tables) == ["schedule", "orders", "summary", "1 Saw", "2 @Drill  1"]
    header, *_, last = tables["schedule"]
    assert header[:6] == ("job", "operation", "machine", "setup_start", "start", "end")
    line = dict(zip(header, last, strict=True))
    assert [line[key] for key in ("job", "operation_name", "family", "lateness", "end_date")] == [
        *("B", "0010", "blue", 30),
        dt.datetime(2027, 1, 11, 9, 30),
    ]
    assert [(row[0], row[-1]) for row in tables["orders"][1:]] == [("B", 30), ("007", 0)]
    assert tables["summary"][1:3] == [
        ("Saw", 2, 180, 30, 210, 100),
        ("@Drill: 1", 1, 45, 0, 210, 21.4),
    ]
    assert [row[3] for row in tables["1 Saw"][1:]] == ["007", "B"]
    for sheet in openpyxl.load_workbook("plan.xlsx"):
        assert (sheet.freeze_panes, sheet.auto_filter.ref[:3]) == ("A2", "A1:")
        assert sheet.column_dimensions["A"].width > len(sheet["A1"].value)


@pytest.mark.parametrize("dates", ["%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p"])
def test_it_goes_back_into_check_and_replan_after_a_spreadsheet_has_saved_it(dates):
    def resaved(cell):
        if isinstance(cell, dt.datetime):
            return cell.strftime(dates)
        return int(cell) if str(cell).isdigit() else cell

    with Path("plan.csv").open("w", newline="") as file:
        csv.writer(file, delimiter=";").writerows(map(resaved, row) for row in sheets()["schedule"])
    openpyxl.load_workbook("plan.xlsx").save("saved.xlsx")
    for plan in ("plan.csv", "saved.xlsx"):
        assert cli_json("check", *SHOP, plan)["makespan"] == 210
        again = cli_json("replan", *SHOP, plan, "--at", "2027-01-11 06:30", "--algorithm", "spt")
        assert (again["changes"]["facts"], again["changes"]["new"], again["makespan"]) == (
            1,
            [],
            210,
        )


def test_check_draws_anyones_schedule_even_if_it_is_infeasible():
    write("theirs.csv", "job,operation,machine,start\n007,0010,Saw,0.5\nB,0010,Saw,20\n")
    cli("check", *SHOP, "theirs.csv", "--gantt", "theirs.svg", status=1)
    assert "(infeasible)" in Path("theirs.svg").read_text()
    cli("check", *SHOP, "plan.xlsx", "--gantt", "ours.svg", "--colour", "family")
    drawn = Path("ours.svg").read_text()
    assert all(text in drawn for text in (">B late<", ">family blue<", ">007/0010<"))
    assert drawn.index(">Saw<") < drawn.index(">@Drill: 1<")


def test_the_chart_in_a_browser(visit):
    page = visit(Path("plan.html"))

    def colours():
        return [bar.get_attribute("fill") for bar in page.locator("#gantt .operation").all()]

    assert page.locator("#legend span").all_inner_texts() == ["red", "blue"]
    assert len(set(colours())) == 2
    assert page.locator("#gantt .late").all_text_contents() == ["B late"]
    assert page.locator("#gantt .tick").first.text_content() == "2027-01-11 06:00"
    page.fill("#search", "RE")
    assert (page.inner_text("#found"), page.locator(".faded .operation").count()) == (
        "1 of 2 jobs",
        1,
    )
    assert page.inner_text("#late-jobs").endswith("late by 30 min")
    page.click("#late-jobs button")
    assert page.locator(".faded .operation").count() == 2
    page.select_option("#colouring", "job")
    assert page.locator("#legend span").count() == 0
