from collections import Counter
from dataclasses import replace

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.datasets import generator
from tests.support import cli

TIES = {"workers": 3, "attendance": "setup", "assemblies": True, "waits": 0.2}


@pytest.mark.parametrize("kind", generator.CLASSES)
def test_a_seed_gives_the_shop_that_it_always_gave(kind):
    assert fjsp.generate(paper_class=kind, seed=10 * kind + 1) == fjsp.read(
        f"classes/class{kind}-1"
    )


def test_ties_leave_the_other_parts_as_they_were_drawn():
    others = {"seed": 3, "transport": True, "breaks": 1, "weights": True, "due_dates": False}
    plain, tied = fjsp.generate(8, 6, 4, **others), fjsp.generate(8, 6, 4, **others, **TIES)
    assert (bool(tied.workers), tied.has_graph, tied.has_waits) == (True, True, True)
    jobs = [
        replace(job, after=(), operations=[fjsp.Operation(one.times) for one in job.operations])
        for job in tied.jobs
    ]
    assert tied.replace(jobs=jobs, workers=(), skills={}, attendance={}) == plain


@pytest.mark.parametrize(("workers", "machines"), [(1, 5), (3, 8), (12, 2)])
def test_every_machine_has_someone_and_everyone_a_machine(workers, machines):
    for seed in range(10):
        shop = fjsp.generate(2, 2, machines, seed=seed, workers=workers)
        assert all(shop.skilled)
        assert (len(shop.skills), shop.attendance) == (workers, {})


def test_assemblies_fork_and_merge_within_jobs_and_join_jobs():
    shop = fjsp.generate(20, 8, 3, assemblies=True)
    before, after, job = shop.precedence.before, shop.precedence.after, shop.operation_job
    is_within = job[before] == job[after]
    for ends in (before, after):
        assert max(Counter(ends[is_within].tolist()).values()) == 2
    assert (job[before] < job[after]).any()
    assert set(range(160)) - set(before[is_within]) == set(shop.first_operation[1:] - 1)


def test_waits_follow_their_share_of_the_operations():
    waits = fjsp.generate(10, 5, 3, waits=0.3, wait_times=(7, 8)).waits
    assert (set(waits), (waits > 0).sum()) == ({0, 7, 8}, 15)


def test_due_dates_allow_for_waits_and_predecessors():
    def step(time, **more):
        return fjsp.Operation({"a": time}, **more)

    frame = fjsp.Job([step(10, wait=100), step(30, after=[]), step(5, after=[1, 2])], "frame")
    gate = fjsp.Job([step(20, wait=7)], after=["frame"])
    shop = fjsp.Instance(["a"], [replace(frame, release=1000), gate])
    dated = fjsp.generate(source=shop, due_dates=True, tightness=0.5, spread=0)
    assert [job.due for job in dated.jobs] == [1100 + 2 * 15, 1107 + 2 * 35]
    for seed in range(10):
        assert fjsp.generate(source=shop, due_dates=True, spread=2, seed=seed).jobs[1].due >= 1107


def test_the_command_adds_them_to_a_new_shop_and_to_an_old_one():
    flags = "--workers", 3, "--attendance", "setup", "--assemblies", "--waits", 0.2
    cli("generate", "--class", 1, *flags, "--out", "new.json")
    cli("generate", "--from", "classes/class1-1", *flags, "--out", "old.json")
    assert fjsp.read("new.json") == fjsp.generate(paper_class=1, **TIES)
    old = fjsp.read("old.json")
    assert (len(old.attendance), old.has_graph, old.has_waits) == (5, True, True)
    assert old.due.tolist() == fjsp.read("classes/class1-1").due.tolist()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"workers": 1.5}, "workers must be a whole number"),
        ({"workers": 10**9}, "exceed the limit"),
        ({"attendance": "setup"}, "attendance needs workers"),
        ({"workers": 2, "attendance": "always"}, "unknown attendance"),
        ({"workers": 2, "attendance": "setup", "setups": False}, "no setups for workers"),
        ({"assemblies": "yes"}, "True or False"),
        ({"waits": 2}, "from 0 to 1"),
        ({"wait_times": (1, 2)}, "wait times need waits"),
        ({"waits": 1, "wait_times": (2, 1)}, "not a range"),
    ],
)
def test_a_wrong_option_is_named(options, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        fjsp.generate(2, 2, 2, **options)


@pytest.mark.parametrize("part", ["workers", "assemblies", "waits"])
def test_a_shop_keeps_the_ties_that_it_has(part):
    with pytest.raises(fjsp.InputError, match=f"has {part} already"):
        fjsp.generate(source=fjsp.generate(5, 5, 2, **TIES), **{part: TIES[part]})
