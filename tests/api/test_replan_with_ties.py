"""Replanning, start plans and online runs in shops with workers, graphs and waits."""

import random
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.model.replanning.cut import Cut
from tests.crowded import false_bounds, rest_of, tied_shop
from tests.support import cli
from tests.ties import with_operations

QUICK = {"evaluations": 300, "threads": 1}
SEEDS = range(60)
MORE_OPERATIONS = 12
"""Where no brute force is needed."""

Step, Job = fjsp.Operation, fjsp.Job


def line(*items, worker=None):
    return fjsp.ScheduledOperation(*items, worker=worker)


def by_operation(schedule):
    return {one[:2]: (*one[2:], one.worker) for one in schedule}


def replanned(shop, plan, at, **settings):
    result = fjsp.replan(shop, plan, at, **QUICK | settings)
    assert fjsp.check(shop, result.schedule, at=at).measures.items() <= result.measures.items()
    return result


def interrupted(seed):
    """A shop, a random plan, a moment at or just after an edge of one of its lines, and a draw."""
    shop, draw = tied_shop(seed, most_operations=MORE_OPERATIONS), random.Random(seed)
    plan = fjsp.decode(shop, fjsp.random_population(shop, 1, seed)[0])
    return shop, plan, draw.choice([t for one in plan for t in one[3:]]) + draw.randint(0, 1), draw


def with_breakdown(shop, draw, begin):
    name, span = (
        draw.choice([*shop.machines, *shop.workers * 2]),
        [begin, begin + draw.randint(1, 9)],
    )
    return shop.replace(breakdowns=shop.breakdowns | {name: [*shop.breakdowns.get(name, []), span]})


def with_events(seed):
    shop, draw = tied_shop(seed, most_operations=MORE_OPERATIONS), random.Random(seed)
    shop = shop.replace(jobs=[replace(job, release=draw.randrange(60)) for job in shop.jobs])
    for _ in range(4):
        shop = with_breakdown(shop, draw, draw.randrange(90))
    return shop, draw


@pytest.mark.parametrize("seed", SEEDS)
def test_in_an_unchanged_shop_the_facts_stay_and_the_result_is_no_worse(seed):
    shop, plan, at, draw = interrupted(seed)
    measure, algorithm = draw.choice(shop.measures), draw.choice(["memetic", "spt"])
    result = replanned(shop, plan, at, algorithm=algorithm, objective=measure)
    new = by_operation(result.schedule)
    for key, old in by_operation(plan).items():
        assert new[key] == old if old[1] < at else new[key][1] >= at
    assert result.objective <= fjsp.check(shop, plan).measures[measure]
    assert fjsp.check(shop, result.schedule).measures.items() <= result.measures.items()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_repaired_plan_of_an_unchanged_shop_is_the_plan(seed):
    shop, plan, at, _ = interrupted(seed)
    cut = Cut(shop, plan, at)
    joined = cut.joined(cut.rest and fjsp.decode(cut.rest, cut.repaired_plan()))
    assert by_operation(joined) == by_operation(plan)


@pytest.mark.parametrize("backend", ["cpp", "numpy", "numba"])
def test_a_schedule_of_the_rest_has_the_measures_of_the_whole(backend):
    cuts = [(shop, Cut(shop, plan, at)) for shop, plan, at, _ in map(interrupted, SEEDS)]
    cuts = [(shop, cut) for shop, cut in cuts if cut.rest]
    assert sum(cut.rest.past.has_loose_ends for _, cut in cuts) > 5
    for shop, cut in cuts:
        population = fjsp.random_population(cut.rest, 3)
        evaluator = fjsp.Evaluator(cut.rest, "cpu", backend, 1, measures=shop.measures)
        found = evaluator.evaluate(population).measures
        for index, chromosome in enumerate(population):
            whole = fjsp.check(shop, cut.joined(fjsp.decode(cut.rest, chromosome)))
            assert {name: found[name][index] for name in shop.measures} == whole.measures


def test_no_bound_of_a_rest_exceeds_brute_force():
    rests = [rest for seed in SEEDS if (rest := rest_of(tied_shop(seed), seed))]
    assert len(rests) > len(SEEDS) / 2
    assert [fault for rest in rests for fault in false_bounds(rest)] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_after_each_of_several_breakdowns_the_plan_passes_a_plain_check(seed):
    shop, plan, at, draw = interrupted(seed)
    for _ in range(3):
        shop = with_breakdown(shop, draw, at + draw.choice([0, 0, 2]))
        result = replanned(shop, plan, at, algorithm="spt", objective=draw.choice(shop.measures))
        assert fjsp.check(shop, result.schedule).violations == []
        plan, at = result.schedule, at + draw.randint(1, 9)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.filterwarnings("ignore:the schedule is right only if")
