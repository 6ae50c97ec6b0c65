import dataclasses

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.model.replanning.window import Window
from tests.shops import extended, extended_shops, with_power
from tests.support import cli, cli_json

QUICK = {"evaluations": 2000, "threads": 1}
WITHOUT_WORKERS = [name for name in MEASURES if name != "max_worker_load"]


def job(name, *steps, **facts):
    return fjsp.Job([fjsp.Operation(times) for times in steps], name, **facts)


def lines(*rows):
    return [fjsp.ScheduledOperation(*row) for row in rows]


def by_operation(schedule):
    return {line[:2]: line[2:] for line in schedule}


SETUPS = fjsp.Setups({"saw": fjsp.SetupTable([[0, 5], [7, 0]], [2, 3])})
A, B = job("A", {"saw": 40}, {"mill": 10}, due=70), job("B", {"saw": 20, "mill": 50}, due=70)
SHOP = fjsp.Instance(["saw", "mill"], [A, B], SETUPS)
PLAN = lines(("A", 1, "saw", 0, 2, 42), ("A", 2, "mill", 42, 42, 52), ("B", 1, "saw", 42, 47, 67))


def replanned(shop, plan, at, **settings):
    result = fjsp.replan(shop, plan, at, **QUICK | settings)
    assert fjsp.check(shop, result.schedule, at=at).makespan == result.makespan
    return result


def test_a_running_fact_pauses_for_a_break_and_the_rest_goes_round_it():
    result = replanned(SHOP.replace(breakdowns={"saw": [[15, 45]]}), PLAN, at=20)
    assert by_operation(result.schedule) == {
        ("A", 1): ("saw", 0, 2, 72),
        ("B", 1): ("mill", 20, 20, 70),
        ("A", 2): ("mill", 72, 72, 82),
    }
    assert [(one["job"], one["from"], one["to"]) for one in result.changes["moved"]] == [
        ("B", "saw", "mill")
    ]
    assert (result.changes["became_late"], result.measures["moved_operations"]) == (["A"], 1)


def test_a_second_replanning_does_not_count_a_break_again():
    shop = SHOP.replace(breaks={"saw": [[15, 45]]})
    first = replanned(shop, PLAN, at=10)
    assert replanned(shop, first.schedule, at=12).schedule.operations[0] == (
        "A",
        1,
        "saw",
        0,
        2,
        72,
    )


def test_moved_operations_can_be_weighed_and_make_a_front():
    shop = SHOP.replace(breakdowns={"saw": [[15, 45]]})
    assert (
        replanned(shop, PLAN, 20, objective={"makespan": 1, "moved_operations": 99}).makespan == 97
    )
    front = replanned(shop, PLAN, 20, pareto=["moved_operations", "makespan"]).front
    assert [(one.measures["moved_operations"], one.measures["makespan"]) for one in front] == [
        (0, 97),
        (1, 82),
    ]


def test_under_avoid_a_fact_that_meets_a_break_is_planned_anew():
    result = replanned(
        SHOP.replace(breakdowns={"saw": [[15, 45]]}, break_mode="avoid"), PLAN, at=20
    )
    assert by_operation(result.schedule)["A", 1] == ("saw", 45, 47, 87)
    assert [one["job"] for one in result.changes["lost"]] == ["A"]


def test_a_fact_keeps_actual_times_and_a_machine_that_the_shop_does_not_offer():
    actual = lines(("A", 1, "mill", 0, 0.5, 33.25), *PLAN[1:])
    result = replanned(SHOP, actual, at=20.5)
    assert by_operation(result.schedule)["A", 1] == ("mill", 0, 0.5, 33.25)
    assert by_operation(result.schedule)["B", 1] == ("saw", 20.5, 23.5, 43.5)
    assert not fjsp.check(SHOP, result.schedule).feasible


