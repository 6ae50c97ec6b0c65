"""A report must not say more, or less, than the runs show."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.report.figures import plots
from gpu_fjsp.report.fronts import figures as front_figures
from gpu_fjsp.report.significance import futility, wilcoxon_pairs
from tests.report.test_report import AWKWARD, edit_store, shop, table, text_of
from tests.support import write


def gives_up(run):
    if run.instance.options["time"][0] > 3 or (run.instance.options["time"][0], run.seed) == (3, 1):
        raise RuntimeError("no schedule")
    run.evaluate(np.array([[0]]))


@pytest.mark.filterwarnings("ignore:the campaign is unfinished")
@pytest.mark.parametrize("goal", [{}, {"pareto": ["makespan", "total_workload"]}], ids=str)
def test_no_schedule_ranks_last(goal):
    """It fails on three shops, and on one seed of a fourth."""
    shops = [shop(time, f"s{time}") for time in range(1, 7)]
    fjsp.bench(shops, ["memetic", "nsga2", gives_up, lambda run: None], seeds=2, threads=1, **goal)
    text = text_of(fjsp.write_report("results"))
    assert "gave no schedule on 4 instances" in text and "No run of &lt;lambda&gt; gave a" in text
    overview, pairs = (
        table(min(Path("results/report/tables").glob(f"{name}*")).stem)
        for name in ("overview", "wilcoxon")
    )
    assert [(row["Runs"], row["Instances solved"]) for row in overview[:3]] == [
        ("6", "6"),
        ("6", "6"),
        ("5", "2"),
    ]
    assert [(row["Wins"], row["Ties"]) for row in pairs] == [("0", "6"), ("4", "2"), ("4", "2")]
    if not goal:
        assert float(overview[2]["Mean rank"]) == pytest.approx((4 * 3 + 2 * 2) / 6)
        assert overview[3]["Instances solved"] == "0"


def test_a_test_that_cannot_succeed_says_so():
    assert "least possible adjusted p is 0.18" in futility(45, 9)
    assert "at least 11 instances" in futility(45, 9)
    assert futility(9, 9) is futility(45, 11) is None
    means = np.arange(1, 10)[:, None] * np.arange(1, 11)
    assert "9 to 0: too few" in wilcoxon_pairs(means, "abcdefghij")[0].sentence
    assert wilcoxon_pairs(means, "abcdefghij", control=3)[0].sentence == (
        "a is better than d (adjusted p = 0.035)."
    )


@pytest.fixture
def drawn(monkeypatch):
    """The figures, by the start of their names."""
    figures, finish = {}, plots.finished

    def keeping(figure, name, *others):
        figures[name] = figure
        return finish(figure, name, *others)

    for module in (plots, front_figures):
        monkeypatch.setattr(module, "finished", keeping)
    return figures


def legend_of(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


def test_ten_settings_on_nine_instances(drawn):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex and pdftotext are not both installed")
    shops = [shop(n, AWKWARD if n == 1 else f"a-long-name/of_instance_{n}") for n in range(1, 10)]
    sweep = {"descent_steps": range(1000, 1008)}
    fjsp.bench(shops, ["vns", "spt"], params=sweep, seeds=2, threads=1)
    edit_store("UPDATE runs SET objective = 100 * objective + series + seed")
    rows = "".join(f'"{one.name}",{n}999\n' for n, one in enumerate(shops, 1))
    fjsp.import_results("results", write("Theirs.csv", "instance,value\n" + rows))
    text = text_of(page := fjsp.write_report("results", target="2%"))
    assert text.index("is better than") < text.index("least possible adjusted p is 0.18")
    assert "do not show a difference" not in text

    assert len(legend_of(drawn["rpd-by-jobs"])) == 10
    assert len(legend_of(drawn["convergence"])) == len(legend_of(drawn["time-to-target"])) == 9
    (swept,) = (figure for name, figure in drawn.items() if name.startswith("sweep"))
    assert (len(legend_of(swept)), swept.axes[0].get_xlabel()) == (8, "Descent steps")
    assert [bars.has_yerr for bars in swept.axes[0].containers] == [True] * 8
    assert drawn["spread"].axes[0].get_yticklabels()[-1].get_text() == "spt"
    axes = drawn["time-to-target"].axes[0]
    assert "2% above the best found" in axes.get_title() and "share" in axes.get_xlabel()
    lines, bars = drawn["rpd-by-jobs"].axes[0].lines, drawn["rpd-by-class"].axes[0].containers
    assert (
        len({line.get_marker() for line in lines})
        == len({one[0].get_hatch() for one in bars})
        == 10
    )

    tables = [path for path in page.parent.glob("tables/*.tex") if path.stem != "tables"]
    write(
        "paper.tex",
        r"\documentclass[twocolumn]{article}\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs}"
        + r"\begin{document}"
        + "".join(rf"See \ref{{tab:{one.stem}}}.\input{{{one}}}\clearpage " for one in tables)
        + r"\end{document}",
    )
    for _ in range(2):
        log = subprocess.check_output(
            ["pdflatex", "-halt-on-error", "paper"], stdin=subprocess.DEVNULL
        )
    assert not re.findall(rb"Overfull.*|too large|undefined|multiply", log)


def test_the_rdi_survives_a_best_of_zero(drawn):
    fjsp.bench(
        [shop(1, "a"), shop(2, "b"), shop(3, "c")], ["spt", "lpt"], alphas=0, seeds=2, threads=1
    )
    edit_store("UPDATE runs SET objective = 30 * (series - 1) + 5 * seed WHERE series IN (1, 2)")
    fjsp.write_report("results")
    found = [(float(row["spt"]), float(row["lpt"])) for row in table("rdi-alpha-0")]
    assert found[:3] == [pytest.approx((250 / 35, 3250 / 35)), (0, 0), (0, 0)]
    assert drawn["rpd-by-jobs"].axes[0].get_ylabel() == "RDI (%)"


def test_an_attainment_surface_has_steps_only_where_they_are_attained(drawn):
    fjsp.bench(
        "classes/class1-1",
        "nsga2",
        pareto=["makespan", "total_workload"],
        seeds=3,
        evaluations=50,
        threads=1,
    )
    point = "json_object('makespan', 1280 + 1020 * (seed > 0), 'total_workload', 3000 - seed)"
    edit_store(
        "DELETE FROM points WHERE place > 0",
        f"UPDATE points SET measures = json_patch(measures, {point})",
    )
    fjsp.write_report("results")
    (axes,) = drawn["attainment-1"].axes
    assert (min(axes.lines[0].get_xdata()), axes.get_ylabel()) == (2300, "Total workload")