@pytest.mark.filterwarnings("ignore:the start schedule was repaired")
def test_a_plan_meets_other_workers_waits_and_jobs(seed):
    shop, plan, at, draw = interrupted(seed)

    def change(step):
        times = {name: draw.randint(0, 9) for name in step.times if draw.random() < 0.4}
        return {"times": step.times | times, "wait": draw.choice([step.wait, 0, 7])}

    skills = {name: draw.sample(shop.machines, 1) for name in shop.workers if not shop.clock}
    shop = with_operations(shop, change, skills=skills)
    if shop.job_count > 1 and shop.setup_by in (None, "family"):
        _, *jobs = draw.sample(shop.jobs, shop.job_count)
        names = {job.name for job in jobs}
        shop = shop.replace(jobs=[replace(job, after=sorted(names & {*job.after})) for job in jobs])
    lines = fjsp.replan(shop, plan, at, **QUICK).schedule.operations
    new = by_operation(lines)
    over = {key: old for key, old in by_operation(plan).items() if old[3] < at and key in new}
    assert all(new[key][:4] == old[:4] for key, old in over.items())
    assert all(new[key][4] == old[4] for key, old in over.items() if old[1] < old[2])
    assert fjsp.check(shop, lines, at=at).violations == []
    assert fjsp.check(shop, fjsp.solve(shop, start=plan, **QUICK).schedule).feasible


@pytest.mark.parametrize("seed", SEEDS[:30])
def test_an_online_run_passes_the_check_and_forgets_only_what_changes_no_cost(seed):
    shop, draw = with_events(seed)
    measure = draw.choice(shop.measures[-4:] if seed % 2 else shop.measures)

    def history():
        costs = []

        def sampling(run):
            costs.append(run.evaluate(fjsp.random_population(run.instance, 3, run.rng)).tolist())

        result = fjsp.solve(shop, sampling, online=True, objective=measure)
        assert fjsp.check(shop, result.schedule).measures == result.measures
        return costs, by_operation(result.schedule)

    with mock.patch.object(Cut, "settled", lambda cut, _: (np.array([], int), cut.whole.past)):
        remembering = history()
    assert history() == remembering


MANNED = fjsp.Instance(
    ["saw", "mill"],
    [Job([Step({"saw": 40})], "A"), Job([Step({"mill": 10})], "B", due=55)],
    workers=["ann", "bob"],
    skills={"ann": ["saw", "mill"]},
)
MANNED_PLAN = [
    line("A", 1, "saw", 0, 0, 40, worker="ann"),
    line("B", 1, "mill", 40, 40, 50, worker="ann"),
]


def test_a_fact_pauses_for_its_workers_break_and_holds_the_worker():
    result = replanned(MANNED.replace(breakdowns={"ann": [[25, 35]]}), MANNED_PLAN, at=20)
    assert by_operation(result.schedule) == {
        ("A", 1): ("saw", 0, 0, 50, "ann"),
        ("B", 1): ("mill", 50, 50, 60, "ann"),
    }
    assert (result.measures["max_worker_load"], result.changes["became_late"]) == (50, ["B"])


def test_a_fact_keeps_a_worker_that_the_shop_does_not_offer_and_a_change_is_told():
    shop = MANNED.replace(skills={"bob": ["saw", "mill"]})
    result = replanned(shop, MANNED_PLAN, at=20)
    assert by_operation(result.schedule) == {
        ("A", 1): ("saw", 0, 0, 40, "ann"),
        ("B", 1): ("mill", 20, 20, 30, "bob"),
    }
    assert result.changes["moved"] == []
    assert [(one["job"], one["from"], one["to"]) for one in result.changes["reassigned"]] == [
        ("B", "ann", "bob")
    ]
    fjsp.write(shop, "shop.json")
    fjsp.write_schedule(fjsp.as_schedule(MANNED, MANNED_PLAN), "plan.json")
    said = " ".join(cli("replan", "shop.json", "plan.json", "--at", 20).stdout.split())
    assert "reassigned 1: B/1 ann -> bob" in said


def test_a_fact_that_names_no_worker_holds_none():
    plan = [one._replace(worker=None) for one in MANNED_PLAN]
    with pytest.warns(fjsp.InputWarning, match="is running, but names no worker"):
        schedule = replanned(MANNED, plan, at=20).schedule
    assert by_operation(schedule) == {
        ("A", 1): ("saw", 0, 0, 40, None),
        ("B", 1): ("mill", 20, 20, 30, "ann"),
    }


def test_a_job_that_is_gone_holds_its_worker():
    result = replanned(MANNED.replace(jobs=MANNED.jobs[1:]), MANNED_PLAN, at=20)
    assert by_operation(result.schedule) == {("B", 1): ("mill", 40, 40, 50, "ann")}