def test_a_job_that_is_gone_holds_its_machine_counts_for_learning_and_leaves_the_start_row():
    table = fjsp.SetupTable([[0, 5], [7, 0]], [2, 3])
    shop = fjsp.Instance(
        ["saw"],
        [job("A", {"saw": 9}), job("B", {"saw": 30})],
        fjsp.Setups({"saw": table}),
        learning=fjsp.Learning(-1),
    )
    plan = lines(
        ("A", 1, "saw", 0, 2, 11), ("X", 1, "saw", 11, 12, 40), ("B", 1, "saw", 40, 45, 55)
    )
    result = fjsp.replan(shop, plan, 20, **QUICK)
    assert result.schedule.operations == lines(plan[0], ("B", 1, "saw", 40, 43, 53))
    assert fjsp.check(shop, result.schedule.operations, at=20).feasible
    with pytest.warns(fjsp.InputWarning, match="only if a job that is gone ran"):
        assert fjsp.check(shop, lines(*result.schedule), at=20).feasible


def test_rows_are_matched_by_name_when_a_finished_operation_has_left_the_shop():
    steps = [
        fjsp.Operation({"saw": time}, name=name) for name, time in (("10", 5), ("20", 6), ("30", 7))
    ]
    shop = fjsp.Instance(["saw"], [fjsp.Job(steps, "A")])
    plan = fjsp.decode(shop, [0, 1, 2])
    result = replanned(shop.replace(jobs=[fjsp.Job(steps[1:], "A")]), plan, at=8)
    assert [(line.operation_name, line.start, line.end) for line in result.schedule] == [
        ("20", 5, 11),
        ("30", 11, 18),
    ]


