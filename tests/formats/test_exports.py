"""Planners' tables as they are exported. Each sample stands for its kind."""

import csv
import shutil
import warnings
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import gpu_fjsp as fjsp
from tests.support import ROOT, write

SAMPLES = ROOT / "tests/samples/tables"
THURSDAY, MONDAY = "2027-03-04", "2027-03-22"
OPERATIONS = "job,operation,machine,time (min)\nA,10,Saw,{}\n"
DATED = "date,from,to"
WEEKDAYS = "days,from,to\nMon-Fri,08:00,16:00\n"


def read(path, origin=THURSDAY, **options):
    """The shop, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        shop = fjsp.read(path, origin=origin, **options)
    return shop, "\n".join(str(one.message) for one in caught)


def read_sample(name, saved=Path):
    sample = SAMPLES / name
    return read(saved(sample), THURSDAY if sample.is_dir() else MONDAY)


def end_of(shop):
    return f"{shop.clock.date(fjsp.solve(shop, 'spt').makespan):%d %H:%M}"


def shop_with(minutes, **tables):
    Path("shop").mkdir()
    for name, text in ({"operations": OPERATIONS.format(minutes)} | tables).items():
        write(f"shop/{name}.csv", text)
    return read("shop")


def as_typed(text):
    """What a spreadsheet program makes of a cell."""
    for form, part in (("%Y-%m-%d", datetime.date), ("%H:%M", datetime.time)):
        try:
            return part(datetime.strptime(text, form))
        except ValueError:
            pass
    return int(text) if text.isdigit() else text


def tables_of(sample):
    """By their titles, of a folder or of a file with its companions."""
    if sample.is_dir():
        return {path.stem: path for path in sorted(sample.iterdir())}
    beside = sample.parent.glob(f"{sample.stem}.*.csv")
    return {"operations": sample} | {path.suffixes[0][1:]: path for path in beside}


def rows_in(path):
    text = path.read_text()
    return list(csv.reader(text.splitlines(), delimiter=";" if ";" in text else ","))


def as_workbook(sample):
    book = openpyxl.Workbook()
    for title, path in tables_of(sample).items():
        sheet = book.create_sheet(title.title())
        for row in rows_in(path):
            sheet.append(list(map(as_typed, row)))
    book.save("shop.xlsx")
    return "shop.xlsx"


def copied(sample, change, encoding="utf-8"):
    Path("copy").mkdir()
    for title, path in tables_of(sample).items():
        text = "".join(",".join(row) + "\n" for row in rows_in(path))
        write(f"copy/{title}.csv", change(text).encode(encoding))
    return Path("copy")


def with_semicolons(sample):
    return copied(sample, lambda text: text.replace(",", ";").replace("\n", "\r\n"), "utf-8-sig")


def with_title_rows(sample):
    return copied(sample, lambda text: f"Plant North - week 9\n,,\n{text}\n,,\n")


def as_folder(workbook):
    Path("copy").mkdir()
    for sheet in openpyxl.load_workbook(workbook):
        with Path("copy", f"{sheet.title}.csv").open("w", newline="") as file:
            csv.writer(file, delimiter=";").writerows(sheet.values)
    return Path("copy")


SAVINGS = Path, as_workbook, with_semicolons, with_title_rows


@pytest.mark.parametrize("saved", SAVINGS)
@pytest.mark.parametrize(
    ("name", "end"),
    [
        ("shift-titles", "08 12:00"),
        ("hours-in-machines", "05 10:00"),
        ("holidays", "08 16:00"),
        ("downtime-duration", "04 12:00"),
        ("dated-shifts", "08 10:00"),
        ("closed-through-date", "09 16:00"),
        ("daily-break", "05 16:00"),
        ("am-pm", "05 11:00"),
        ("orders-and-routings", "04 01:04"),
    ],
)
def test_a_calendar_or_a_routing_however_it_is_saved(name, end, saved):
    assert end_of(read_sample(name, saved)[0]) == end


@pytest.mark.parametrize("saved", SAVINGS)
@pytest.mark.parametrize(
    ("name", "end", "warning"),
    [
        ("hol.csv", "23 06:40", ""),
        ("sameday.csv", "23 06:40", "includes that day"),
        ("grp.csv", "22 06:40", ""),
        ("idle.csv", "22 12:40", "'M2' has shifts but no work"),
        ("finished.csv", "22 06:40", "for want of operations: 1 job, such as 'B'"),
        ("doneblank.csv", "22 01:00", "the status says done"),
        ("both.csv", "22 01:30", "add up"),
        ("extra-shift-replaces", "03 12:00", "'Saw' loses its usual days"),
        ("due-on-the-day", "04 09:00", "set due dates to end of day"),
    ],
)
def test_a_sample_ends_when_it_should(name, end, warning, saved):
    shop, warned = read_sample(name, saved)
    assert (end_of(shop), warning in warned) == (end, True)


@pytest.mark.parametrize(
    ("minutes", "tables", "end"),
    [
        (1020, {"overtime": "date,from,to\n2027-03-06,08:00,12:00\n"}, "06 09:00"),
        (500, {"overtime": "machine,from,to\nSaw,2027-03-04 16:00,2027-03-04 18:00\n"}, "04 16:20"),
        (480, {"breaks": "days,from,to\nThu,12:00,13:00\n"}, "05 09:00"),
        (480, {"lunch": "start,duration (min)\n12:00,45\n"}, "05 08:45"),
        (480, {"downtime": "date,from,to\n04.03.2027,10:00,11:00\n"}, "05 09:00"),
        (60, {"downtime": "from,to\n2027-03-04 00:00,2027-03-05 00:00\n"}, "05 09:00"),
        (60, {"holidays": "first day,last day\n2027-03-04,2027-03-05\n"}, "08 09:00"),
        (60, {"downtime": "start,duration (h)\n2027-03-03 20:00,13\n"}, "04 10:00"),
        (
            180,
            {"downtime": "start date,start,end date,end\n2027-03-04,10:00,2027-03-05,09:00\n"},
            "05 10:00",
        ),
        (480, {"shifts": "days,from,to,break start,break end\nThu,8,17,12,13\n"}, "04 17:00"),
        (
            480,
            {"shifts": "shift\nMon-Fri 10 PM-6 AM\n", "lunch": "from,to\n23:30,00:30"},
            "05 01:30",
        ),
        (540, {"shifts": "date,days,from,to\n,Thu,8,16\n2027-03-05,,6,7\n"}, "05 07:00"),
        (1220, {"overtime": f"{DATED},break start,break end\n2027-03-06,8,16,12,13"}, "06 13:20"),
        (1160, {"overtime": f"{DATED}\n2027-03-06,8,16", "lunch": "from,to\n12,13"}, "06 14:20"),
        (
            540,
            {
                "shifts": f"{DATED}\n2027-03-04,8,16\n2027-03-08,8,16",
                "overtime": "date,shift\n2027-03-06,08:00-12:00",
            },
            "06 09:00",
        ),
        (60, {"downtime": "name,from,until\nSaw,2027-03-04 07:00,2027-03-04 12.00"}, "04 13:00"),
        (60, {"holidays": "date,until\n2027-03-04,2027-03-05\n2027-03-08,\n"}, "09 09:00"),
        (540, {"shifts": "days,from,to,start date\nMon-Fri,8,16,2027-01-04\n"}, "05 09:00"),
        (60, {"machines": "machine,Mon-Wed,Sat\nSaw,06:00-14:00,07:00-09:00"}, "06 08:00"),
        (
            60,
            {"machines": "machine,shifts\nSaw,2", "jobs": "job,material available\nA,no"},
            "04 09:00",
        ),
        (60, {"shifts": "from,to\n", "machines": "machine,shift\nSaw,Fri 06:00-14:00"}, "05 07:00"),
    ],
)
def test_calendars_combine(minutes, tables, end):
    shop, _ = shop_with(minutes, **{"shifts": WEEKDAYS} | tables)
    assert end_of(shop) == end
    for suffix in (".json", ".xlsx"):
        fjsp.write(shop, f"copy{suffix}")
        assert fjsp.read(f"copy{suffix}") == shop


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"shifts": "crew,hours\nA,8\n"}, "a calendar needs the columns"),
        ({"holidays": "week,name\n10,Spring\n"}, "a calendar needs the columns"),
        ({"shifts": "machine,days,from,to\n*,Mon,8,9\nSav,Tue,8,9\n"}, "unknown machine 'Sav'"),
        ({"machines": "machine,Mon,Tue\nSaw,8,8\n"}, "'Mon 8' is no shift"),
        ({"overtime": "from,to\n16:00,18:00\n"}, "a time of day with no date"),
        ({"overtime": "date,hours\n2027-03-06,4\n"}, "overtime needs its hours"),
        ({"overtime": "date,from,to\n2027-03-06,0800,1200\n"}, "'0800' is no time of day"),
        ({"overtime": "date,day,from,to\n2027-03-06,Sun,8,12\n"}, "none of its dates falls"),
        ({"downtime": "date,hours\n2027-03-05,2\n"}, "and no duration"),
        ({"downtime": "date,from\n2027-03-05,10:00\n"}, "the end is missing"),
        ({"holidays": "from,to\n2027-03-06,9999-12-31\n"}, "this row never ends"),
        ({"lunch": "from,to\n12:30,1:00\n"}, "ends at night"),
        ({"machines": "machine,Mon,Tue\nSaw,closed,\n"}, "it works on no day"),
        ({"jobs": "job,due\nA,32/01/27\n"}, "line 2, column 2: '32/01/27' is not a local date"),
        ({"jobs": "job,due\nA,13/01 14\n"}, "line 2, column 2: '13/01 14' is not a local date"),
        ({"jobs": "job,due\nA,13/01/2027 06:00 EST\n"}, "line 2, column 2: .* is not a local date"),
        ({"jobs": "job,due\nB,5\n"}, "unknown job 'B'"),
    ],
)
def test_what_would_give_a_wrong_plan_is_refused(tables, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        shop_with(60, **tables)


@pytest.mark.parametrize("saved", SAVINGS)
def test_minutes_with_a_colon_are_refused(saved):
    with pytest.raises(fjsp.InputError, match="or minutes and seconds"):
        read_sample("minutes-seconds", saved)


@pytest.mark.parametrize("saved", [Path, as_folder])
def test_absences_of_people_close_no_machine(saved):
    with pytest.raises(fjsp.InputError, match="'Who' names people"):
        read_sample("staff-holidays.xlsx", saved)


@pytest.mark.parametrize("saved", SAVINGS)
def test_predecessors_order_a_job(saved):
    shop, _ = read(saved(SAMPLES / "predecessors"), origin=None)
    lines = sorted(fjsp.solve(shop, "spt").schedule, key=lambda line: line.start)
    assert [line.machine for line in lines if line.job == "B"] == ["Mill", "Saw"]


@pytest.mark.parametrize("saved", SAVINGS)
def test_a_work_centre_is_a_choice_of_its_machines(saved):
    shop, _ = read(saved(SAMPLES / "machine-groups"), origin=None)
    assert fjsp.solve(shop, evaluations=99).makespan == 60


def test_a_due_date_may_last_until_the_end_of_its_day():
    jobs, settings = "job,due\nA,2027-03-04\n", "setting,value\ndue dates,end of day\n"
    shop, warned = shop_with(60, jobs=jobs, settings=settings)
    assert (shop.jobs[0].due, warned) == (24 * 60, "")


@pytest.mark.parametrize("saved", SAVINGS)
def test_each_order_gets_the_routing_of_its_product(saved):
    shop, warned = read_sample("orders-and-routings", saved)
    times = {job.name: [step.times for step in job.operations] for job in shop.jobs}
    assert (warned, times) == (
        "",
        {
            "501": [{"Saw": 20}, {"Mill": 30}],
            "502": [{"Saw": 8}, {"Mill": 12}],
            "503": [{"Saw": 6}],
        },
    )


def test_an_order_for_a_product_without_a_routing_is_refused():
    copy = Path(shutil.copytree(SAMPLES / "orders-and-routings", "copy"))
    write(copy / "orders.csv", "order,product,quantity\n501,Gate,10\n502,Fence,4\n")
    with pytest.raises(fjsp.InputError, match="line 3, column 2: product 'Fence' has no routing"):
        read(copy)


@pytest.mark.parametrize(
    ("titles", "cells", "cause"),
    [
        ("lot size", "100", "a quantity belongs to an order"),
        ("material", "Gate", "may name the product"),
    ],
)
def test_a_routing_that_leaves_the_join_in_doubt_is_refused(titles, cells, cause):
    copy = Path(shutil.copytree(SAMPLES / "orders-and-routings", "copy"))
    write(copy / "routings.csv", f"product,machine,minutes per unit,{titles}\nGate,Saw,2,{cells}\n")
    with pytest.raises(fjsp.InputError, match=cause):
        read(copy)


@pytest.mark.parametrize("saved", SAVINGS)
def test_an_id_wins_over_a_name(saved):
    shop, _ = read(saved(SAMPLES / "id-and-name"), origin=None)
    assert (shop.job_names, shop.operation_count, shop.machines) == (("J1",), 2, ("M1", "M2"))


def test_a_setup_of_its_own_adds_to_the_changeover():
    rows = "job,machine,setup,time,family\nA,M,30,1,oak\nB,M,20,1,pine\n"
    write("shop.changeovers.csv", "from,to,time\noak,pine,7\npine,oak,100\n")
    with pytest.warns(fjsp.InputWarning, match="add up"):
        shop = fjsp.read(write("shop.csv", rows))
    setups = [
        [one.start - one.setup_start for one in fjsp.decode(shop, genes)]
        for genes in ([0, 1], [1, 0])
    ]
    assert setups == [[30, 27], [20, 130]]


def test_pieces_that_are_completed_take_no_time():
    rows = "job,op,machine,qty,qty completed,minutes per piece\nA,1,M,10,10,2\nA,2,M,10,4,3\n"
    with pytest.warns(fjsp.InputWarning, match="left out"):
        assert fjsp.read(write("shop.csv", rows)).options["time"].tolist() == [18]


@pytest.mark.parametrize("saved", [Path, as_folder])
def test_an_ordinary_export_needs_only_its_origin(saved):
    shop, _ = read_sample("erp.xlsx", saved)
    assert (shop.job_count, shop.has_waits, shop.has_setups) == (60, True, True)
    calendar, day = shop.calendars[shop.machines.index("SAW-01")], 24 * 60
    assert [
        shop.time(calendar.worked(days * day * 10**shop.decimals)) / 60 for days in (1, 4, 7)
    ] == [15, 60, 60]
    assert shop.jobs[0].release == 2 * day
    with pytest.warns(fjsp.InputWarning, match="running"):
        assert fjsp.check(shop, fjsp.solve(shop, "spt").schedule).feasible


@pytest.mark.parametrize(
    "options",
    [{"sheets": "jobs=orders"}, {"sheets": "routings"}, {"columns": "family=product"}],
)
def test_options_leave_the_join_on(options):
    sample = as_workbook(SAMPLES / "orders-and-routings")
    assert read(sample, **options)[0] == read(sample)[0]


def test_the_product_may_be_the_family_of_changeovers():
    copy = Path(shutil.copytree(SAMPLES / "orders-and-routings", "copy"))
    write(copy / "routings.csv", "product,machine,minutes\nGate,Saw,2\nDoor,Saw,3\n")
    write(copy / "orders.csv", "order,product\n1,Gate\n2,Door\n")
    write(copy / "setups.csv", "from,to,minutes\nGate,Door,7\nDoor,Gate,9\n")
    assert end_of(read(copy, columns="family=product")[0]) == "04 00:12"


@pytest.mark.parametrize(
    ("rush", "result"),
    [
        ("order,product,quantity\n600,Gate,1", 4),
        ("order,product,due (min)\n501,Gate,5", 3),
        ("order,product,quantity\n501,Gate,1", "order '501' has a second row"),
        ("order,product,quantity\n600,Fence,1", "'Rush', cell B2: product 'Fence' has no routing"),
    ],
)
def test_a_second_sheet_of_orders_is_joined_too(rush, result):
    copy = Path(shutil.copytree(SAMPLES / "orders-and-routings", "copy"))
    write(copy / "rush.csv", rush)
    if isinstance(result, int):
        assert read(as_workbook(copy))[0].job_count == result
    else:
        with pytest.raises(fjsp.InputError, match=result):
            read(as_workbook(copy))
