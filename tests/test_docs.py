"""Every example in the manual runs, unless its first line says what it needs."""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from gpu_fjsp.cli import main
from gpu_fjsp.formats.registry import FORMATS
from tests.support import ROOT, write

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def examples(page):
    blocks = re.findall(r"^```(sh|python|json)\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)
    return [(language, code) for language, code in blocks if not code.startswith("# Needs ")]


@pytest.mark.skipif(sys.platform == "win32", reason="the examples are for a POSIX shell")
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, request, monkeypatch):
    if any("sdst-hudata" in code for _, code in examples(page)):
        request.getfixturevalue("public")
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    for folder in ("scripts", "instances"):
        Path(folder).symlink_to(ROOT / folder)
    program = ""
    for language, code in examples(page):
        if language == "sh":
            code = re.sub(r"(?m)^scripts/test\b.*", "", code)  # it is running now
            if Path(sys.prefix) != ROOT / ".venv":  # do not install a second environment
                code = code.replace("scripts/run", "gpufjsp")
            subprocess.run(["sh", "-ec", code], check=True)
        elif language == "python":
            program += code
        elif '"jobs"' in code:
            assert fjsp.read(write("shop.json", code)).operation_count
    subprocess.run([sys.executable, write("examples.py", program)], check=True)


def test_every_link_leads_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", text(page)):
            assert (page.parent / target).exists(), (page.name, target)


def test_everything_public_is_documented():
    assert [
        name for name in fjsp.__all__ if not re.search(rf"`(fjsp\.)?{name}\b", text("docs/api.md"))
    ] == []
    assert all(getattr(fjsp, name) for name in fjsp.__all__)
    flags = {
        flag for command in main.commands.values() for one in command.params for flag in one.opts
    }
    assert [
        flag for flag in flags if flag[:2] == "--" and flag not in text("docs/commands.md")
    ] == []
    assert [one.name for one in FORMATS if f"`{one.name}`" not in text("docs/formats.md")] == []
    for algorithm in registry.choose(registry.ALGORITHMS, {}):
        for name in (algorithm.name, *algorithm.parameters):
            assert f"`{name}`" in text("docs/algorithms.md")
