"""What looks like a calendar, a precedence or a capacity is read or refused."""

from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from tests.formats.test_exports import (
    OPERATIONS,
    SAMPLES,
    THURSDAY,
    WEEKDAYS,
    as_workbook,
    copied,
    end_of,
    read,
)
from tests.support import cli, write


def folder(**tables):
    Path("shop").mkdir()
    for name, text in ({"operations": OPERATIONS.format(540)} | tables).items():
        write(f"shop/{name}.csv", text)
    return Path("shop")


def as_companions(shop):
    for path in shop.iterdir():
        write("day.csv" if path.stem == "operations" else f"day.{path.name}", path.read_text())
    return "day.csv"


@pytest.mark.parametrize("saved", [Path, as_workbook])
@pytest.mark.parametrize(
    ("machines", "end"),
    [
        ("machine,days,from,to\nSaw,Mon-Thu,08:00,16:00", "08 09:00"),
        ("machine,days,start,end\nSaw,Mon-Thu,8,16", "08 09:00"),
        ("machine,Working days,Shift start,Shift end\nSaw,Mon-Thu,08:00,16:00", "08 09:00"),
        ("machine,from,to,break start,break end\nSaw,08:00,16:00,12:00,13:00", "05 10:00"),
        ("machine,Working hours\nSaw,Mon-Thu 08:00-16:00", "08 09:00"),
    ],
)
def test_machines_have_their_own_hours(machines, end, saved):
    shop, warned = read(saved(folder(machines=machines)))
    assert (end_of(shop), "is not read" in warned) == (end, False)


@pytest.mark.parametrize(
    ("table", "text", "title", "kind"),
    [
        ("machines", "machine,Capacity\nSaw,2", "Capacity", "capacity"),
        ("machines", "machine,Efficiency (%)\nSaw,85", "Efficiency (%)", "capacity"),
        ("machines", "machine,Hours per day\nSaw,8", "Hours per day", "capacity"),
        ("machines", "machine,Shifts\nSaw,2", "Shifts", "calendar"),
        ("machines", "machine,Days\nSaw,Mon-Fri", "Days", "calendar"),
        ("machines", "machine,Next maintenance\nSaw,2027-03-05", "Next maintenance", "calendar"),
        ("machines", "machine,Until\nSaw,2027-03-05", "Until", "calendar"),
        ("machines", "machine,Status\nSaw,down", "Status", "calendar"),
        ("shifts", "days,from,to,Break (min)\nThu,8,16,30", "Break (min)", "calendar"),
        ("shifts", "days,from,to,Valid from\nThu,8,16,2027-04-01", "Valid from", "calendar"),
        ("shifts", "days,from,to,Line\nThu,8,16,A\nFri,8,16,B", "Line", "calendar"),
        ("holidays", "date,Working\n2027-03-08,yes\n2027-03-09,no", "Working", "calendar"),
        ("jobs", "job,due,Blocked by\nA,2027-03-05,B", "Blocked by", "precedence"),
    ],
)
def test_a_column_is_refused_until_it_is_ignored(table, text, title, kind):
    shop = folder(**{table: text})
    with pytest.raises(fjsp.InputError, match=f"looks like a {kind} .* --ignore-column"):
        read(shop)
    assert read(shop, ignore_columns=title)[0].job_count == 1


@pytest.mark.parametrize("saved", [Path, as_workbook, as_companions])
@pytest.mark.parametrize(
    ("text", "kind", "end"),
    [
        (WEEKDAYS, "shifts", "05 09:00"),
        ("machine,days,from,to\nSaw,Mon-Fri,8,16", "shifts", "05 09:00"),
        ("date,name\n2027-03-04,Fair", "breaks", "05 09:00"),
        ("from,to,duration\n2027-03-04 00:00,2027-03-04 01:00,60", "breaks", "04 10:00"),
        ("machine,start,end\nSaw,2027-03-04 00:00,2027-03-04 01:00", "breaks", "04 10:00"),
        ("machine,start,hours\nSaw,2027-03-04 00:00,1", "breaks", "04 10:00"),
    ],
)
def test_an_oddly_titled_calendar_is_refused_until_it_is_named(text, kind, end, saved):
    shop = saved(folder(sheet2=text))
    with pytest.raises(fjsp.InputError, match=r"looks like a calendar.*--sheet .*breaks="):
        read(shop)
    assert end_of(read(shop, sheets=f"{kind}=sheet2")[0]) == end
    shop, warned = read(shop, sheets="ignore=sheet2")
    assert (end_of(shop), warned) == ("04 09:00", "")


@pytest.mark.parametrize("saved", [Path, as_workbook, as_companions])
@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("x", "2027-03-04\n2027-03-05", "calendar"),
        ("x", "Mon-Fri,08:00,16:00", "calendar"),
        ("x", "crew,Mon,Tue,Wed\nA,8,8,4", "calendar"),
        ("plant_shutdown", "week,name\n10,Spring", "calendar"),
        ("x", "predecessor,successor\nA,B", "precedence"),
        ("x", "job,operation,predecessor\nA,10,20", "precedence"),
        ("x", "from job,to job\nA,B", "precedence"),
        ("x", "week,capacity\n10,40", "capacity"),
    ],
)
def test_an_unknown_table_that_would_change_the_plan_is_refused(name, text, kind, saved):
    with pytest.raises(fjsp.InputError, match=f"looks like a {kind}"):
        read(saved(folder(**{name: text})))


@pytest.mark.parametrize("saved", [Path, as_workbook, as_companions])
@pytest.mark.parametrize(
    "tables",
    [
        {"machines": "machine,Capacity,Efficiency,Last maintenance\nSaw,1,100%,2026-03-05"},
        {"machines": "machine,Status,Capacity (kW),from,to\nSaw,running,15,20,400"},
        {"changes": "date,author,change\n2027-01-05,Kim,new saw"},
        {"about": "Exported,2027-01-05 06:00\nPlant,North"},
        {"customers": "customer,town\nNorth,Leeds"},
    ],
)
def test_what_changes_nothing_is_still_passed_over(tables, saved):
    assert end_of(read(saved(folder(**tables)))[0]) == "04 09:00"


def test_plans_and_the_parts_of_other_shops_are_no_calendars():
    shop = as_companions(folder())
    cli("solve", shop, "--origin", THURSDAY, "--algorithm", "spt", "--out", "day.plan.csv")
    write("day-2.csv", OPERATIONS.format(1))
    write("day-2.rota.csv", WEEKDAYS)
    assert read(shop)[1] == ""


def test_a_second_file_of_orders_is_refused_until_it_is_named():
    shop = copied(SAMPLES / "orders-and-routings", str)
    write(shop / "rush.csv", "order,product,quantity\n600,Gate,1")
    with pytest.raises(fjsp.InputError, match="it lists orders too; say --sheet jobs='rush'"):
        read(shop)
    assert read(shop, sheets="jobs=rush")[0].job_count == 4
