import re
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT

COMMAND = [sys.executable, ROOT / "scripts/gpu-report"]


def test_the_report_runs_on_the_emulator_in_a_small_form_with_no_times(emulated):
    subprocess.run([*COMMAND, "--emulated"], check=True)
    report = Path("gpu-report.md").read_text(encoding="utf-8")
    assert report.startswith("# Report from the emulator")
    assert (report.count(": passed"), report.count("the GPU finds the CPU's schedule")) == (2, 2)
    assert not re.search(r"[0-9] ?µ?s\b|/s\b", report)


def test_the_emulator_is_never_timed(emulated):
    ended = subprocess.run(COMMAND, capture_output=True, text=True)
    assert (ended.returncode, "must not be timed" in ended.stderr) == (1, True)
    assert not Path("gpu-report.md").exists()
