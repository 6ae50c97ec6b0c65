"""Workers, assemblies and waits, wherever a schedule is shown."""

import csv
from pathlib import Path

import openpyxl
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.report.gantt.chart import chart_of
from gpu_fjsp.report.gantt.figure import draw
from gpu_fjsp.report.gantt.files import draw_lines
from tests import reference
from tests.crowded import tied_shop
from tests.support import cli, cli_json

SETTER, OPERATOR = "=Ann/<b>", "Bob"


@pytest.fixture
def schedule():
    """The setter comes at 5 and sets up both mills. The frame's first step ends last, at 47, and
    cools until 57. The gate pauses from 60 to 70, and is late only because it dries until 100."""
    steps = [
        fjsp.Operation({"mill": 40}, wait=10),
        fjsp.Operation({"lathe": 6}, after=[]),
    ]
    gate = fjsp.Operation({"bench": 13}, wait=20)
    jobs = [fjsp.Job(steps, "frame", due=50), fjsp.Job([gate], "gate", due=90, after=["frame"])]
    table = fjsp.SetupTable([[0, 0], [0, 0]], [2, 0])
    shop = fjsp.Instance(
        ["mill", "lathe", "bench"],
        jobs,
        fjsp.Setups({"*": table}, by="job"),
        name="gates",
        workers=[SETTER, OPERATOR, "idle"],
        skills={SETTER: ["mill", "lathe"], OPERATOR: ["bench"]},
        attendance={"mill": "setup", "lathe": "setup"},
        breaks={SETTER: [[0, 5]], "bench": [[60, 70]]},
    )
    return fjsp.decode(shop, [0, 1, 2])


def sheets(schedule):
    fjsp.write_schedule(schedule, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    return {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in book}


def test_the_workbook_worked_by_hand(schedule):
    tables = sheets(schedule)
    assert list(tables)[3:] == ["1 mill", "2 lathe", "3 bench", "W1 =Ann <b>", "W2 Bob"]
    assert [row[-5:-2] for row in tables["schedule"]] == [
        ("waited", "waited_for", "wait_over"),
        (5, f"a break of worker {SETTER}", 57),
        (7, f"worker {SETTER}, busy with frame/1", None),
        (0, "the wait after frame/1", 100),
    ]
    assert tables["orders"][1:] == [("gate", 57, 100, 90, 10), ("frame", 7, 57, 50, 7)]
    assert tables["summary"][-4:] == [
        (SETTER, 2, 0, 4, 95, 4.2),
        (OPERATOR, 1, 13, 0, 90, 14.4),
        ("idle", 0, 0, 0, 0, None),
        ("all workers", 3, 13, 4, 185, 9.2),
    ]
    assert tables["W1 =Ann <b>"][1:] == [
        (5, 7, "frame", 1, "mill", "set up", SETTER),
        (7, 9, "frame", 2, "lathe", "set up", SETTER),
    ]
    assert tables["W2 Bob"][1:] == [(57, 80, "gate", 1, "bench", "run", OPERATOR)]


def test_a_workers_list_is_not_taken_for_the_schedule(schedule):
    fjsp.write_schedule(schedule, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book.move_sheet("W2 Bob", 1 - len(book.sheetnames))
    book.save("moved.xlsx")
    lines = fjsp.read_schedule("moved.xlsx", schedule.instance)
    assert fjsp.as_schedule(schedule.instance, lines) == schedule


@pytest.mark.parametrize("seed", range(25))
def test_workbooks_read_back_and_charts_agree_with_the_naive_decoder(seed):
    shop = tied_shop(seed)
    schedule = fjsp.decode(shop, fjsp.random_population(shop, 1, seed)[0])
    rows, chart = reference.decode(shop, schedule.chromosome), chart_of(schedule)
    ends = reference.completions(shop, rows)
    orders = {order[0]: order[2] for order in sheets(schedule)["orders"][1:]}
    assert [orders[name] for name in shop.job_names] == list(ends.values())
    assert [job.end for job in chart.jobs] == list(ends.values())
    assert {
        task.bar: chart.workers[task.lane - shop.machine_count - 1] for task in chart.tasks
    } == {place: row.worker for place, row in enumerate(rows) if reference.holds_worker(shop, row)}
    lines = fjsp.read_schedule("plan.xlsx", shop)
    assert [(*line, line.worker) for line in lines] == [(*line, line.worker) for line in schedule]


def test_the_drawing_has_workers_and_waits(schedule):
    (axes,) = draw(chart_of(schedule)).axes
    lanes = {round(tick.get_position()[1]): tick.get_text() for tick in axes.get_yticklabels()}

    def spans(name):
        (collection,) = (one for one in axes.collections if one.get_gid() == name)
        corners = (path.vertices[:4] for path in collection.get_paths())
        return [
            (lanes[round(points[:, 1].mean())], points[:, 0].min(), points[:, 0].max())
            for points in corners
        ]

    assert spans("attended setups") == [(SETTER, 5, 7), (SETTER, 7, 9)]
    assert (spans("attended"), spans("pauses")) == ([(OPERATOR, 57, 80)], [(OPERATOR, 60, 70)])
    assert (spans("downtime"), spans("absence")) == ([("bench", 60, 70)], [(SETTER, 0, 5)])
    assert spans("waits") == [("mill", 47, 57), ("bench", 80, 100)]
    assert axes.get_title() == "gates: makespan 100, 2 of 2 jobs late"


def test_lines_from_elsewhere_are_drawn_though_some_are_missing(schedule):
    first, _, last = schedule
    lines = [last._replace(setup_start=None, start=0.5, end=None), first]
    draw_lines(schedule.instance, lines, Path("theirs.svg"), "theirs", "job")
    assert ">gate/1 on bench<" in Path("theirs.svg").read_text()


def test_the_page_says_who_works_and_what_was_waited_for(schedule, visit):
    fjsp.write_gantt(schedule, "chart.html")
    page = visit(Path("chart.html"))
    assert [page.locator(kind).count() for kind in (".task", ".wait", ".pause")] == [3, 2, 1]
    page.locator(".task + .setup").nth(1).hover()
    assert page.locator("#tooltip").inner_text().splitlines() == [
        "Job frame, operation 2",
        "Machine lathe",
        f"Worker {SETTER}, for the setup",
        "Setup 7 to 9",
        "Runs 9 to 15",
        f"Waited for worker {SETTER}, busy with frame/1",
        "The job stood here for 7",
        "Due 50, done 57: late by 7",
    ]
    page.fill("#search", "bob")
    assert page.inner_text("#found") == "1 of 2 jobs"


def test_commands_keep_the_workers(schedule):
    fjsp.write(schedule.instance, "gates.json")
    cli("bench", "gates.json", "--algorithm", "spt", "--seeds", "1", "--out", "results")
    cli("verify", "results")
    cli("export", "results", "gates", "--out", "stored.csv")
    with Path("stored.csv").open() as file:
        assert [line["worker"] for line in csv.DictReader(file)][-1] == OPERATOR
    verdict = cli_json("check", "gates.json", "stored.csv")
    assert (verdict["measures"]["max_worker_load"], "workers" in verdict) == (13, False)
