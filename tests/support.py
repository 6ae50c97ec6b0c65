"""Running the command as a user would."""

import csv
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

from click.testing import CliRunner

import gpu_fjsp as fjsp
from gpu_fjsp.cli import main
from gpu_fjsp.datasets import catalog

ROOT = Path(__file__).parents[1]
CACHE = ROOT / ".cache"
CLAIMS = ROOT / "tests/samples/claims"
OF_ANY_SCHEDULE = fjsp.Instance(["a"], [fjsp.Job([fjsp.Operation({"a": 1})])]).measures
"""The measures that need neither an old plan nor power."""
SEARCHING = {"exhaustive": False}
"""Parameters that make `memetic` search a shop whose schedules it could all cost."""
LATER_SETS = ("large-jsp", "naderi", "workers", "graphs")
CLASSIC_SETS = [name for name in catalog.public_sets() if name not in LATER_SETS]
COMMAND = [sys.executable, "-m", "gpu_fjsp"]


def cli(*arguments, status=0):
    """In this process."""
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def cli_json(*arguments, status=0):
    return json.loads(cli(*arguments, "--json", status=status).stdout)


def program(*arguments, status=0, **options):
    """In a process of its own."""
    command = [*COMMAND, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert result.returncode == status, result.stderr
    return result


def write(name, text):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def copy_product(folder):
    """With nothing compiled."""
    unwanted = shutil.ignore_patterns("built")
    for name in ("gpu_fjsp", "kernels", "instances"):
        shutil.copytree(ROOT / name, Path(folder, name), ignore=unwanted)


def csv_rows(path):
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def outcomes(folder):
    """What must not depend on where or how a campaign ran, down to each schedule."""
    from gpu_fjsp.campaign.store.reader import open_reader

    columns = ("objective", "evaluations", "convergence", "schedule")
    with open_reader(Path(folder)) as reader:
        return {
            (entry.instance.name, entry.setting.algorithm, entry.setting.alpha, run[0]): run[1:]
            for entry in reader.entries()
            for run in reader.runs(entry, columns)
        }


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found
