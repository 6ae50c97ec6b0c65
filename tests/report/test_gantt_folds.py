"""Folding. Time 0 is Friday 00:00, and times are hours."""

from pathlib import Path

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.report.gantt.chart import chart_of
from gpu_fjsp.report.gantt.figure import draw
from tests.report.test_gantt_calendar import SHIFTS, opened, planned, tooltip_at
from tests.support import cli

MORNING, WEEKEND, NIGHT = [0, 6], [15, 78], [87, 102]


@pytest.mark.parametrize(
    ("parts", "folds"),
    [
        ({}, [MORNING, WEEKEND, NIGHT]),
        ({"overtime": {"mill": [[18, 19]]}}, [MORNING, [15, 18], [19, 78], NIGHT]),
        ({"shifts": SHIFTS | {"mill": ["00:00-24:00"]}}, []),
        ({"breakdowns": {"mill": [[0, 79]]}}, [MORNING, WEEKEND, NIGHT]),
        ({"breakdowns": {"*": [[81, 84]]}}, [MORNING, WEEKEND, NIGHT]),
        ({"breaks": {"*": [[81, 84]]}}, [MORNING, WEEKEND, [81, 84], NIGHT]),
        (
            {
                "shifts": {"Ann": SHIFTS["*"]},
                "workers": ["Ann"],
                "skills": {"Ann": ["saw", "mill"]},
            },
            [MORNING, WEEKEND, NIGHT],
        ),
    ],
    ids=["nights", "overtime", "open", "one down", "all down", "closed", "workers"],
)
def test_what_is_folded(parts, folds):
    assert chart_of(planned(**parts)).folds == folds


def test_neither_an_idle_machine_nor_a_waiting_place_keeps_the_night_open():
    shop = planned().instance
    always = dict.fromkeys(["spare", "Galv (B/1)"], ("00:00-24:00",))
    away = fjsp.Job([fjsp.Operation({"Galv (B/1)": 0}, wait=30)], "B", release=20)
    machines = [*shop.machines, *always]
    clock = fjsp.Clock(shop.clock.origin, "h", SHIFTS | always)
    shop = fjsp.Instance(machines, [*shop.jobs, away], clock=clock)
    assert chart_of(fjsp.solve(shop, "spt").schedule).folds == [MORNING, WEEKEND, NIGHT]


@pytest.mark.parametrize(
    ("start", "end", "folds"),
    [
        (7, 30, [MORNING, [30, 78], NIGHT]),
        (70, 80, [MORNING, [15, 70], NIGHT]),
        (20.5, 30.5, [MORNING, [15, 20.5], [30.5, 78], NIGHT]),
        (20, 20, [MORNING, WEEKEND, NIGHT]),
    ],
)
def test_a_line_that_runs_in_a_break_stays_in_view(start, end, folds, visit):
    plan = planned()
    starts, ends = np.array([start, 80]), np.array([end, 104])
    schedule = fjsp.Schedule(plan.instance, plan.chromosome, starts, starts, ends)
    assert chart_of(schedule).folds == folds
    fjsp.write_gantt(schedule, "chart.svg", fold=True)
    assert opened(visit, schedule, fold=True).locator(".operation").count() == 2


def test_a_setup_that_is_done_in_the_evening_does_not_keep_the_night_open():
    plan = planned()
    schedule = fjsp.Schedule(
        plan.instance, plan.chromosome, *np.array([[78, 102], [14, 102], [87, 104]])
    )
    assert chart_of(schedule).folds == [MORNING, WEEKEND, NIGHT]


def test_a_line_too_short_to_have_paused_keeps_its_break_in_view():
    shop = fjsp.Instance(["saw"], [fjsp.Job([fjsp.Operation({"saw": 10})])], breaks={"*": [[2, 5]]})
    paused = fjsp.solve(shop, "spt").schedule
    unbroken = fjsp.Schedule(shop, paused.chromosome, paused.starts)
    assert (chart_of(paused).folds, chart_of(unbroken).folds) == ([[2, 5]], [])


