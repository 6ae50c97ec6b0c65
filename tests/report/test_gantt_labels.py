"""No two texts of a chart overprint, by their boxes as matplotlib and a browser set them."""

from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import gpu_fjsp as fjsp
from gpu_fjsp.report.figures.drawing import house_style
from gpu_fjsp.report.gantt.chart import chart_of
from gpu_fjsp.report.gantt.figure import draw
from tests.support import ROOT

TEXT_BOXES = """all => all.map(one => {
  const { left, top, right, bottom } = one.getBoundingClientRect();
  return [one.textContent, left, top, right, bottom];
})"""


@cache
def erp():
    with pytest.warns(Warning, match="erp"):
        shop = fjsp.read(ROOT / "tests/samples/tables/erp.xlsx", origin="2027-03-22")
    return fjsp.solve(shop, "spt").schedule


@cache
def replanned():
    """300 operations, with workers, and with names that are long and of wide letters."""
    random = np.random.default_rng(0)
    machines = [f"{number} WWW MACHINING CENTRE WITH A LONG NAME" for number in range(8)]
    workers = [f"{number} Wilhelmina Mumm-Wommelsdorff" for number in range(6)]

    def step():
        chosen = random.choice(machines, 2, replace=False).tolist()
        return fjsp.Operation(dict.fromkeys(chosen, int(random.choice([5, 20, 60, 400]))))

    names = [f"W{number}" + "-MMMMWWWW" * 4 * (number % 2) for number in range(30)]
    jobs = [fjsp.Job([step() for _ in range(10)], name, due=2000) for name in names]
    clock = fjsp.Clock("2027-03-22", "min", {"*": ["Mon-Fri 06:00-22:00"]})
    skills = dict.fromkeys(workers, machines)
    shop = fjsp.Instance(
        machines, jobs, name="WORKS " * 30, clock=clock, workers=workers, skills=skills
    )
    plan = fjsp.solve(shop, "spt").schedule
    broken = shop.replace(breakdowns={machines[2]: [[2000, 3500]]})
    return fjsp.replan(broken, plan, 2000, evaluations=200).schedule


@cache
def piled_up():
    """Infeasible: on each machine, all start at once. It has no clock, and long numbers."""
    machines = [f"M{number}" for number in range(3)]
    steps = [fjsp.Operation({machine: 10**6}) for machine in machines]
    shop = fjsp.Instance(machines, [fjsp.Job(steps, due=1)] * 100)
    plan = fjsp.solve(shop, "spt").schedule
    return fjsp.Schedule(shop, plan.chromosome, plan.starts % (3 * 10**6))


@cache
def many_lanes():
    workers = [f"worker {number}" for number in range(600)]
    jobs = [fjsp.Job([fjsp.Operation({"saw": 5})], due=1)] * 3
    shop = fjsp.Instance(["saw"], jobs, workers=workers, skills={one: ["saw"] for one in workers})
    return fjsp.solve(shop, "spt").schedule


def overprinted(boxes):
    return [
        (one[0], other[0])
        for one, other in combinations(boxes, 2)
        if all(max(one[low], other[low]) < min(one[low + 2], other[low + 2]) for low in (1, 2))
    ]


CASES = [(erp, False), (erp, True), (replanned, False), (replanned, True), (piled_up, False)]


@pytest.mark.parametrize(("plan", "fold"), [*CASES, (many_lanes, False)])
def test_no_texts_of_a_picture_overprint_or_leave_it(plan, fold):
    with house_style():
        figure = draw(chart_of(plan(), fold=fold))
        FigureCanvasAgg(figure).draw()
        (axes,), (legend,) = figure.axes, figure.legends
        ticks = axes.get_xticklabels()
        texts = [axes.title, axes.xaxis.label, *axes.texts, *ticks, *axes.get_yticklabels()]
        boxes = [(one.get_text(), *one.get_window_extent().extents) for one in texts + legend.texts]
    assert overprinted(boxes) == []
    assert [
        box for box in boxes if figure.bbox.count_contains(np.reshape(box[1:], (2, 2))) < 2
    ] == []
    assert len(ticks) >= 4
    assert axes.get_title().endswith(" jobs late")
    if plan is not many_lanes:
        assert {one.get_text().endswith(" late") for one in axes.texts} == {True, False}


@pytest.mark.parametrize(("plan", "fold"), CASES)
def test_no_texts_of_a_page_overprint_or_leave_it(plan, fold, visit):
    fjsp.write_gantt(plan(), "chart.html", fold=fold)
    page, seen = visit(Path("chart.html")), set()
    for width in (1280, 600):
        page.set_viewport_size({"width": width, "height": 900})
        for button in ("reset", "in", "in", "in"):
            page.click(f"#zoom-{button}")
            boxes = page.eval_on_selector_all("#gantt text, #keys span", TEXT_BOXES)
            ((_, left, _, right, _),) = page.eval_on_selector_all("#gantt", TEXT_BOXES)
            assert overprinted(boxes) == []
            assert [box for box in boxes if box[1] < left - 1 or box[3] > right + 1] == []
            assert page.locator(".tick").count()
            seen |= {kind for kind in (".label", ".late") if page.locator(kind).count()}
    assert seen == {".label", ".late"}
