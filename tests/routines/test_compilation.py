import os
import pickle
import re
import shutil
import subprocess
import sys

from gpu_fjsp.routines.compilation import compiled_sources
from gpu_fjsp.routines.operators import clone
from tests.support import ROOT, program


def test_help_and_import_load_nothing_heavy():
    script = (
        "import sys, gpu_fjsp; from gpu_fjsp.cli import main\n"
        "main(['bench', '--help'], standalone_mode=False)\n"
        "heavy = {'numba', 'numpy', 'cupy', 'matplotlib', 'pydantic', 'rich'}\n"
        "print(sorted(heavy & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("[]\n")


def test_the_cache_serves_a_second_start_and_follows_the_source(tmp_path):
    shutil.copytree(ROOT / "gpu_fjsp", tmp_path / "gpu_fjsp")  # `python -m` finds it first
    environment = os.environ | {"GPUFJSP_CACHE": str(tmp_path / "cache")}

    def compiles():
        result = program("solve", "example", "--algorithm", "spt", env=environment)
        return "compiling" in result.stderr

    assert compiles()
    assert not list(tmp_path.glob("gpu_fjsp/**/*.nbi")), "the package folder may be read-only"
    assert not list(tmp_path.glob("cache/**/*tabu*")), "spt needs no local search"
    assert not compiles()
    next(tmp_path.glob("cache/**/*lay_tiles*.nbi")).write_bytes(b"damaged")
    assert compiles()
    assert not compiles()
    with (tmp_path / "gpu_fjsp/routines/decode.py").open("a") as callee:
        callee.write("# changed\n")
    script = "from gpu_fjsp.routines.compilation import code_cache; print(*code_cache().iterdir())"
    assert not subprocess.check_output([sys.executable, "-c", script], env=environment).strip()


def test_the_caches_key_covers_every_compiled_source_and_no_other():
    package = ROOT / "gpu_fjsp"
    compiles = re.compile(
        r"^\s*@(routine|Compiled|operator|primitive)|Compiled\(|cuda\.threadIdx", re.M
    )
    covered = set(compiled_sources())
    compiled = {path for path in package.rglob("*.py") if compiles.search(path.read_text("utf-8"))}
    assert compiled <= covered
    # Outside `routines`, only the measures' order is covered without holding compiled code.
    others = {path for path in covered - compiled if not path.is_relative_to(package / "routines")}
    assert others == {package / "model/measures.py"}


def test_an_operator_has_the_same_cache_key_in_every_process():
    """The key holds a pickle of its routine, which must be no more than its name."""
    assert pickle.loads(pickle.dumps(clone.routine)) is clone.routine


def test_of_two_processes_that_miss_the_same_code_one_compiles(tmp_path):
    script = (
        "import logging; logging.basicConfig(level='INFO')\n"
        "from gpu_fjsp.routines.keys import keys_for; print(flush=True); input()\n"
        "keys_for(0, 0, 0, 1)"
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    environment = os.environ | {"GPUFJSP_CACHE": str(tmp_path)}
    both = [
        subprocess.Popen([sys.executable, "-c", script], env=environment, text=True, **pipes)
        for _ in range(2)
    ]
    for process in both:
        process.stdout.readline()
    for process in both:
        print(file=process.stdin, flush=True)
    assert sorted("compiling" in process.communicate()[1] for process in both) == [False, True]
