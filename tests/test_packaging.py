import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT


def test_an_installed_copy_has_every_file_and_runs_from_any_folder():
    for name in ("gpu_fjsp", "kernels", "instances"):
        shutil.copytree(ROOT / name, f"source/{name}", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, "source")
    wanted = {
        path.relative_to("source").as_posix().removeprefix("gpu_fjsp/")
        for path in Path("source").glob("*/**/*")
        if path.is_file()
    }
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", "site", "./source"], check=True)

    assert [name for name in wanted if not Path("site/gpu_fjsp", name).is_file()] == []
    assert not Path("site/kernels").exists()
    script = "from gpu_fjsp.datasets import catalog, names;"
    script += "print(catalog.BUNDLED, names.read('example'))"
    environment = os.environ | {"PYTHONPATH": str(Path("site").resolve())}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert "site" in Path(printed.split()[0]).parts
    assert "9 operations" in printed
