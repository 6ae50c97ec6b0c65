"""What goes into a paper: chosen settings, the usual table, effects and times."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.report import significance
from gpu_fjsp.report.figures import ranks
from gpu_fjsp.report.tables import effects
from tests.report.test_report import AWKWARD, edit_store, shop, table
from tests.support import cli, write


def test_effects_worked_by_hand():
    assert effects.mean_with_interval(np.array([1.0, 2, 3])) == pytest.approx(
        [2, 2 - 4.302653 / 3**0.5, 2 + 4.302653 / 3**0.5]
    )
    assert effects.chance_of_winning(np.array([1, 3]), np.array([2, 3, 4])) == pytest.approx(
        4.5 / 6
    )
    assert effects.rank_biserial(np.array([0, -1, 2, 3])) == pytest.approx(4 / 6)


def test_the_critical_difference_of_demsars_example():
    assert significance.critical_difference(4, 14) == pytest.approx(1.25, abs=0.005)
    assert ranks.alike_spans([1, 1.5, 2.2, 4], 1) == [(1, 1.5), (1.5, 2.2)]


@pytest.fixture
def three():
    """On shop n, spt has 100 n, lpt 110 n and pso 130 n. Each gets there from 999 n in 2 s."""
    shops = [shop(n, AWKWARD if n == 1 else f"s{n}") for n in range(1, 7)]
    fjsp.bench(shops, ["spt", "lpt", "pso"], seeds=2, evaluations=10, threads=1)
    edit_store(
        """UPDATE runs SET seconds = 4, objective = makespan * (
           SELECT CASE algorithm WHEN 'spt' THEN 100 WHEN 'lpt' THEN 110 ELSE 130 END
           FROM entries JOIN settings ON setting = settings.id
           WHERE entries.series = runs.series)""",
        """UPDATE runs SET details = json_object('trace',
           json_array(json_array(1, 999 * makespan), json_array(2, objective)))""",
    )


def test_one_against_all_and_the_times(three):
    cli("report", "results", "--control", "lpt", "--target", "10%")
    rows = [
        [row[key] for key in ("Other", "RPD above control", "A12", "p (Holm)")]
        for row in table("control-alpha-1")
    ]
    assert rows == [["spt", "-10.0", "0.0", "0.0625"], ["pso", "20.0", "1.0", "0.0625"]]
    times = [list(row.values())[3:] for row in table("times-alpha-1")[:3]]
    assert times == [["2.0", "110.0", "2", "2.0"]] * 2 + [["2.0", "110.0", "0", ""]]
    figures = {
        path.stem.removesuffix("-alpha-1") for path in Path("results/report/figures").iterdir()
    }
    assert figures > {"critical-difference", "time-to-target", "convergence-in-time"}


def test_settings_are_chosen_ordered_and_renamed(three):
    cli("report", "results", "--algorithm", "pso", "--algorithm", "lpt", "--rename", "pso", "P=1")
    first = table("rpd-alpha-1")[0]
    assert (list(first)[3:], float(first["Best found"])) == (["P=1", "lpt"], 110)
    assert "unknown algorithm" in cli("report", "results", "--algorithm", "ga", status=2).stderr
    assert "both be called" in cli("report", "results", "--rename", "pso", "spt", status=2).stderr


def test_a_sweep_is_plotted_and_its_table_fits_a_paper_of_two_columns():
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex and pdftotext are not both installed")
    shops = [shop(100_000 + n, AWKWARD if n == 0 else f"s{n}") for n in range(50)]
    fjsp.bench(shops, "pso", params={"population": [2, 3, 4, 5]}, seeds=1, evaluations=2, threads=1)
    report = fjsp.write_report("results").parent
    assert (report / "figures/sweep-1-population-alpha-1.pdf").exists()
    write(
        "paper.tex",
        r"\documentclass[twocolumn]{article}\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs}"
        r"\begin{document}Text\input{results/report/tables/results-alpha-1}\end{document}",
    )
    log = subprocess.check_output(["pdflatex", "-halt-on-error", "paper"], stdin=subprocess.DEVNULL)
    assert b"Overfull" not in log and b"too large" not in log
    text = subprocess.check_output(["pdftotext", "paper.pdf", "-"], text=True)
    assert all(words in text for words in (AWKWARD, "s49", "population=5"))
