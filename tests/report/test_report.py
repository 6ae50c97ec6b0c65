import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from tests.support import CLASSIC_SETS, cli, csv_rows

AWKWARD = "<b>a_1 & 50%$"


def shop(time, name):
    return fjsp.Instance(["m"], [fjsp.Job([fjsp.Operation({"m": time})], due=10**6)], name=name)


def edit_store(*statements):
    with closing(sqlite3.connect("results/results.sqlite")) as store, store:
        for statement in statements:
            store.execute(statement)


def table(name, folder="results"):
    return csv_rows(f"{folder}/report/tables/{name}.csv")


def text_of(page):
    return re.sub(
        r"<(script|style).*?</\1>|<[^>]*>", " ", page.read_text(encoding="utf-8"), flags=re.DOTALL
    )


@pytest.fixture
def known_values():
    """On shop a, spt has 100 and 110, and lpt 120 and 130. On shop b, they have 200 more."""
    fjsp.bench([shop(1, "a"), shop(2, "b")], ["spt", "lpt"], seeds=2, threads=1)
    edit_store(
        """UPDATE runs SET objective = 10 * seed + (
           SELECT 100 + 20 * (algorithm = 'lpt') + 200 * (name = 'b') FROM entries
           JOIN settings ON setting = settings.id JOIN instances ON instance = instances.id
           WHERE entries.series = runs.series)"""
    )


def test_rpd_and_the_other_figures_worked_by_hand(known_values):
    cli("report", "results")
    rpd = {row["Instance"]: (float(row["spt"]), float(row["lpt"])) for row in table("rpd-alpha-1")}
    assert rpd == {
        "a": (5, 25),
        "b": pytest.approx((5 / 3, 25 / 3)),
        "Average": pytest.approx((10 / 3, 50 / 3)),
    }
    first = table("details-alpha-1")[0]
    assert [float(first[key]) for key in ("Best", "Mean", "Std. dev.")] == pytest.approx(
        [100, 105, 50**0.5]
    )
    assert (
        "| a | 1 × 1 | 100 | **5.00** | 25.00 |"
        in Path("results/report/tables/rpd-alpha-1.md").read_text()
    )
    figures = {path.name for path in Path("results/report/figures").iterdir()}
    kinds = ("rpd-by-jobs", "rpd-by-class", "convergence", "spread")
    kinds += ("convergence-in-time", "time-to-target")
    assert figures == {f"{kind}-alpha-1.{suffix}" for kind in kinds for suffix in ("png", "pdf")}


def test_an_unfinished_campaign_is_compared_on_what_is_shared(known_values):
    edit_store("DELETE FROM runs WHERE objective IN (120, 320, 330)")
    assert "3 missing runs" in cli("report", "results").stderr
    assert [(row["Instance"], row["Algorithm"], row["Seeds"]) for row in table("missing")] == [
        ("a", "lpt", "0"),
        ("b", "lpt", "0–1"),
    ]
    (shared, _average) = table("rpd-alpha-1")
    assert (float(shared["spt"]), float(shared["lpt"])) == pytest.approx((0, 100 * 20 / 110))


def test_different_settings_are_never_averaged_and_a_run_in_two_folders_counts_once():
    common = {"instances": "classes/class1-1", "algorithms": "pso", "seeds": 2, "threads": 1}
    fjsp.bench(**common, evaluations=100, alphas=[1, 0.5], out="one")
    fjsp.bench(**common, evaluations=100, out="two")
    fjsp.bench(**common, evaluations=200, out="two")
    fjsp.bench(**common, evaluations=200, params={"social": 1}, out="two")
    cli("report", "one", "two")
    assert [(row["Algorithm"], row["Runs"]) for row in table("overview-alpha-1", "one")] == [
        ("pso (100 evaluations)", "2"),
        ("pso (200 evaluations)", "2"),
        ("pso (social=1.0, 200 evaluations)", "2"),
    ]
    assert len(table("overview-alpha-0_5", "one")) == 1


def test_a_best_value_of_zero_one_algorithm_and_one_seed():
    fjsp.bench(shop(1, "early"), "spt", alphas=0, seeds=1)
    text = text_of(fjsp.write_report("results"))
    assert all(words in text for words in ("RPD is undefined", "one algorithm", "one seed"))
    assert not re.search(r"\b(nan|inf)\b", text, re.IGNORECASE)


@pytest.fixture
def awkward_report():
    names = [AWKWARD, "$x^$ [1] |\\ ~ -- é 日", "=1+1", "</script><script>alert(1)</script>"]
    fjsp.bench(
        [shop(time, name) for time, name in enumerate(names, 1)], ["spt", "lpt"], seeds=2, threads=1
    )
    return fjsp.write_report("results")


def test_names_stay_text_in_the_tables(awkward_report):
    assert {AWKWARD, "'=1+1"} <= {row["Instance"] for row in table("rpd-alpha-1")}
    assert "'=1+1" in {row["instance"] for row in csv_rows("results/runs.csv")}
    assert r"\<b\>a\_1 \& 50%\$" in Path("results/report/tables/rpd-alpha-1.md").read_text()


def test_the_latex_compiles_and_shows_the_names(awkward_report):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex and pdftotext are not both installed")
    folder = awkward_report.parent / "tables"
    subprocess.run(
        ["pdflatex", "-halt-on-error", "tables.tex"],
        cwd=folder,
        check=True,
        stdin=subprocess.DEVNULL,
    )
    assert AWKWARD in subprocess.check_output(["pdftotext", folder / "tables.pdf", "-"], text=True)


def test_the_page_in_a_browser(awkward_report, visit):
    page = visit(awkward_report)
    assert AWKWARD in page.locator("#rpd-alpha-1 td").all_inner_texts()
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 6
    assert any(title.startswith(AWKWARD) for title in page.locator("option").all_inner_texts())
    assert "gpu-fjsp" in page.locator("#provenance").inner_text()


def test_the_page_stays_readable_with_442_instances(public, visit):
    fjsp.bench(CLASSIC_SETS, ["spt", "lpt"], seeds=1, threads=1)
    page = visit(fjsp.write_report("results"))
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate("document.documentElement.scrollHeight") < 6000
    page.locator("#rpd-alpha-1 .filter").fill("brandimarte")
    assert page.locator("#rpd-alpha-1 tbody tr:visible").count() == 15
    titles = page.locator("#chart-choice option").all_inner_texts()
    page.select_option("#chart-choice", label=next(title for title in titles if "mk10" in title))
    assert (len(titles), page.locator("#gantt .operation").count()) == (442, 240)
