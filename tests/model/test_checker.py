import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp import Instance, Job, Operation, Setups, SetupTable
from gpu_fjsp import ScheduledOperation as Line
from tests import reference
from tests.shops import FIGURE_2, shops


@pytest.mark.parametrize(
    ("row", "change", "violation"),
    [
        (0, {"job": "9"}, "the instance has no job '9'"),
        (0, {"operation": 4}, "job '1' has no operation 4"),
        (0, {"operation": 2}, "operation 2 of job '1' is listed more than once"),
        (0, {"job": "9"}, "operation 1 of job '1' is missing"),
        (0, {"machine": "M2"}, "cannot run on machine 'M2'"),
        (8, {"end": 32}, "runs for 5 on machine 'M1', but takes 4 there"),
        (8, {"setup_start": 25}, "needs a setup of 3, but has 2"),
        (8, {"setup_start": 23}, "starts its attached setup at 23, before the job arrives at 24"),
        (
            8,
            {"setup_start": 20, "start": 23, "end": 27},
            "starts at 23, before its operation 2 ends at 24",
        ),
        (
            0,
            {"setup_start": None, "start": 3, "end": 8},
            "setup of 4 at -1, before machine 'M3' is ready at 0",
        ),
        (
            6,
            {"setup_start": 10, "start": 13, "end": 16},
            "before machine 'M2' finishes operation 2 of job '2' at 14",
        ),
        (0, {"start": float("nan")}, "not a finite number"),
    ],
)
def test_each_violation_is_named(row, change, violation):
    shop = fjsp.read("example")
    lines = fjsp.decode(shop, FIGURE_2).operations
    lines[row] = lines[row]._replace(**change)
    verdict = fjsp.check(shop, lines)
    assert any(violation in found for found in verdict.violations), verdict.violations
    assert verdict.makespan is None


@given(shops())
def test_a_decoded_schedule_passes_and_no_operation_can_start_earlier(shop):
    (genes,) = fjsp.random_population(shop, 1)
    lines = fjsp.decode(shop, genes).operations
    verdict = fjsp.check(shop, lines)
    assert (verdict.makespan, verdict.total_tardiness) == reference.costs(
        shop, reference.decode(shop, genes)
    )
    for row, line in enumerate(lines):
        early = Line(*line[:3], None, line.start - 0.5, None)
        if shop.options["time"].all():  # else half a unit earlier may be another order
            assert not fjsp.check(shop, [*lines[:row], early, *lines[row + 1 :]]).feasible


def chain_of_setups():
    """Through the zero-time job 2, the way from job 1 to job 3 takes 7; directly it takes 1."""
    jobs = [Job([Operation({"m": time})]) for time in (1, 0, 1)]
    table = SetupTable([[0, 3, 1], [0, 0, 4], [0, 0, 0]], initial=[2, 50, 50])
    return Instance(["m", "idle"], jobs, Setups({"m": table}))


def test_a_zero_time_operation_has_its_setups_and_only_the_first_has_the_start_row():
    shop = chain_of_setups()
    assert [line[3:] for line in fjsp.decode(shop, [0, 1, 2])] == [
        (0, 2, 3),
        (3, 6, 6),
        (6, 10, 11),
    ]
    skipping = [
        Line(job, 1, "m", None, start, None) for job, start in (("1", 2), ("2", 6), ("3", 6))
    ]
    assert (
        "operation 1 of job '3' starts its setup of 4" in fjsp.check(shop, skipping).violations[0]
    )


def test_tied_lines_run_in_the_listed_order():
    jobs = [Job([Operation({"m": 0})])] * 2
    shop = Instance(["m"], jobs, Setups({"m": SetupTable([[0, 0], [5, 0]])}))
    lines = [Line(job, 1, "m", 0, 0, 0) for job in "12"]
    assert fjsp.check(shop, lines).feasible
    assert not fjsp.check(shop, lines[::-1]).feasible


def test_tied_lines_cannot_wait_for_each_other():
    shop = Instance(["m"], [Job([Operation({"m": 0})] * 2)])
    assert (
        "waits for itself"
        in fjsp.check(shop, [Line("1", n, "m", 0, 0, 0) for n in (2, 1)]).violations[0]
    )


def test_another_solvers_float_noise_is_no_violation():
    shop = Instance(["m"], [Job([Operation({"m": 0.1}), Operation({"m": 0.2})])])
    lines = [Line("1", 1, "m", None, 0, 0.1), Line("1", 2, "m", None, 0.1, 0.1 + 0.2)]
    assert fjsp.check(shop, lines).makespan == 0.3


def test_a_long_operation_is_blamed_for_every_line_that_it_covers():
    jobs = [Job([Operation({"m": time})]) for time in (9, 1, 1)]
    lines = [Line(job, 1, "m", None, start, None) for job, start in (("1", 0), ("2", 2), ("3", 5))]
    assert fjsp.check(Instance(["m"], jobs), lines).violations == [
        f"operation 1 of job '{job}' starts at {start}, "
        "before machine 'm' finishes operation 1 of job '1' at 9"
        for job, start in (("2", 2), ("3", 5))
    ]


@given(shops(), st.integers(0, 99), st.integers(-3, 3), st.booleans())
def test_a_schedule_is_judged_like_its_lines(shop, row, shift, repeat_a_gene):
    schedule = fjsp.decode(shop, fjsp.random_population(shop, 1)[0])
    schedule.starts[row % len(schedule)] += shift
    if repeat_a_gene:
        schedule.chromosome[row % len(schedule)] = schedule.chromosome[0]
    assert fjsp.check(shop, schedule, 0.5) == fjsp.check(shop, schedule.operations, 0.5)
