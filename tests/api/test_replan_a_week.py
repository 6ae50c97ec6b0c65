"""Five days on a floor that does not follow its plans; and reports of every kind at random."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from tests.crowded import tied_shop
from tests.floor import EXPORTS, MACHINES, ORIGIN, Floor

pytestmark = pytest.mark.filterwarnings("ignore::gpu_fjsp.InputWarning")

QUICK = {"evaluations": 200, "threads": 1}


def facts_of(schedule):
    return {(*one, one.operation_name, one.worker) for one in schedule if one.fact}


def assert_holds(shop, result, at, suffix, **options):
    """As a file, it passes the check with its own measures, and another replanning keeps it."""
    fjsp.write_schedule(result.schedule, path := f"plan{suffix}")
    verdict = fjsp.check(shop, fjsp.read_schedule(path, shop), at=at)
    assert verdict.violations == []
    assert verdict.measures.items() <= result.measures.items()
    again = fjsp.replan(shop, path, at, **QUICK | options)
    assert facts_of(result.schedule) <= facts_of(again.schedule)
    return path


def assert_true_to_the_floor(floor, plan):
    now, lines = floor.now, {(line.job, line.operation_name): line for line in plan}
    assert len(lines) == len(plan)
    for task in floor.tasks:
        line = lines.get(task.key)
        if task.end is not None:
            assert line is None or line.end <= now
        elif task.start is not None:
            assert (line.machine, line.worker) == (task.machine, task.worker)
            assert floor.worked(line.machine, now, line.end) == task.left
        elif task.waits_for_a_hold:
            assert line is None
        else:
            assert line.setup_start >= now
            assert floor.worked(line.machine, line.start, line.end) == task.time
            assert not task.earlier or lines.get(task.earlier.key, line).start <= line.start
    for resource in ("machine", "worker"):
        for name in {getattr(line, resource) for line in plan} - {None}:
            own = sorted(line[3:] for line in plan if getattr(line, resource) == name)
            assert all(one[2] <= other[0] for one, other in pairwise(own))
    tasks = {task.key: task for task in floor.tasks}
    for machine in MACHINES:
        family = floor.last_family.get(machine)
        for line in (one for one in plan if one.machine == machine):
            if (task := tasks[line.job, line.operation_name]).start is None:
                paid = floor.worked(machine, line.setup_start, line.start)
                assert paid == floor.changeover(machine, family, task)
                family = task.family


@settings(max_examples=20)
@given(st.integers(0, 9999), st.sampled_from(EXPORTS), st.booleans())
def test_no_work_vanishes_nothing_is_booked_twice_and_every_changeover_is_paid(seed, kind, staffed):
    floor, path = Floor(seed, staffed), None
    options = {"trust": "shop"} if kind == "open rows" else {}
    for day in range(5):
        floor.export(kind)
        shop = fjsp.read("shop.csv", origin=ORIGIN)
        if path is None:
            result = fjsp.solve(shop, **QUICK)
        else:
            freeze = floor.draw.choice([None, "4h"])
            result = fjsp.replan(shop, path, floor.now, freeze=freeze, **QUICK | options)
        assert_true_to_the_floor(floor, result.schedule.operations)
        path = assert_holds(
            shop, result, floor.now, (".csv", ".json", ".xlsx")[(seed + day) % 3], **options
        )
        floor.run_a_day(result.schedule)


def numbered(shop):
    def steps(job):
        return [replace(one, name=one.name or str(at)) for at, one in enumerate(job.operations, 1)]

    return shop.replace(jobs=[replace(job, operations=steps(job)) for job in shop.jobs])


def reported_at_random(shop, plan, at, draw):
    """Each job has come some way, which need not be the plan's. Some reports contradict others."""
    lines, jobs = {line[:2]: line for line in plan}, []
    for job in shop.jobs:
        reached, steps = draw.randint(0, len(job.operations)), []
        for place, step in enumerate(job.operations, 1):
            line, fields = lines[job.name, place], {}
            if place < reached or (place == reached and draw.random() < 0.5):
                status = draw.choice(["done", "done", None])
                times = {"start": line.start, "end": line.end + draw.choice([0, 0, -1, 2])}
                fields = {key: one for key, one in times.items() if line.start <= one}
            elif place == reached:
                status = "running"
                fields = {
                    "start": line.start - draw.choice([0, 3]),
                    "remaining": draw.randint(0, 9),
                }
            else:
                status = draw.choice([None] * 5 + ["open", "open", "not_started", "hold"])
            if status in ("done", "running"):
                fields["machine"] = draw.choice([line.machine] * 3 + [*shop.machines])
                fields["worker"] = line.worker
            given = {key: one for key, one in fields.items() if draw.random() < 0.35}
            progress = status and fjsp.Progress(status, **given)
            steps.append(replace(step, progress=progress))
        jobs.append(replace(job, operations=steps))
    if len(jobs) > 1 and shop.setup_by in (None, "family") and draw.random() < 0.3:
        gone = jobs.pop(draw.randrange(len(jobs))).name
        jobs = [replace(job, after=[one for one in job.after if one != gone]) for job in jobs]
    begin = draw.randint(0, at + 3)
    stop = {draw.choice([*shop.machines, *shop.workers]): [[begin, begin + draw.randint(1, 9)]]}
    return shop.replace(jobs=jobs, breakdowns=shop.breakdowns | stop)


def edited_at_random(plan, shop, draw):
    fjsp.write_schedule(plan, "old.json")
    lines = fjsp.read_schedule("old.json", shop)
    for place, line in enumerate(lines):
        if draw.random() < 0.1:
            later = draw.randint(1, 6)
            line = line._replace(
                **draw.choice([{"end": line.end + later}, {"start": line.start + later}])
            )
        lines[place] = line._replace(pinned=draw.random() < 0.15)
    share = draw.choice([1, 1, 0.8, 0])
    return [line for line in lines if draw.random() < share]


@settings(max_examples=300)
@given(st.integers(0, 99_999))
def test_any_reports_are_refused_as_contradicting_or_give_a_plan_that_holds(seed):
    shop, draw = tied_shop(seed, most_operations=12), random.Random(seed)
    shop = numbered(shop)
    plan = fjsp.decode(shop, fjsp.random_population(shop, 1, seed)[0])
    at = draw.choice([time for line in plan for time in line[3:]]) + draw.randint(0, 1)
    at *= seed % 10 > 0
    lines = edited_at_random(plan, shop, draw)
    today = reported_at_random(shop, plan, at, draw) if seed % 4 else shop
    options = {"trust": draw.choice([None, None, "plan", "shop"]), "algorithm": "spt"}
    try:
        result = fjsp.replan(today, lines, at, freeze=draw.choice([0, 0, 8]), **QUICK | options)
    except fjsp.InputError as refusal:
        causes = "reports contradict each other", "nothing is left to plan"
        assert any(cause in str(refusal) for cause in causes)
    else:
        assert_holds(today, result, at, ".json", **options)
