import os
import re
import runpy
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import distribution
from pathlib import Path
from types import SimpleNamespace

from click.testing import CliRunner
from packaging.requirements import Requirement

from benchmarks.gpu import kernels
from tests.support import ROOT, wait_until

SCRIPT = ROOT / "scripts/gpu-report"
USERS_PACKAGES = "cupy-cuda12x", "numpy", "numba", "click", "pytest"
TOOLKIT = "nvidia-cuda-nvrtc-cu12", "nvidia-cuda-runtime-cu12"


def python_with_only(*packages):
    """It has those and what they require, and no pip."""
    venv.create("bare", symlinks=True)
    site = Path(sysconfig.get_path("purelib", vars={"base": "bare"}))
    wanted, seen = list(packages), set()
    while wanted:
        if (package := distribution(wanted.pop())).name not in seen:
            seen.add(package.name)
            required = map(Requirement, package.requires or [])
            wanted += [one.name for one in required if not one.marker or one.marker.evaluate()]
            for top in {file.parts[0] for file in package.files} - {"..", *os.listdir(site)}:
                (site / top).symlink_to(package.locate_file(top))
    return Path("bare/bin/python").absolute()


def report_of(python):
    subprocess.run([python, SCRIPT, "--emulated"], check=True)
    report = Path("gpu-report.md").read_text(encoding="utf-8")
    assert report.startswith("# Report from the emulator")
    assert not re.search(r"[0-9] ?µ?s\b|/s\b", report)
    return report


def test_with_only_the_users_packages_it_checks_every_kernel_and_names_what_it_skips(emulated):
    report = report_of(python_with_only(*USERS_PACKAGES, *TOOLKIT))
    assert "Every kernel against the CPU: passed" in report
    assert (report.count("| yes |"), report.count("NO")) == (27, 0)
    assert "Whole runs: skipped\n\nIt needs chardet, loky, pydantic." in report


def test_with_all_packages_it_compares_whole_runs_too(emulated):
    assert report_of(sys.executable).count("the GPU finds the CPU's schedule") == 2


def test_the_emulator_is_never_timed(emulated):
    ended = subprocess.run([sys.executable, SCRIPT], capture_output=True, text=True)
    assert (ended.returncode, "must not be timed" in ended.stderr) == (1, True)
    assert not Path("gpu-report.md").exists()


def test_a_part_that_runs_out_of_time_keeps_its_tracebacks():
    Path("test_slow.py").write_text(
        "import pathlib, time\n"
        "def test_first(): assert 'lost' == 'kept'\n"
        "def test_second(): pathlib.Path(__file__).with_name('begun').touch(); time.sleep(999)"
    )
    report, test = runpy.run_path(str(SCRIPT)), Path("test_slow.py").resolve()
    part = report["Part"]("Tests", 0, report["python"]("-m", "pytest", "--tb=short", str(test)))
    no_plugins = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    up_once_it_has_begun = SimpleNamespace(monotonic=lambda: wait_until(Path("begun").exists))
    report["run"].__globals__["time"] = up_once_it_has_begun
    ending, output = report["run"](part, 0, no_plugins)
    assert (ending, "assert 'lost' == 'kept'" in output) == ("ran out of time", True)


def test_the_measuring_part_reaches_its_last_row(emulated, monkeypatch):
    """In a tiny form, whose figures nobody sees."""
    tiny = {"MEASURED_SHOPS": [(3, 3, 2)], "SLICE_SECONDS": 1e-4, "DECODED_GENES": 99}
    for name, value in tiny.items():
        monkeypatch.setattr(kernels, name, value)
    printed = CliRunner().invoke(kernels.measure, ["--rounds=1"], catch_exceptions=False).stdout
    assert re.findall(r"^\| 9 \| (\w+)", printed, re.M) == ["tabu", "annealing", "decoding"]
