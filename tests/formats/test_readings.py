"""A planner's export: other files of the samples' kinds, and the options that correct a reading."""

import datetime as dt
import re

import openpyxl
import pytest

import gpu_fjsp as fjsp
from tests.formats.test_spreadsheets import workbook
from tests.support import cli, cli_json, write

pytestmark = pytest.mark.filterwarnings("ignore::gpu_fjsp.InputWarning")

MONDAY = {"origin": "2027-01-11 06:00"}
HEADER = "job,operation,machine,time"


def read(text, **options):
    return fjsp.read(write("shop.csv", text), **options)


def routes(shop):
    return {job.name: [step.times for step in job.operations] for job in shop.jobs}


@pytest.mark.parametrize(
    "header",
    [
        "Production order,Op. no.,Work Ctr,Run time",
        "job_id,operation_id,eligible_machine_ids,standard_duration_minutes",
        "WorkOrderNo,OperationNumber,ResourceName,ProcessingTime",
        "Order,Step,Workstation,Hours",
    ],
)
def test_longer_titles(header):
    assert routes(read(f"{header}\nA,10,4100,2\nA,20,4200,3\n")) == {
        "A": [{"4100": 2}, {"4200": 3}]
    }


@pytest.mark.parametrize(
    ("text", "cause", "options"),
    [
        (
            "Job,Op,Arbeitsplatz,Dauer\nA,10,4100,2\nA,20,4200,3\n",
            "--column machine=TITLE",
            {"columns": {"machine": "Arbeitsplatz", "time": "dauer"}},
        ),
        (
            "Job,Op,Machine,Dauer\nA,10,4100,2\nA,20,4200,3\n",
            "the column time is lacking; of 'Dauer'",
            {"columns": ["time=Dauer"]},
        ),
        (
            "Job,Op,Platz,Run time\nA,10,4100,2\nA,20,4200,3\n",
            "the column machine is lacking",
            {"columns": ["machine=Platz"]},
        ),
        (
            "Auftrag,Op,Machine,Time\nA,10,4100,2\nA,20,4200,3\n",
            "--column job=TITLE",
            {"columns": ["job=Auftrag"]},
        ),
        (
            "Job,Op,Machine,Time,Duration\nA,10,4100,2,9\nA,20,4200,3,9\n",
            "--column time=TITLE",
            {"columns": ["time=Time"]},
        ),
        (
            "Job,Op,4100,4200,Menge\nA,10,2,,5\nA,20,,3,5\n",
            None,
            {"ignore_columns": ["menge"]},
        ),
    ],
)
def test_a_message_names_the_option_that_mends_the_reading(text, cause, options):
    if cause:
        with pytest.raises(fjsp.InputError, match=re.escape(cause)):
            read(text)
    assert routes(read(text, **options)) == {"A": [{"4100": 2}, {"4200": 3}]}


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Article no.", (7, 7, 8)),
        ("Lot size", (9, 9, 1)),
        ("Weight (kg)", (2, 3, 4)),
        ("Gesamt", (40, 50, 65)),
        ("Colour", ("red", "red", "blue")),
    ],
)
def test_a_wide_tables_other_columns_are_no_machines(title, cells):
    text = "Job,Op,Saw,Mill,{}\nA,1,40,,{}\nA,2,,50,{}\nB,1,30,35,{}\n".format(title, *cells)
    with pytest.warns(fjsp.InputWarning, match=re.escape(f"'{title}' is not read")):
        shop = read(text)
    assert (shop.machines, shop.has_weights) == (("Saw", "Mill"), False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "Job,Op,Saw,Mill,Menge\nA,1,4,,9\nA,2,,5,9\nB,1,3,,2\nB,2,,3,2\n",
            "one number for each job",
        ),
        (f"{HEADER}\nA,Paint,B1,4\nA,Dry,Oven,6\nA,Paint,B2,4\n", "column called sequence"),
        ("Job,Op,Cut,Finish\nA,1,4,\nA,2,,5\n", "'Finish' may or may not be a machine"),
        (f"{HEADER}\nA,Paint,B1,4\nA,Paint,B1,4\n", "if it is to run twice"),
        (f"{HEADER}\nA,1,Saw/Mill,4\n", "one machine or a choice"),
        (f"{HEADER}\nA,1,Saw + Mill,4\nB,1,Saw,1\nB,2,Mill,1\n", "several machines at once"),
        (f"{HEADER},seq\nA,10,M,4,2\nA,20,M,4,1\n", "one order by its sequence"),
        (f"{HEADER}\nA,1,M,1:30\nB,1,M,2\n", "line 3, column 4: this number has no unit"),
        (f"{HEADER} (min),due (weeks)\nA,1,M,4,1\n", "min .* and weeks"),
        (f"{HEADER} (min),due (h),release\nA,1,M,4,1,1\n", "'release' has no unit"),
        (f"{HEADER},due\nA,1,M,4,14:00\n", "a time of day with no date"),
        (f"{HEADER},due\nA,1,M,4,2027-01-12\n", "--origin DATE"),
        ("job,machine,time per piece\nA,M,4\n", "--column quantity=TITLE"),
        (f"{HEADER}\n1.23457E+11,1,M,4\n", "what a spreadsheet made of a name"),
    ],
)
def test_what_could_change_the_plan_is_refused(text, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        read(text)


def test_a_machine_with_the_title_of_a_role():
    shop = read("Job,Cut,Finish\nA,4,5\n", layout="flow", columns={"machine": "Finish"})
    assert routes(shop) == {"A": [{"Cut": 4}, {"Finish": 5}]}


def test_subtotals_whose_operations_are_summed_too():
    shop = read("Job,Op,M1,M2\nA,1,4,\nA,2,,5\nTotal,3,4,5\nB,1,2,\nTotal,1,2,\n")
    assert shop.job_names == ("A", "B")


def test_all_problems_come_at_once():
    with pytest.raises(fjsp.InputError, match=r"(?s)3 problems.*line 2.*line 4.*line 5"):
        read(f"{HEADER}\nA,1,M,four\nA,2,M,4\nA,3,,4\nB,1,M,-1\n")
    with pytest.raises(fjsp.InputError, match="the first 30 problems"):
        read(HEADER + "\nA,1,M,four" * 99)


@pytest.mark.parametrize(
    "cell", ["L1|L2", "L1; L2", "[L1 L2]", "L1/L2", "L1 or L2", "['L1', 'L2']"]
)
def test_a_list_of_machines(cell):
    assert routes(read(f'{HEADER}\nA,1,"{cell}",4\n')) == {"A": [{"L1": 4, "L2": 4}]}


def test_names_that_only_look_like_lists_totals_or_each_other():
    text = (
        f'{HEADER}\nTotal,1,"Lathe, small",1\nTotal,2,A/C,1\nB,1,M1-1,1\nB,2,M11,1\nA Total,,,2\n'
    )
    shop = read(text)
    assert shop.job_names == ("Total", "B")
    assert shop.listed_machines == ("Lathe, small", "A/C", "M1-1", "M11")


@pytest.mark.parametrize(
    ("title", "cell", "minutes"),
    [
        ("time", "1:30", 90),
        ("time (h:mm)", "26:00", 1560),
        ("time", "1 h 30 min", 90),
        ("time (h)", 1.5, 90),
        ("time（h）", 1.5, 90),
        ("time", dt.time(1, 30), 90),
        ("time", dt.timedelta(hours=26), 1560),
    ],
)
def test_durations(title, cell, minutes):
    shop = fjsp.read(workbook(a=[["job", "machine", title, "due (min)"], ["A", "M", cell, 7]]))
    assert (routes(shop), shop.jobs[0].due) == ({"A": [{"M": minutes}]}, 7)


@pytest.mark.parametrize(
    "due",
    [
        "2027-01-13 14:30",
        "2027/01/13 14:30:00",
        "13.01.2027 14:30",
        "13.1.27 14:30",
        "13/01/2027 14:30",
        "1/13/27 2:30 PM",
        "Wed 13 Jan 2027 14:30",
        "January 13, 2027 14:30",
        "13-Jan-27 14:30",
        "13/01 14:30",
        dt.datetime(2027, 1, 13, 14, 30),
    ],
)
def test_dates_in_their_usual_spellings(due):
    book = workbook(a=[["job", "machine", "time (h)", "due"], ["A", "M", 2, due]])
    shop = fjsp.read(book, **MONDAY)
    assert (shop.jobs[0].due, routes(shop)) == (2 * 1440 + 510, {"A": [{"M": 120}]})


def test_a_date_with_two_readings_follows_the_others_or_the_option():
    text = "job,machine,time (d),due\nA,M,1,03/04/2027\n"
    with pytest.raises(fjsp.InputError, match="03 April or 04 March; say --date-order"):
        read(text, **MONDAY)
    for more, order, month in (("", "mdy", 3), ("", "dmy", 4), ("B,M,1,25/04/2027\n", None, 4)):
        shop = read(text + more, date_order=order, **MONDAY)
        assert shop.clock.date(shop.jobs[0].due).month == month
    with pytest.raises(fjsp.InputError, match="not in the order"):
        read(text + "B,M,1,25/04/2027\nC,M,1,04/25/2027\n", **MONDAY)


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_an_order_that_is_overdue_is_late_from_its_due_date(suffix):
    shop = read(
        "job,machine,time (min),due,release\nA,M,30,2027-01-11 05:00,2027-01-02\n", **MONDAY
    )
    assert (shop.jobs[0].due, shop.jobs[0].release) == (-60, 0)
    assert fjsp.solve(shop, alpha=0).total_tardiness == 90
    fjsp.write(shop, f"copy{suffix}")
    assert fjsp.read(f"copy{suffix}") == shop


def test_quantities_priorities_and_statuses():
    text = (
        "Order,Op,Machine,Qty,Time per piece,Priority,Due,Status\n"
        "A,1,M,10,1.5,3,50,done\nA,2,M,10,2,3,50,open\nB,1,M,4,1,1,9,Complete\nC,1,M,2,1,1,9,\n"
    )
    with pytest.warns(fjsp.InputWarning, match="status says done: 2 operations"):
        shop = read(text)
    assert routes(shop) == {"A": [{"M": 20}], "C": [{"M": 2}]}
    assert ([job.weight for job in shop.jobs], shop.jobs[0].operations[0].name) == ([3, 1], "2")
    plain = "job,machine,time,qty\nA,M,2,5\n"
    assert routes(read(plain)) == {"A": [{"M": 2}]}
    assert routes(read(plain, columns={"quantity": "qty"})) == {"A": [{"M": 10}]}


def test_many_setups_of_their_own_share_classes():
    rows = [f"J{n},1,M{n % 2},{n % 3},1" for n in range(400)]
    shop = read("\n".join(["job,op,machine,setup,time", *rows]))
    assert shop.setup_tables.shape == (1, 4, 3)
    assert fjsp.solve(shop, "spt").measures["total_setup_time"] == sum(n % 3 for n in range(400))


OPERATIONS = [["job", "machine", "time", "family"], ["A", "Booth", 4, "x"], ["B", "Oven", 3, "y"]]
MATRIX = [["from \\ to", "x", "y"], ["x", 0, 1], ["y", 2, 0]]


@pytest.mark.parametrize(
    "rows",
    [
        [["Machine: Booth"], *MATRIX],
        [["Machine:", "booth"], *MATRIX],
        [["Booth colour changes"], ["from", "to", "setup"], ["y", "x", 2], ["x", "y", 1]],
        [["Booth"], ["Next / previous", "x", "y"], ["x", 0, 2], ["y", 1, 0]],
    ],
)
def test_a_title_names_the_machine_of_the_setups(rows):
    tables = fjsp.read(workbook(operations=OPERATIONS, setups=rows)).setups.machines
    assert {name: one.matrix.tolist() for name, one in tables.items()} == {
        "Booth": [[0, 1], [2, 0]],
        "Oven": [[0, 0], [0, 0]],
    }


def test_doubtful_setups():
    with pytest.raises(fjsp.InputError, match="names no machine"):
        fjsp.read(workbook(operations=OPERATIONS, setups=[["Setups for Boot"], *MATRIX]))
    with pytest.warns(fjsp.InputWarning, match="cell B3: the setup from 'y' to 'x' has no number"):
        fjsp.read(workbook(operations=OPERATIONS, setups=[*MATRIX[:2], ["y", "-", 0]]))
    grouped = [["from", "to", "time"], ["x", "x", 0], [None, "y", 1], ["y", "y", 0], [None, "x", 2]]
    with pytest.raises(fjsp.InputError, match="the one above or the start row"):
        fjsp.read(workbook(operations=OPERATIONS, setups=grouped))


def test_sheets_are_chosen_and_given_their_kind():
    other = [OPERATIONS[0], ["Z", "Oven", 1, "x"]]
    book = workbook(old=other, new=OPERATIONS, ways=[["from", "to", "time"], ["Booth", "Oven", 5]])
    with pytest.raises(fjsp.InputError, match="--sheet NAME"):
        fjsp.read(book)
    assert not fjsp.read(book, sheets=["new"]).has_transport
    shop = fjsp.read(book, sheets=["ignore=old", "transport=ways"])
    assert (shop.job_names, shop.transport) == (("A", "B"), {"Booth": {"Oven": 5}})


def test_shifts_and_downtime_by_the_clock():
    book = workbook(
        operations=[["job", "machine", "time (min)"], ["A", "Saw", 600]],
        Shifts=[["Shift", "Days", "From", "To"], ["Early", "Mon-Fri", dt.time(6), 14]],
        Downtime=[["Machine", "From", "To"], ["saw", "10.01.2027 22:00", "11.01.2027 07:00"]],
    )
    shop = fjsp.read(book, **MONDAY)
    assert (shop.clock.shifts, shop.breaks) == ({"*": ["Mon-Fri 06:00-14:00"]}, {"Saw": [[0, 60]]})
    assert shop.clock.date(fjsp.solve(shop, "spt").makespan) == dt.datetime(2027, 1, 12, 9)


def test_merged_cells_hold_their_value_unless_they_are_for_looks():
    rows = [
        ["Week 2"],
        ["job", "op", "M1", "M2", "M3"],
        ["A", 1, 5, None, 7],
        [None, 2, 1, 2, None],
    ]
    book = openpyxl.load_workbook(workbook(a=rows))
    for area in ("A1:E1", "A3:A4", "C3:D3"):
        book.active.merge_cells(area)
    book.save("shop.xlsx")
    assert routes(fjsp.read("shop.xlsx")) == {
        "A": [{"M1": 5, "M2": 5, "M3": 7}, {"M1": 1, "M2": 2}]
    }


def test_inspect_shows_the_reading_and_a_run_gives_one_line_of_it():
    write("shop.csv", "Order,Op,Work ctr,Std hrs,Customer\nA,10,Saw,1.5,North\n")
    printed = cli("inspect", "shop.csv").stdout
    assert re.search(r"Std hrs +time +h\nCustomer +not read\n", printed)
    assert re.search(r"machines +1: Saw", printed)
    line = "shop.csv is read as a long table with job = 'Order', operation = 'Op', machine = 'Work"
    assert line in cli("solve", "shop.csv", "--algorithm", "spt").stderr
    assert (
        cli_json("solve", "shop.csv", "--column", "job=Customer")["operations"][0]["job"] == "North"
    )
    assert "no column is titled" in cli("inspect", "shop.csv", "--column", "due=x", status=2).stderr
