"""Keeps `.venv` in step with pyproject.toml. It needs nothing but Python."""

import ctypes
import hashlib
import json
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
CONSTRAINTS = ROOT / "tests/gpu/constraints.txt"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def has_nvidia_driver() -> bool:
    try:
        ctypes.CDLL("nvcuda.dll" if os.name == "nt" else "libcuda.so.1")
    except OSError:
        return False
    return True


def prepare(extras: set[str]) -> None:
    """Install the project with these extras, unless that was done since it last changed."""
    if sys.version_info < (3, 11):  # noqa: UP036  (this runs on whatever Python the user has)
        sys.exit("gpu-fjsp needs Python 3.11 or later")
    if any(VENV.glob("lib/*/site-packages/cupy_cuda13x-*")):  # the two must never meet
        extras = {one.replace("cuda12", "cuda13") for one in extras}
    sources = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    state, stamp = hashlib.sha256(sources + bytes(ROOT)).hexdigest(), VENV / "installed.json"
    done = json.loads(stamp.read_text()) if stamp.exists() and PYTHON.exists() else {}
    if state in done and extras <= set(done[state]):
        return

    print(f"Installing gpu-fjsp into {VENV}", file=sys.stderr)
    if not done:
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    project = f".[{','.join(sorted(extras))}]" if extras else "."
    command = [PYTHON, "-m", "pip", "install", "--quiet", "--editable", project]
    if {"dev", "cuda12"} <= extras:
        command += ["--constraint", CONSTRAINTS.relative_to(ROOT)]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's messages are above.")
    stamp.write_text(json.dumps({state: sorted(extras.union(done.get(state, [])))}))


def hand_over(*arguments: str) -> None:
    """Become the environment's Python, so that signals reach it."""
    if os.name == "nt":
        sys.exit(subprocess.call([PYTHON, *arguments]))
    os.execv(PYTHON, [PYTHON, *arguments])