def test_a_setup_that_began_ahead_of_its_job_stays_with_all_that_it_waits_for():
    setups = fjsp.Setups({"mill": fjsp.SetupTable([[0]], [30])})
    shop = fjsp.Instance(["saw", "mill"], [job("A", {"saw": 20}, {"saw": 15}, {"mill": 4})], setups)
    plan = fjsp.decode(shop, [0, 1, 2])
    assert replanned(shop, plan, at=10).schedule == plan
    late = replanned(shop.replace(breaks={"saw": [[12, 20]]}), plan, at=10)
    assert [line[3:] for line in late.schedule] == [(0, 0, 28), (28, 28, 43), (5, 43, 47)]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            [("A", 1, "lathe", 0, 0, 9), *PLAN[1:]],
            "job 'A', which has begun: unknown machine 'lathe'",
        ),
        ([("A", 1, "saw", 0, 9, 3)], "not in that order"),
        ([PLAN[0], PLAN[0]], "lists operation 1 of job 'A' more than once"),
    ],
)
def test_facts_that_cannot_be_are_refused(rows, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        fjsp.replan(SHOP, lines(*rows), at=20)


@pytest.mark.parametrize("early", [("B", 1, "saw", 10, 15, 35), ("A", 2, "mill", 5, 5, 15)])
def test_a_line_that_cannot_have_run_gives_way(early):
    plan = by_operation(replanned(SHOP, lines(PLAN[0], early), at=20).schedule)
    assert plan["A", 1] == PLAN[0][2:]
    assert plan[early[:2]][1] >= 20


@given(
    extended_shops(),
    st.integers(0, 40),
    st.sampled_from(WITHOUT_WORKERS),
    st.sampled_from(["memetic", "spt"]),
)
def test_in_an_unchanged_shop_the_facts_stay_and_the_result_is_no_worse(
    shop, at, measure, algorithm
):
    shop = with_power(shop, at) if measure == "energy" else shop
    plan = fjsp.decode(shop, fjsp.random_population(shop, 1)[0])
    result = replanned(shop, plan, at, algorithm=algorithm, objective=measure)
    new = by_operation(result.schedule)
    for line in plan:
        assert new[line[:2]] == line[2:] if line.setup_start < at else new[line[:2]][1] >= at
    assert result.objective <= fjsp.check(shop, plan).measures.get(measure, 0)
    assert fjsp.check(shop, result.schedule).measures.items() <= result.measures.items()


@given(
    extended_shops(), st.integers(0, 40), st.integers(0, 99), st.sampled_from(WITHOUT_WORKERS[5:])
)
@pytest.mark.filterwarnings("ignore:the schedule is right only if")
def test_in_a_changed_shop_the_result_passes_the_check(shop, at, seed, measure):
    plan = fjsp.decode(shop, fjsp.random_population(shop, 1)[0])
    window = Window(extended(shop.replace(clock=None), seed, ["transport", "breakdowns", "power"]))
    changed = window.cut_at(max(at // 10, shop.release.min())).whole
    changed = changed.replace(breakdowns={"*": [[at + seed % 5, at + 9]]})
    replanned(changed, plan, at, objective=measure)


def test_start_repairs_a_plan_for_a_changed_shop_and_says_how():
    fjsp.write_schedule(fjsp.as_schedule(SHOP, PLAN), "plan.csv")
    jobs = [job("A", {"saw": 40}, {"saw": 10}), job("rush", {"mill": 5})]
    fjsp.write(SHOP.replace(jobs=jobs), "shop.json")
    said = cli("solve", "shop.json", "--start", "plan.csv", "--evaluations", 1).stderr
    assert "added 1 operation (operation 1 of job 'rush')" in said
    assert "dropped 1 operation (operation 1 of job 'B')" in said
    assert (
        "gave another machine to 1 operation (operation 2 of job 'A', which was on 'mill')" in said
    )
    assert "is for another shop" in cli("solve", "example", "--start", "plan.csv", status=2).stderr


def test_the_command_says_what_moved_and_takes_a_date():
    clock = fjsp.Clock("2027-01-11T06:00")
    fjsp.write(SHOP.replace(breakdowns={"saw": [[15, 45]]}, clock=clock), "shop.json")
    fjsp.write_schedule(fjsp.as_schedule(SHOP, PLAN), "plan.xlsx")
    at = "--at", "2027-01-11 06:20"
    said = " ".join(
        cli("replan", "shop.json", "plan.xlsx", *at, "--out", "new.xlsx").stdout.split()
    )
    assert "moved 1: B/1 saw -> mill became late 1: A" in said
    assert cli_json("check", "shop.json", "new.xlsx", *at)["makespan"] == 82


@pytest.mark.parametrize("at", [4, 11, 13, 14, 15])
def test_a_wait_after_an_early_setup_is_no_setup(at):
    """J's setup on `a` was done at 4. Then J was held up until 10, and `a` had a break until 14."""
    jobs = [
        fjsp.Job([fjsp.Operation({"b": 5}), fjsp.Operation({"a": 5})], "J"),
        fjsp.Job([fjsp.Operation({"b": 1})], "K", release=11),
    ]
    setups = fjsp.Setups({"a": fjsp.SetupTable([[0, 0], [0, 0]], [1, 0])})
    shop = fjsp.Instance(
        ["a", "b"], jobs, setups, breaks={"a": [[10, 14]]}, breakdowns={"b": [[4, 9]]}
    )
    plan = [
        fjsp.ScheduledOperation("J", 1, "b", setup_start=0, start=0, end=10),
        fjsp.ScheduledOperation("J", 2, "a", setup_start=3, start=14, end=19),
        fjsp.ScheduledOperation("K", 1, "b", setup_start=11, start=11, end=12),
    ]
    for found in (fjsp.replan(shop, plan, at), fjsp.check(shop, plan, at=at)):
        assert (found.makespan, found.measures["total_setup_time"]) == (19, 1)
    online = fjsp.solve(shop.replace(breakdowns={"b": [[4.5, 9.5]]}), online=True)
    assert (online.makespan, online.stopped_by) == (19, "finished")


@settings(max_examples=60)
@given(
    st.integers(0, 999),
    st.lists(st.tuples(st.integers(1, 99), st.integers(5, 80)), min_size=4, max_size=4),
)
def test_after_each_of_several_breakdowns_the_measures_are_those_of_a_plain_check(seed, events):
    shop = fjsp.generate(4, 3, 3, seed=seed, power=True)
    shop = shop.replace(setups=dataclasses.replace(shop.setups, mode="anticipatory"))
    plan, at, breakdowns = fjsp.solve(shop, "spt").schedule, 0, {}
    for pause, length in events:
        at += pause
        breakdowns.setdefault(shop.machines[length % 3], []).append([at, at + length])
        shop = shop.replace(breakdowns=breakdowns)
        result = fjsp.replan(shop, plan, at, algorithm="spt")
        plan = result.schedule
        assert fjsp.check(shop, plan).measures.items() <= result.measures.items()
