"""The paper's study, on a few small instances."""

import importlib.util

from click.testing import CliRunner

from tests.support import ROOT


def test_the_study_prints_its_tables(monkeypatch):
    spec = importlib.util.spec_from_file_location("study", ROOT / "scripts/paper_study.py")
    study = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(study)
    monkeypatch.setattr(study, "WORKS", [("example", [1]), ("classes/class[12]-1", [0.5])])

    printed = (
        CliRunner().invoke(study.main, "--seeds 1 --device cpu", catch_exceptions=False).stdout
    )

    assert "| ga | 1.40 | 0.00 | 1 |" in printed  # all find the example's optimum
    assert "| α | Algorithm | class 1 | class 2 | All |" in printed
    assert printed.count("| memetic (default budget) |") == 2
