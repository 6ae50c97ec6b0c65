"""The benchmarks and the tuning, in tiny forms whose figures nobody sees."""

import runpy

from click.testing import CliRunner

import tune
from benchmarks.quality import study
from tests.support import ROOT


def test_the_study_prints_its_tables(monkeypatch):
    monkeypatch.setattr(study, "WORKS", [("example", [1]), ("classes/class[12]-1", [0.5])])

    printed = (
        CliRunner().invoke(study.main, "--seeds 1 --device cpu", catch_exceptions=False).stdout
    )

    assert "| ga | 1.40 | 0.00 | 1 |" in printed  # all find the example's optimum
    assert "| α | Algorithm | class 1 | class 2 | All |" in printed
    assert printed.count("| memetic (default budget) |") == 2


def test_every_benchmark_loads_and_has_its_place_in_the_manual():
    script = runpy.run_path(str(ROOT / "scripts/benchmark"))
    listed = CliRunner().invoke(script["Benchmarks"](), "--help", catch_exceptions=False).stdout
    manual = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/**/*.md"))
    for name in script["BENCHMARKS"]:
        assert (f"  {name}  " in listed, f"benchmark {name}" in manual) == (True, True), name


def test_a_race_drops_a_useless_setting_and_reports_on_other_shops():
    arguments = "classes/class1-* classes/class2-* --param temperature=0.05,1000 --alpha 0"
    printed = CliRunner().invoke(
        tune.main, f"{arguments} --evaluations 60000", catch_exceptions=False
    )
    rounds, report = printed.stdout.split("On the other shops")
    assert (rounds.count("temperature=1000"), "temperature=1000" in report) == (1, False)
    overlap = CliRunner().invoke(tune.main, "classes classes/class1-1 --param focus=0,1")
    assert (overlap.exit_code, "in both sets" in overlap.output) == (2, True)
