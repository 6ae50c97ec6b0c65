"""Every example in the manual runs, unless its first line says what it needs."""

import inspect
import os
import re
import runpy
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from gpu_fjsp.cli import main
from gpu_fjsp.formats.registry import FORMATS
from tests.support import ROOT, cli, write

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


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


def test_the_reference_is_the_docstrings_and_explains_every_name_and_parameter():
    reference = runpy.run_path(str(ROOT / "scripts/api_reference.py"))
    assert reference["page"]() == text("docs/reference.md"), "run scripts/api_reference.py"
    things = {name: thing for _, name, thing in reference["public_things"]()}
    assert set(fjsp.__all__) - things.keys() == {"__version__"}
    for name, thing in things.items():
        summary, _, entries = reference["described"](thing)
        assert summary, name
        if callable(thing) and not name.endswith(("Error", "Warning", "Run", "State")):
            assert entries.keys() == inspect.signature(thing).parameters.keys() - {"self"}, name


def test_output_that_the_manual_shows_is_what_the_command_prints():
    pattern = r"^```sh\ngpufjsp ([^\n]*)\n```\n\n```text\n(.*?)^```"
    for page in PAGES:
        for command, shown in re.findall(pattern, text(page), re.DOTALL | re.MULTILINE):
            if command.split()[1] == "shop.json":
                write("shop.json", dict(examples(page))["json"])
            printed = cli(*shlex.split(command)).stdout
            assert re.sub(r"[0-9.]+ s\n", "", printed) == re.sub(r"[0-9.]+ s\n", "", shown)


def test_every_flag_format_and_parameter_is_documented():
    flags = {
        flag for command in main.commands.values() for one in command.params for flag in one.opts
    }
    assert [
        flag for flag in flags if flag[:2] == "--" and flag not in text("docs/commands.md")
    ] == []
    assert [one.name for one in FORMATS if f"`{one.name}`" not in text("docs/formats.md")] == []
    for algorithm in registry.choose([*registry.ALGORITHMS, *registry.PEERS], {}):
        for name in (algorithm.name, *algorithm.parameters):
            assert f"`{name}`" in text("docs/research/algorithms.md") + text(
                "docs/research/parameters.md"
            )
