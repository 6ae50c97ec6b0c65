"""What each line waited for, against the naive decoder's rows."""

from dataclasses import replace

import gpu_fjsp as fjsp
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.checking.timetable import tabulate
from gpu_fjsp.model.checking.waiting import Cause, Waiting
from tests import reference
from tests.crowded import tied_shop

BREAKS = Cause.MACHINE_BREAK, Cause.WORKER_BREAK
OF_THE_JOB = Cause.RELEASE, Cause.PREDECESSOR, Cause.WAIT, Cause.TRANSPORT


def holds(shop, rows, place):
    """All that keeps a row back: a cause, the place of another row, and a time."""
    row = rows[place]
    found = {
        (Cause.NOTHING, None, 0),
        (Cause.RELEASE, None, shop.jobs[row.job].release),
        (Cause.MACHINE_READY, None, shop.ready_times.get(row.machine, 0)),
    }
    for at, earlier in enumerate(rows[:place]):
        if (earlier.job, earlier.step) in reference.predecessors(shop, row.job, row.step):
            left = reference.left_at(shop, earlier)
            travel = shop.transport.get(earlier.machine, {}).get(row.machine, 0)
            cause = Cause.WAIT if left > earlier.end else Cause.PREDECESSOR
            found.add((Cause.TRANSPORT if travel else cause, at, left + travel))
        if earlier.machine == row.machine:
            found.add((Cause.MACHINE, at, earlier.end))
        if earlier.worker == row.worker and all(
            reference.holds_worker(shop, one) for one in (row, earlier)
        ):
            let_go = earlier.end if reference.stays_on(shop, earlier) else earlier.start
            found.add((Cause.WORKER, at, let_go))
    return found


def assert_explained(shop, rows, place, waited):
    row, found = rows[place], holds(shop, rows, place)
    worker = row.worker if reference.holds_worker(shop, row) else None
    arrival = max(time for cause, _, time in found if cause in OF_THE_JOB)
    free = max(time for cause, _, time in found if cause not in OF_THE_JOB)
    assert (waited.prior, waited.other, waited.until) in found
    assert waited.until == (arrival if waited.prior in OF_THE_JOB else free)

    def start(shop, arrival, free):
        return reference.times_of(shop, row.machine, arrival, free, row.setup, row.time, worker)[1]

    alone = (waited.until, 0) if waited.prior in OF_THE_JOB else (0, waited.until)
    assert start(shop, *alone) == row.start

    is_attached = shop.setup_mode == "attached"
    unbroken = max(arrival + row.setup * is_attached, free + row.setup)
    assert waited.cause in (BREAKS if row.start > unbroken else [waited.prior])
    if waited.cause in BREAKS:
        stands = reference.idle_units(
            shop, row.machine if waited.cause is Cause.MACHINE_BREAK else worker
        )
        assert any(map(stands, range(waited.until - row.setup, row.start)))

    idle, _ = reference.idle_in_setup_and_processing(shop, row.machine, worker)
    units = range(arrival, row.start)
    assert waited.ticks == sum(unit < row.setup_start or idle(unit) for unit in units)


def test_each_cause_alone_gives_the_start_of_the_naive_decoder():
    seen = set()
    for seed in range(120):
        shop = tied_shop(seed, most_operations=8)
        for genes in fjsp.random_population(shop, 2, seed):
            schedule = fjsp.decode(shop, genes)
            rows = reference.decode(shop, schedule.chromosome)
            for place, waited in enumerate(Waiting.of(schedule).lines):
                assert_explained(shop, rows, place, waited)
                seen.add(waited.cause)
    assert seen == set(Cause) - {Cause.REPLANNING}


def two_jobs():
    jobs = [fjsp.Job([fjsp.Operation({"saw": 10})], name) for name in ("{a}", "b")]
    return fjsp.Instance(["saw"], jobs)


def test_a_break_does_not_hide_the_queue_before_it():
    waiting = Waiting.of(fjsp.decode(two_jobs().replace(breaks={"saw": [[10, 15]]}), [0, 1]))
    assert waiting.lines[1] == (Cause.MACHINE_BREAK, Cause.MACHINE, 0, 10, 15)
    assert [waiting.spelt(line) for line in (0, 1)] == [
        None,
        "machine saw, busy with {a}/1, then a break of machine saw",
    ]


def test_a_line_that_could_start_sooner_waited_for_nothing():
    shop = two_jobs().replace(breaks={"saw": [[40, 50]]})
    first, second = fjsp.decode(shop, [0, 1])
    lines, _ = tabulate(shop, [second._replace(setup_start=None, start=12.5, end=None), first])
    waited, _ = Waiting(Demands(shop, lines, now=None)).lines
    assert waited == (Cause.NOTHING, Cause.MACHINE, 1, 10, 12.5)


def test_new_work_waits_for_the_replanning():
    shop = two_jobs()
    grown = shop.replace(jobs=[*shop.jobs, replace(shop.jobs[0], name="c")])
    schedule = fjsp.replan(grown, fjsp.decode(shop, [0, 1]), 30, algorithm="spt").schedule
    causes = [waited.cause for waited in Waiting.of(schedule).lines]
    assert causes == [Cause.NOTHING, Cause.MACHINE, Cause.REPLANNING]