def test_start_says_who_was_replaced():
    shop = MANNED.replace(skills={"ann": ["saw"], "bob": ["mill"]})
    said = r"gave another worker to 1 operation \(operation 1 of job 'B', which had 'ann'\)"
    with pytest.warns(fjsp.InputWarning, match=said):
        assert fjsp.solve(shop, start=MANNED_PLAN, **QUICK).makespan == 40


def test_a_line_gives_way_to_one_that_holds_its_worker():
    plan = [MANNED_PLAN[0], line("B", 1, "mill", 10, 10, 20, worker="ann")]
    assert replanned(MANNED, plan, at=20).schedule.operations == MANNED_PLAN


def test_a_fact_with_an_unknown_worker_is_refused():
    plan = [MANNED_PLAN[0], line("B", 1, "mill", 10, 10, 20, worker="eve")]
    with pytest.raises(fjsp.InputError, match="job 'B', which has begun: unknown worker 'eve'"):
        fjsp.replan(MANNED, plan, at=20)


FRAME = [
    Step({"saw": 10}, name="10", wait=30),
    Step({"mill": 20}, name="20", after=[]),
    Step({"saw": 5, "mill": 5}, name="30", after=["10", "20"], wait=2),
]
ASSEMBLY = fjsp.Instance(
    ["saw", "mill"],
    [Job(FRAME, "frame", due=51), Job([Step({"saw": 1})], "gate", after=["frame"])],
    transport={"saw": {"mill": 3}, "mill": {"saw": 25}},
)
ASSEMBLY_PLAN = [
    line("frame", 1, "saw", 0, 0, 10),
    line("frame", 2, "mill", 0, 0, 20),
    line("frame", 3, "mill", 43, 43, 48),
    line("gate", 1, "saw", 75, 75, 76),
]


def test_each_branch_that_is_done_arrives_after_its_own_wait_and_transport():
    assert Cut(ASSEMBLY, ASSEMBLY_PLAN, 30).rest.past.arrivals.tolist() == [45, 43, 0]
    result = replanned(ASSEMBLY, ASSEMBLY_PLAN, at=30)
    assert [one[2:] for one in result.schedule][2:] == [("saw", 45, 45, 50), ("saw", 52, 52, 53)]
    assert result.changes["became_late"] == ["frame"]


def test_a_line_that_came_before_another_jobs_end_is_planned_anew():
    plan = [*ASSEMBLY_PLAN[:3], line("gate", 1, "saw", 12, 12, 13)]
    result = replanned(ASSEMBLY, plan, at=30)
    assert (result.makespan, [one["job"] for one in result.changes["overdue"]]) == (53, ["gate"])


def test_a_wait_that_a_fact_cut_short_holds_up_nothing_but_the_completion():
    steps = [Step({"saw": 5}, wait=100), Step({"saw": 5}), Step({"saw": 5})]
    plan = [line("1", 1, "saw", 0, 0, 5), line("1", 2, "saw", 6, 6, 11)]
    result = replanned(fjsp.Instance(["saw"], [Job(steps)]), plan, at=8)
    assert (result.schedule.operations[-1].end, result.makespan) == (16, 105)


def test_a_begun_setup_keeps_the_jobs_and_the_workers_that_it_waits_for():
    jobs = [
        Job([Step({"drill": {"ann": 10}})], "other", release=5),
        Job([Step({"saw": {"ann": 10}})], "part"),
        Job([Step({"oven": 4})], "assembly", after=["part"]),
    ]
    setups = fjsp.Setups({"oven": fjsp.SetupTable(initial=[0, 0, 24])})
    shop = fjsp.Instance(["drill", "saw", "oven"], jobs, setups, workers=["ann"])
    plan = fjsp.decode(shop, [0, 1, 2])
    late = replanned(shop.replace(breakdowns={"ann": [[2, 8]]}), plan, at=2)
    assert [one[3:] for one in late.schedule] == [(8, 8, 18), (18, 18, 28), (1, 28, 32)]


def test_online_a_job_is_known_with_those_that_it_waits_for_and_a_workers_breakdown_is_an_event():
    seen = []

    def in_order(run):
        seen.append((int(run.instance.past.now), run.instance.job_names))
        run.evaluate(fjsp.random_population(run.instance, 1))

    jobs = [
        Job([Step({"saw": 5}, wait=100)], "early"),
        Job([Step({"saw": 5})], "filler", release=10),
        Job([Step({"saw": 5})], "late", release=30),
        Job([Step({"saw": 5})], "assembly", release=20, after=["early", "late"]),
    ]
    shop = fjsp.Instance(
        ["saw"], jobs, workers=["ann"], skills={"ann": ["saw"]}, breakdowns={"ann": [[104, 110]]}
    )
    jobs_seen = [(0, ("early",)), (10, ("filler",)), (30, ("late", "assembly"))]
    assert fjsp.solve(shop, in_order, online=True).makespan == 115
    assert seen[:4] == [*jobs_seen, (104, ("assembly",))]
