"""Keeps `.venv` in step with pyproject.toml. It needs nothing but Python."""

import ctypes
import hashlib
import json
import os
import subprocess
import sys
import threading
import venv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
CONSTRAINTS = ROOT / "tests/gpu/constraints.txt"
CAPABILITY_MAJOR, CAPABILITY_MINOR = 75, 76
"""The driver's numbers for these attributes."""
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

sys.path.append(str(ROOT))  # for the two modules of the package that need no other


def cuda_extra() -> str | None:
    """The extra that can compile for GPU 0; None without a driver. No context is opened."""
    from gpu_fjsp.devices.toolkits import versions_for

    try:
        driver = ctypes.CDLL("nvcuda.dll" if os.name == "nt" else "libcuda.so.1")
    except OSError:
        return None
    device, major, minor = ctypes.c_int(), ctypes.c_int(), ctypes.c_int()
    failed = (
        driver.cuInit(0)
        or driver.cuDeviceGet(ctypes.byref(device), 0)
        or driver.cuDeviceGetAttribute(ctypes.byref(major), CAPABILITY_MAJOR, device)
        or driver.cuDeviceGetAttribute(ctypes.byref(minor), CAPABILITY_MINOR, device)
    )
    versions = [] if failed else versions_for((major.value, minor.value))
    return f"cuda{min(versions, default=12)}"  # `gpufjsp doctor` explains a GPU that does not work


def prepare(extras: set[str]) -> None:
    """Install the project with these extras, unless that was done since it last changed."""
    if sys.version_info < (3, 11):  # noqa: UP036  (this runs on whatever Python the user has)
        sys.exit("gpu-fjsp needs Python 3.11 or later")
    if any(VENV.glob("lib/*/site-packages/cupy_cuda13x-*")):  # the two must never meet
        extras = {one.replace("cuda12", "cuda13") for one in extras}
    if "cuda13" in extras and any(VENV.glob("lib/*/site-packages/cupy_cuda12x-*")):
        sys.exit(f"This GPU needs CUDA 13, but {VENV} has CUDA 12. Remove that folder.")
    sources = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    state = hashlib.sha256(sources + bytes(ROOT)).hexdigest()
    stamp = VENV / "installed.json"
    done = json.loads(stamp.read_text()) if stamp.exists() and PYTHON.exists() else {}
    if state in done and extras <= set(done[state]):
        return

    print(f"Installing gpu-fjsp into {VENV}", file=sys.stderr)
    constraints = ["--constraint", CONSTRAINTS.relative_to(ROOT)] * ({"dev", "cuda12"} <= extras)
    with signs_of_life():
        if not done:
            venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
        with compiling_kernels():
            project = f".[{','.join(sorted(extras))}]" if extras else "."
            pip_install("--editable", project, *constraints)
    stamp.write_text(json.dumps({state: sorted(extras.union(done.get(state, [])))}))


@contextmanager
def signs_of_life() -> Iterator[None]:
    """On a terminal, a dot each second: pip and the compiler are silent for long."""
    is_over = threading.Event()

    def tick() -> None:
        while sys.stderr.isatty() and not is_over.wait(1):
            print(".", end="", file=sys.stderr, flush=True)

    threading.Thread(target=tick, daemon=True).start()
    try:
        yield
    finally:
        is_over.set()


@contextmanager
def compiling_kernels() -> Iterator[None]:
    """Beside pip, which leaves cores idle. A fetched compiler stays, for later edits."""
    from gpu_fjsp.routines import toolchain

    if not toolchain.system_compiler():
        print(f"There is no C++ compiler; fetching {toolchain.PORTABLE_COMPILER}", file=sys.stderr)
        pip_install(toolchain.PORTABLE_COMPILER)
    with subprocess.Popen([PYTHON, "-m", toolchain.__name__], cwd=ROOT) as compiler:
        yield
    if compiler.returncode:
        sys.exit(1)


def pip_install(*arguments: str | Path) -> None:
    command = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check", *arguments]
    environment = os.environ | {"HATCH_BUILD_NO_HOOKS": "true"}  # the hook would compile too
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr, env=environment):
        sys.exit("The installation failed; pip's messages are above.")


def hand_over(*arguments: str) -> None:
    """Become the environment's Python, so that signals reach it."""
    if os.name == "nt":
        sys.exit(subprocess.call([PYTHON, *arguments]))
    os.execv(PYTHON, [PYTHON, *arguments])
