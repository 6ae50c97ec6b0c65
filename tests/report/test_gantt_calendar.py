"""Charts of shops with a clock. Time 0 is Friday 00:00, and times are hours."""

from pathlib import Path

import gpu_fjsp as fjsp
from gpu_fjsp.model.schedule import Point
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
