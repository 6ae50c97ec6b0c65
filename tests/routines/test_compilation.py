"""What is compiled on first use, and kept: the C++ libraries, and numba's code."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from gpu_fjsp.routines.jit import compiled_sources
from tests.support import COMMAND, ROOT, copy_product, program

SOLVE = "solve", "example", "--algorithm", "spt"


@pytest.fixture
def clone(monkeypatch):
    """A copy with nothing compiled, in the test's folder, where `python -m` finds it first."""
    copy_product(".")
    monkeypatch.setenv("GPUFJSP_CACHE", str(Path("cache").resolve()))
    monkeypatch.setenv("GPUFJSP_CXXFLAGS", "-O0")


def compiled_by(*arguments):
    return re.findall(r"compiling (\S+);", program(*arguments).stderr)


def zero_16_bytes(path):
    content = path.read_bytes()
    at = re.compile(b"[^\0]{16}").search(content, len(content) // 8).start()
    path.write_bytes(content[:at] + bytes(16) + content[at + 16 :])


def append(path, line):
    with Path(path).open("a", encoding="utf-8") as file:
        print(line, file=file)


def test_help_and_import_load_nothing_heavy():
    script = (
        "import sys, gpu_fjsp; from gpu_fjsp.cli import main\n"
        "main(['bench', '--help'], standalone_mode=False)\n"
        "heavy = {'numba', 'numpy', 'cupy', 'matplotlib', 'pydantic', 'rich'}\n"
        "print(sorted(heavy & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("[]\n")


def test_a_library_serves_a_second_start_unless_it_is_damaged_or_a_header_is_edited(clone):
    first = compiled_by(*SOLVE)
    assert "decode.cu" in first
    assert not any("search" in name for name in first), "spt needs no local search"
    assert compiled_by(*SOLVE) == []
    decoder = next(Path().glob("kernels/built/*/decode*"))
    zero_16_bytes(decoder)
    assert compiled_by(*SOLVE) == ["decode.cu"]
    append("kernels/core/timing.h", "#error this edit was seen")
    assert "this edit was seen" in program(*SOLVE, status=2).stderr


def test_two_processes_may_compile_the_same_library_at_once(clone):
    both = [subprocess.Popen([*COMMAND, *SOLVE]) for _ in range(2)]
    assert [process.wait() for process in both] == [0, 0]
    assert {path.suffix for path in Path("kernels/built").glob("*/*")} == {".so"}


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("CXX", "no-such-compiler", "cannot run the compiler no-such-compiler"),
        ("CXX", "false", "status 1; is CXX a C++ compiler?"),
        ("CXX", "true", "true made no library"),
        ("CXX", '"a', "cannot read CXX"),
        ("GPUFJSP_CXXFLAGS", "-c", "cannot load the kernels"),
    ],
)
def test_a_bad_compiler_is_named(clone, monkeypatch, variable, value, message):
    monkeypatch.setenv(variable, value)
    assert message in program(*SOLVE, status=2).stderr


def test_code_that_is_edited_during_a_run_is_not_kept_as_the_old(clone):
    script = "import gpu_fjsp as fjsp; from gpu_fjsp.routines import toolchain\n"
    script += "toolchain.vector_bits(); print('//', file=open('kernels/decode.cu', 'a'))\n"
    script += "fjsp.solve('example', 'spt')"
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "edited while this program ran" in ended.stderr
    assert not list(Path().glob("kernels/built/*/decode*"))


def test_numbas_cache_serves_a_second_start_and_follows_a_callee(clone):
    def compiles():
        messages = program(*SOLVE, "--backend", "numba").stderr
        return "compiling decode_" in messages or "so compiling" in messages

    assert compiles()
    assert not list(Path().glob("gpu_fjsp/**/*.nbi")), "the package folder may be read-only"
    assert not compiles()
    zero_16_bytes(next(Path().glob("cache/**/*decode*.nbc")))
    assert compiles()
    append("gpu_fjsp/routines/floor.py", "# changed")
    assert compiles()


def test_the_key_of_numbas_cache_covers_every_source_that_it_compiles():
    compiles = re.compile(r"^\s*@(helper|Compiled)|\bCompiled\(|cuda\.threadIdx", re.M)
    sources = (ROOT / "gpu_fjsp").rglob("*.py")
    compiled = {path for path in sources if compiles.search(path.read_text("utf-8"))}
    assert compiled
    assert compiled <= set(compiled_sources())
