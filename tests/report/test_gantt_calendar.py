"""Charts of shops with a clock. Time 0 is Friday 00:00, and times are hours."""

from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.model.schedule import Point
from gpu_fjsp.report.gantt.chart import chart_of
from gpu_fjsp.report.gantt.figure import draw
from gpu_fjsp.report.gantt.files import front_page

SHIFTS = {"*": ["Mon-Fri 06:00-10:00", "Mon-Fri 11:00-15:00"]}


def planned(shifts=SHIFTS, **parts):
    """The saw works from Friday 06:00 to Monday 08:00, and the mill then until Tuesday 08:00."""
    steps = [fjsp.Operation({"saw": 10}), fjsp.Operation({"mill": 8})]
    clock = fjsp.Clock("2027-03-26", "h", shifts)
    jobs = [fjsp.Job(steps, "gate", due=77)]
    shop = fjsp.Instance(["saw", "mill"], jobs, name="works", clock=clock, **parts)
    return fjsp.solve(shop, "spt").schedule


def opened(visit, schedule, **options):
    fjsp.write_gantt(schedule, "chart.html", **options)
    return visit(Path("chart.html"))


def tooltip_at(page, shape, across=0.5):
    box = shape.bounding_box()
    page.mouse.move(box["x"] + across * box["width"], box["y"] + box["height"] / 2)
    return page.inner_text("#tooltip").splitlines()


def test_titles_and_tooltips_speak_in_dates(visit):
    schedule = planned()
    page = opened(visit, schedule)
    assert page.inner_text("h1") == "works: ends Tue 2027-03-30 08:00, 1 of 1 jobs late"
    assert tooltip_at(page, page.locator(".operation").last, 0.05)[2:] == [
        "Runs Mon 2027-03-29 08:00 to Tue 2027-03-30 08:00",
        "Due Mon 2027-03-29 05:00, done Tue 2027-03-30 08:00: late by 1 d 3 h",
    ]
    point = Point({"makespan": 104, "late_jobs": 1}, schedule)
    front = front_page([point], ["makespan", "late_jobs"], "works")
    assert "Point 1: ends Tue 2027-03-30 08:00, late_jobs 1" in front


@pytest.mark.parametrize(
    ("parts", "stops"),
    [
        ({"breaks": {"*": [[7, 8]]}}, []),
        ({"breaks": {"saw": [[7, 8]], "mill": [[7, 8]]}}, []),
        (
            {"breaks": {"saw": [[7, 9]], "mill": [[8, 9]]}},
            [(0, 7, 9, "downtime"), (1, 8, 9, "downtime")],
        ),
        ({"breakdowns": {"*": [[7, 8]]}}, [(0, 7, 8, "breakdown"), (1, 7, 8, "breakdown")]),
        (
            {"breaks": {"mill": [[7, 20]]}, "breakdowns": {"mill": [[6, 8]]}},
            [(1, 8, 20, "downtime"), (1, 6, 8, "breakdown")],
        ),
    ],
)
def test_a_stop_is_told_from_time_off_and_both_make_up_the_calendar(parts, stops):
    schedule = planned(**parts)
    breaks = chart_of(schedule).breaks
    assert [one for one in breaks if one.kind != "time off"] == stops
    for lane, calendar in enumerate(schedule.instance.calendars):
        for hour in range(schedule.last_tick):
            shown = sum(one.lane == lane and one.begin <= hour < one.end for one in breaks)
            assert shown == (calendar.next_break(hour) <= hour)


def test_legends_and_tooltips_say_what_kind_of_break_it_is(visit):
    schedule = planned(breaks={"mill": [[7, 9]]}, breakdowns={"saw": [[12, 14]]})
    kinds = ["time off", "downtime", "breakdown"]
    (legend,) = draw(chart_of(schedule)).legends
    assert [text.get_text() for text in legend.get_texts()][1:4] == kinds
    assert len({patch.get_hatch() for patch in legend.get_patches()[1:4]}) == 3

    page = opened(visit, schedule)
    assert set(page.locator("#keys span").all_inner_texts()) == set(kinds)
    shapes = [page.locator(f"#gantt .{kind.replace(' ', '-')}").first for kind in kinds]
    assert len({one.evaluate("one => getComputedStyle(one).fill") for one in shapes}) == 3
    assert [tooltip_at(page, shape)[-2:] for shape in shapes] == [
        ["Time off: saw", "Fri 2027-03-26 00:00 to Fri 2027-03-26 06:00"],
        ["Downtime: mill", "Fri 2027-03-26 07:00 to Fri 2027-03-26 09:00"],
        ["Breakdown: saw", "Fri 2027-03-26 12:00 to Fri 2027-03-26 14:00"],
    ]
