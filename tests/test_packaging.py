"""Each way to install the package runs `bench` outside the clone, and compiles no C++ then."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gpu_fjsp.routines.toolchain import ALL_VECTOR_BITS
from tests.support import ROOT, copy_product, csv_rows, program

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir"]


def run(*command, **options):
    subprocess.run(command, check=True, **options)


def git_url():
    author = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for command in (["init", "-q"], ["add", "."], [*author, "commit", "-qm", "Copy"]):
        run("git", *command, cwd="source")
    return f"git+{Path('source').resolve().as_uri()}"


def source_package():
    run(sys.executable, "-m", "hatchling", "build", "--target", "sdist", cwd="source")
    return next(Path().glob("source/dist/*.tar.gz"))


def wheel():
    run(*PIP, "wheel", *OFFLINE, "./source")
    return next(Path().glob("*.whl"))


@pytest.mark.parametrize("package", [git_url, source_package, wheel])
def test_an_installed_copy_has_every_file_and_runs_bench(package, monkeypatch):
    monkeypatch.setenv("GPUFJSP_CXXFLAGS", "-O0")  # it compiles in a third of the time
    copy_product("source")
    wanted = {
        path.relative_to("source").as_posix().removeprefix("gpu_fjsp/")
        for path in Path("source").glob("*/**/*")
        if path.is_file() and path.suffix != ".pyc"
    }
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, "source")
    run(*PIP, "install", *OFFLINE, "--target", "site", package())
    shutil.rmtree("source")

    missing = [name for name in wanted if not Path("site/gpu_fjsp", name).is_file()]
    assert missing == ["kernels/wheel_hook.py"]
    assert not Path("site/kernels").exists()
    libraries = list(Path().glob("site/gpu_fjsp/kernels/built/*/tabu-*"))
    assert {int(path.name.split(".")[0].split("-")[-1]) for path in libraries} == set(
        ALL_VECTOR_BITS
    )

    installed = os.environ | {"PYTHONPATH": str(Path("site").resolve()), "CXX": "no-compiler"}
    script = "import gpu_fjsp; print(gpu_fjsp.__file__)"
    found = subprocess.check_output([sys.executable, "-c", script], env=installed, text=True)
    assert "site" in Path(found).parts
    settings = "--algorithm", "ts", "--seeds", 1, "--evaluations", 2000
    program("bench", "classes/class1-1", *settings, env=installed)
    assert len(csv_rows("results/runs.csv")) == 1
