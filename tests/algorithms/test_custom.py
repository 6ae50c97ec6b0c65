import importlib
import json
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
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


def test_a_front_grows_from_one_chromosome_to_several():
    def one_then_five(run):
        for count in (1, 5):
            run.evaluate(fjsp.random_population(run.instance, count, run.rng))

    assert fjsp.solve("classes/class1-1", one_then_five, pareto=["makespan", "late_jobs"]).front


def by_an_evaluator(shop, genes):
    fjsp.Evaluator(shop, "cpu").evaluate(genes.repeat(100, axis=0))


def in_another_thread(shop, genes):
    with ThreadPoolExecutor(1) as thread:
        thread.submit(by_an_evaluator, shop, genes).result()


def by_improving(shop, genes):
    fjsp.Evaluator(shop, "cpu").improve(genes, 99, alpha=0)


def by_solving(shop, genes):
    fjsp.solve(shop, "ais", evaluations=100)


def by_decoding(shop, genes):
    for _ in range(100):
        fjsp.decode(shop, genes[0])


@pytest.mark.parametrize(
    "cost_100", [by_an_evaluator, in_another_thread, by_improving, by_solving, by_decoding]
)
def test_what_it_costs_on_the_side_counts(cost_100):
    def sly(run):
        while True:
            cost_100(run.instance, genes := fjsp.random_population(run.instance, 1, run.rng))
            run.evaluate(genes)

    result = fjsp.solve("classes/class1-1", sly, evaluations=202)
    assert (result.evaluations, result.generations) == (202, 1)
    for limit, spent in ((2, 101), (150, 202)):
        with pytest.warns(fjsp.InputWarning, match="went over its budget"):
            assert fjsp.solve("classes/class1-1", sly, evaluations=limit).evaluations == spent


def test_what_it_found_over_its_budget_is_kept_and_the_report_says_so():
    def greedy(run):
        run.evaluate(fjsp.random_population(run.instance, 1))
        run.evaluate(fjsp.solve(run.instance, "vns", evaluations=500).schedule.chromosome[None])

    with pytest.warns(fjsp.InputWarning, match="went over its budget"):
        (run,) = fjsp.bench("classes/class1-1", greedy, seeds=1, evaluations=9, threads=1).runs()
    assert run["makespan"] == fjsp.solve("classes/class1-1", "vns", evaluations=500).makespan
    caption = fjsp.write_report("results").parent / "tables/results-alpha-1.tex"
    assert "over its budget, with up to 502" in caption.read_text(encoding="utf-8")


def test_numpys_numbers_are_parameters_like_any_other():
    def weighing(run, size=np.int8(3), weights=(1, 2)):  # noqa: B008
        run.evaluate(fjsp.random_population(run.instance, size))

    params = {"size": np.int64(10), "weights": (np.float32(0.5), np.bool_(True))}
    result = fjsp.solve("example", weighing, params=params)
    assert json.dumps(result.parameters) == '{"size": 10, "weights": [0.5, true]}'
    params = {"population": np.int64(4), "exhaustive": np.bool_(False)}
    assert fjsp.solve("example", params=params).parameters["population"] == 4


@pytest.mark.parametrize("argument", ["objective", "pareto", "alpha", "params", "target", "seed"])
@pytest.mark.parametrize("value", [lambda schedule: 0, 1.5j])
def test_an_argument_of_the_wrong_type_gets_a_message(argument, value):
    with pytest.raises(fjsp.InputError):
        fjsp.solve("example", **{argument: value})
