import importlib
import sys

import pytest

import gpu_fjsp as fjsp
from tests.support import outcomes, write


def sampling(run, size=64):
    while True:
        run.evaluate(fjsp.random_population(run.instance, size, run.rng))


def test_it_is_seeded_budgeted_and_configured():
    first, again, other = (
        fjsp.solve("classes/class1-1", sampling, evaluations=100, seed=n) for n in (1, 1, 2)
    )
    assert first.schedule == again.schedule != other.schedule
    assert (first.algorithm, first.evaluations, first.parameters) == ("sampling", 100, {"size": 64})
    assert fjsp.solve("example", sampling, generations=2, params={"size": 5}).evaluations == 15


def test_it_gives_the_same_in_worker_processes():
    for threads in (1, 2):
        fjsp.bench(
            "classes/class1-1",
            sampling,
            seeds=4,
            evaluations=200,
            threads=threads,
            out=str(threads),
        )
    assert outcomes("1") == outcomes("2")


SCRIPT = """
import gpu_fjsp as fjsp
import helper_of_mine
SIZE = {size}
def mine(run):  {comment}
    run.evaluate(helper_of_mine.sample(run, SIZE))
"""
HELPER = """
import gpu_fjsp as fjsp
def sample(run, size): return fjsp.random_population(run.instance, size, {})
"""


def test_editing_it_or_what_it_uses_does_not_bring_back_old_runs(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def completed(size=3, comment="", seed=0):
        write("algorithm_of_mine.py", SCRIPT.format(size=size, comment=comment))
        write("helper_of_mine.py", HELPER.format(seed))
        for module in ("algorithm_of_mine", "helper_of_mine"):
            sys.modules.pop(module, None)
        importlib.invalidate_caches()
        return fjsp.bench(
            "example", importlib.import_module("algorithm_of_mine").mine, seeds=1
        ).completed

    assert [completed(), completed(), completed(comment="# no change")] == [1, 0, 0]
    assert [completed(size=4), completed(seed=1)] == [1, 1]


def test_it_must_evaluate_something_and_not_take_our_names():
    def ga(run): ...

    with pytest.raises(fjsp.InputError, match="rename"):
        fjsp.solve("example", ga)
    with pytest.raises(fjsp.InputError, match="without evaluating"):
        fjsp.solve("example", lambda run: None)
