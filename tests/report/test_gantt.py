from pathlib import Path
from xml.etree import ElementTree

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.report.gantt.chart import chart_of
from gpu_fjsp.report.gantt.figure import draw
from tests.shops import CORNERS, FIGURE_2

NAMES = ["=1+1", "<script>", "$a^$"]


def named_schedule():
    shop = fjsp.read("example")
    jobs = [
        fjsp.Job(job.operations, name, due=21) for job, name in zip(shop.jobs, NAMES, strict=True)
    ]
    return fjsp.decode(shop.replace(jobs=jobs), FIGURE_2)


@pytest.mark.parametrize(
    "corner", ["all times zero", "more rows than are staged at once", "random 12"]
)
def test_the_drawing_agrees_with_its_schedule(corner):
    schedule = fjsp.solve(CORNERS[corner], "spt").schedule
    (axes,) = draw(chart_of(schedule)).axes
    lanes = {round(tick.get_position()[1]): tick.get_text() for tick in axes.get_yticklabels()}

    def boxes(name):
        (collection,) = (one for one in axes.collections if one.get_gid() == name)
        corners = (path.vertices[:4] for path in collection.get_paths())
        return [
            (lanes[round(points[:, 1].mean())], points[:, 0].min(), points[:, 0].max())
            for points in corners
        ]

    assert boxes("operations") == [(line.machine, line.start, line.end) for line in schedule]
    assert boxes("setups") == [line[2:5] for line in schedule if line.setup_start < line.start]


def test_every_picture_is_what_its_name_says_and_names_stay_text():
    for suffix, mark in ((".png", b"\x89PNG"), (".pdf", b"%PDF"), (".svg", b"<?xml")):
        fjsp.write_gantt(named_schedule(), f"chart{suffix}")
        assert Path(f"chart{suffix}").read_bytes().startswith(mark)
    texts = [element.text for element in ElementTree.parse("chart.svg").iterfind(".//{*}text")]
    assert {"job =1+1", "job <script> (late)", "job $a^$ (late)"} <= set(texts)


def test_the_page_agrees_with_its_schedule_shows_details_and_zooms(visit):
    fjsp.write_gantt(schedule := named_schedule(), "chart.html")
    page = visit(Path("chart.html"))

    def spans():
        return page.eval_on_selector_all(
            ".operation", "all => all.map(bar => [bar.x.baseVal.value, bar.width.baseVal.value])"
        )

    unit = spans()[0][1] / 5
    for (left, width), line in zip(spans(), schedule, strict=True):
        assert (left / unit, (left + width) / unit) == pytest.approx(
            (line.start, line.end), abs=1e-3
        )
    assert [page.locator(kind).count() for kind in (".setup", ".due", ".overdue")] == [7, 3, 3]

    page.locator(".operation").nth(5).hover()
    assert page.locator("#tooltip").inner_text().splitlines() == [
        "Job <script>, operation 3",
        "Machine M3",
        "Setup 14 to 16",
        "Runs 16 to 23",
        "Due 21, done 23: late by 2",
    ]
    page.click("#zoom-in")
    assert max(width for _, width in spans()) == pytest.approx(2 * 7 * unit, rel=1e-3)
    page.click("#zoom-reset")
    assert spans()[0][1] == pytest.approx(5 * unit)


def test_both_charts_show_breaks_transport_now_and_what_moved(visit):
    steps = [fjsp.Operation({"saw": 40}), fjsp.Operation({"saw": 9, "mill": 10})]
    clock = fjsp.Clock("2027-01-11T06:00")
    shop = fjsp.Instance(
        ["saw", "mill"], [fjsp.Job(steps)], transport={"saw": {"mill": 5}}, clock=clock
    )
    plan = fjsp.decode(shop, [0, 1])
    schedule = fjsp.replan(
        shop.replace(breaks={"saw": [[42, 90]]}), plan, 20, evaluations=500
    ).schedule

    chart = chart_of(schedule)
    assert (chart.breaks, chart.now) == ([(0, 42, 90, "downtime")], 20)
    assert [(bar.is_moved, bar.transport) for bar in chart.bars] == [
        (False, None),
        (True, (0, 40, 45)),
    ]
    (axes,) = draw(chart).axes
    assert {"downtime", "transport", "now"} <= {one.get_gid() for one in axes.get_children()}
    assert {tick.get_text(): tick.get_position()[0] for tick in axes.get_xticklabels()}[
        "06:30"
    ] == pytest.approx(30)

    fjsp.write_gantt(schedule, "chart.html")
    page = visit(Path("chart.html"))
    assert [
        page.locator(f"#gantt .{kind}").count() for kind in ("break", "transport", "now", "moved")
    ] == [1] * 4
    assert {"2027-01-11 06:00", "06:30"} <= set(page.locator(".tick").all_text_contents())
    assert page.text_content(".now-label") == "replanned at Mon 2027-01-11 06:20"


def subcontracted(*others):
    """Three orders are at the galvaniser's at once, and a fourth comes when they have left."""
    jobs = [
        fjsp.Job([fjsp.Operation({f"Galv ({name}/1)": 0}, wait=10)], name, release=release)
        for name, release in zip("ABCD", (0, 1, 2, 20), strict=True)
    ]
    places = [f"Galv ({name}/1)" for name in "ABCD"]
    shop = fjsp.Instance(["Galv", "Saw (A/1)", *places], [*jobs, *others])
    return chart_of(fjsp.solve(shop, "spt").schedule)


def test_a_subcontractor_has_one_lane_in_which_waits_lie_apart():
    chart = subcontracted()
    assert chart.machines == ("Galv", "Saw (A/1)")
    assert sorted((bar.job, bar.machine, *bar.wait) for bar in chart.bars) == [
        (0, 0, 10, 0, True),
        (1, 0, 11, 1, True),
        (2, 0, 12, 2, True),
        (3, 0, 30, 0, True),
    ]


def test_a_subcontractors_machine_that_has_work_keeps_its_lane():
    chart = subcontracted(fjsp.Job([fjsp.Operation({"Galv": 5})], "E"))
    assert chart.machines == ("Galv", "Saw (A/1)", "Galv (waiting)")