def test_a_folded_picture_has_its_ticks_at_their_dates():
    schedule = planned()
    (axes,) = draw(chart_of(schedule, fold=True)).axes
    ticks = {one.get_text(): one.get_position()[0] for one in axes.get_xticklabels()}
    days = {text: time for text, time in ticks.items() if "\n" in text}
    assert days == {"06:00\nFri 26 Mar": 6, "06:00\nMon 29 Mar": 78, "06:00\nTue 30 Mar": 102}
    assert all(int(text[:2]) == time % 24 for text, time in ticks.items())
    places = axes.transData.transform([(time, 0) for time in (6, 7, 15, 78, 104)])[:, 0]
    assert (places - places[0]) / (places[1] - places[0]) == pytest.approx([0, 1, 9, 9, 20])


def test_the_page_folds_zooms_pans_and_searches(visit):
    page = opened(visit, planned())

    def bars():
        script = "all => all.map(bar => [bar.x.baseVal.value, bar.width.baseVal.value])"
        return np.array(page.eval_on_selector_all(".operation", script))

    def ticks():
        return {
            one.text_content(): float(one.get_attribute("x")) for one in page.locator(".tick").all()
        }

    unfolded = bars()
    assert unfolded / unfolded[0, 0] * 6 == pytest.approx(np.array([[6, 74], [80, 24]]), rel=1e-3)
    page.check("#fold")
    hour = bars()[0, 1] / 11
    assert bars() / hour == pytest.approx(np.array([[0, 11], [11, 9]]), abs=1e-3)
    assert ticks()["2027-03-30 06:00"] - ticks()["2027-03-29 06:00"] == pytest.approx(9 * hour)
    assert tooltip_at(page, page.locator("#gantt .seam").last) == [
        "Folded: nobody works",
        "Mon 2027-03-29 15:00 to Tue 2027-03-30 06:00",
    ]
    assert "Runs Mon 2027-03-29 08:00 to Tue 2027-03-30 08:00" in tooltip_at(
        page, page.locator(".operation").last
    )

    page.click("#zoom-in")
    before = ticks()["2027-03-29 06:00"]
    tooltip_at(page, page.locator("#gantt"))
    page.mouse.down()
    tooltip_at(page, page.locator("#gantt"), 0.6)
    page.mouse.up()
    moved = page.locator("#gantt").bounding_box()["width"] / 10
    assert ticks()["2027-03-29 06:00"] == pytest.approx(before + moved, abs=1)
    zoomed = bars()
    page.uncheck("#fold")
    page.check("#fold")
    assert bars() == pytest.approx(zoomed)
    page.fill("#search", "fence")
    assert page.locator(".faded .operation").count() == 2
    page.click("#zoom-reset")
    page.uncheck("#fold")
    assert bars() == pytest.approx(unfolded)


def test_a_page_with_nothing_to_fold_has_no_switch(visit):
    assert opened(visit, planned(shifts={}), fold=True).locator("#fold").is_hidden()


def test_the_commands_fold_when_asked(visit):
    fjsp.write(planned().instance, "works.json")
    solve = "solve", "works.json", "--evaluations", "200"
    cli(*solve, "--out", "plan.csv", "--gantt", "plain.svg")
    cli(*solve, "--gantt", "solve.svg", "--fold")
    cli("check", "works.json", "plan.csv", "--gantt", "check.svg", "--fold")
    cli(
        "replan",
        "works.json",
        "plan.csv",
        "--at",
        "30",
        *solve[2:],
        "--gantt",
        "replan.svg",
        "--fold",
    )
    folded = {path.stem for path in Path().glob("*.svg") if 'id="seams"' in path.read_text()}
    assert folded == {"solve", "check", "replan"}

    cli(*solve, "--pareto", "makespan", "--pareto", "late_jobs", "--gantt", "front.html", "--fold")
    page = visit(Path("front.html"))
    page.locator("#front .point").first.click()
    assert (page.is_checked("#fold"), page.locator("#gantt .seam").count()) == (True, 3)
