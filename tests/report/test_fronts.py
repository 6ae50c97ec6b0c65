from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.report.fronts.indicators import Indicators
from tests.support import csv_rows

PARETO = ["makespan", "total_workload"]
SLUG = "goal-front-of-makespan-total_workload"


def test_the_indicators_are_those_worked_out_by_hand():
    """Scaled, the first front is (0, 1) and (1, 0), and the second is (0.5, 0.25)."""
    fronts = [[(10, 50), (30, 10)], [(20, 20)]]
    runs = [[SimpleNamespace(front=np.array(front, float))] for front in fronts]
    indicators = Indicators(SimpleNamespace(runs=runs))
    assert indicators.reference_point.tolist() == [32, 54]
    assert np.hstack(indicators.hypervolume) == pytest.approx([0.21, 0.6 * 0.85])
    assert np.hstack(indicators.igd_plus) == pytest.approx([0.5 / 3, (0.5 + 0.25) / 3])


def test_a_report_ranks_fronts_and_a_click_on_a_point_shows_its_schedule(visit):
    shop = fjsp.read("classes/class1-1").replace(name="<b>shop")
    fjsp.bench(shop, ["memetic", "nsga2"], pareto=PARETO, seeds=3, evaluations=40_000, threads=1)
    page = visit(fjsp.write_report("results"))
    memetic, nsga2 = csv_rows(f"results/report/tables/overview-{SLUG}.csv")
    assert (float(memetic["Hypervolume"]) > float(nsga2["Hypervolume"])) == (
        float(memetic["IGD+"]) < float(nsga2["IGD+"])
    )
    assert Path(f"results/report/figures/attainment-1-{SLUG}.pdf").exists()
    (reference,) = csv_rows(f"results/report/tables/reference-points-{SLUG}.csv")

    page.get_by_role("link", name="<b>shop").click()
    points = page.locator("#front .point")
    assert points.count() == int(reference["Points of the joint front"]) > 1
    points.last.click()
    chosen = page.locator("#front .chosen title").text_content()
    assert chosen.startswith(f"Point {points.count()}: makespan ")
    ends = page.eval_on_selector_all("#gantt g", "all => all.map(one => one.details[3] ?? '0')")
    assert f"makespan {max(int(text.split()[-1]) for text in ends)}," in chosen
