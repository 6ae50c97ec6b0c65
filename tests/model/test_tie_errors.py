"""What is refused in a shop with workers, graphs or waits, and in its schedules."""

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.model import limits

Step, Job = fjsp.Operation, fjsp.Job
STAFF = {"workers": ["Ann", "Bob"], "skills": {"Ann": ["saw"], "Bob": ["saw", "mill"]}}


def shop_of(*operations, jobs=(), **parts):
    return fjsp.Instance(["saw", "mill"], [Job(operations, "A"), *jobs], **parts)


def sawing(**fields):
    return Step({"saw": 1}, **fields)


@pytest.mark.parametrize(
    ("operations", "parts", "message"),
    [
        ([sawing(after=[2]), sawing()], {}, "cycle: operation 1 of job 'A' → operation 2 of job"),
        ([sawing(after=[1])], {}, "cycle: operation 1 of job 'A' → operation 1 of job 'A'"),
        ([sawing()], {"jobs": [Job([sawing()], "B", after=["B"])]}, "cycle: job 'B' → job 'B'"),
        ([sawing()], {"jobs": [Job([sawing()], "B", after=["C"])]}, "job 'B'.*unknown job 'C'"),
        ([sawing(), sawing(after=[3])], {}, "operation 2 of job 'A': unknown predecessor 3"),
        ([sawing(), sawing(after=["cut"])], {}, "operation 2 of job 'A'.*predecessor 'cut'"),
        ([sawing(name="10"), sawing(after=[10])], {}, 'for the one of that name, write "10"'),
        ([sawing(wait=-1)], {}, "operation 1.*wait"),
        ([Step({"saw": {"Cy": 1}})], STAFF, "operation 1.*unknown worker 'Cy'"),
        ([Step({"saw": {}})], STAFF, "operation 1.*nobody may do it on machine 'saw'"),
        ([sawing()], STAFF | {"skills": {"Cy": ["saw"]}}, "skills: unknown worker 'Cy'"),
        ([sawing()], STAFF | {"skills": {"Ann": ["oven"]}}, "'Ann': unknown machine 'oven'"),
        ([sawing()], STAFF | {"attendance": {"saw": "always"}}, "'saw': unknown attendance"),
        ([sawing()], {"attendance": {"saw": "setup"}}, "the shop has no workers"),
        ([sawing()], {"workers": ["Ann", "Ann"]}, "2 workers are named 'Ann'"),
        ([sawing(wait=2**31 - 1)], {}, "a schedule could end at 2,147,483,648"),
    ],
)
def test_a_faulty_shop_is_refused_by_its_place(operations, parts, message):
    with pytest.raises(fjsp.InputError, match=message):
        shop_of(*operations, **parts)


def too_many_workers():
    return shop_of(sawing(), workers=list(map(str, range(limits.WORKERS.most + 1))))


def too_many_options():
    names = list(map(str, range(limits.WORKERS.most)))
    count = limits.OPTIONS_WITH_WORKERS.most // len(names) + 1
    return shop_of(*[sawing()] * count, workers=names, skills=dict.fromkeys(names, "saw"))


def too_many_arcs():
    side_by_side = [sawing(after=[])] * (int(limits.ARCS.most**0.5) + 1)
    return shop_of(*side_by_side, jobs=[Job(side_by_side, after=["A"])])


@pytest.mark.parametrize("build", [too_many_workers, too_many_options, too_many_arcs])
def test_a_shop_past_a_limit_is_refused(build):
    with pytest.raises(fjsp.InputError, match="exceed the limit"):
        build()


SHOP = fjsp.Instance(
    ["saw", "mill", "oven"],
    [
        Job(
            [
                Step({"saw": 4}),
                Step({"mill": {"Bob": 3}}, after=[]),
                Step({"oven": 5}, after=[1, 2], wait=6),
            ],
            "A",
        ),
        Job([Step({"saw": 2})], "B", after=["A"]),
        Job([Step({"oven": 1})], "C"),
    ],
    fjsp.Setups({"oven": fjsp.SetupTable([[2] * 3] * 3, [2] * 3)}),
    workers=["Ann", "Bob"],
    skills={"Ann": ["saw"], "Bob": ["saw", "oven"]},
    attendance={"oven": "setup"},
    breaks={"Ann": [[30, 40]]},
)
PLAN = {
    ("A", 1): ("saw", 0, 0, 4, "Ann"),
    ("A", 2): ("mill", 0, 0, 3, "Bob"),
    ("A", 3): ("oven", 3, 5, 10, "Bob"),
    ("B", 1): ("saw", 16, 16, 18, "Ann"),
    ("C", 1): ("oven", 10, 12, 13, "Bob"),
}


def violations(changes):
    lines = [
        fjsp.ScheduledOperation(*key, *line[:4], worker=line[4])
        for key, line in (PLAN | changes).items()
    ]
    return [str(one) for one in fjsp.check(SHOP, lines).violations]


def test_a_setter_is_free_while_the_machine_runs():
    assert violations({}) == []
    later = {("A", 1): ("saw", 5, 5, 9, "Bob"), ("C", 1): ("oven", 3, 5, 6, "Bob")}
    later |= {("A", 3): ("oven", 9, 11, 16, "Bob"), ("B", 1): ("saw", 22, 22, 24, "Ann")}
    assert violations(later) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({("A", 1): ("saw", 0, 0, 4, "Bob")}, ["Bob"]),
        ({("A", 3): ("oven", 2, 4, 9, "Bob")}, ["Bob", "job 'A'"]),
        ({("A", 2): ("mill", 4, 4, 7, "Ann")}, ["Ann", "operation 2"]),
        ({("A", 1): ("saw", 0, 0, 4, None)}, ["worker", "operation 1"]),
        ({("A", 3): ("oven", 3, 5, 10, None)}, ["worker", "operation 3"]),
        ({("A", 1): ("saw", 0, 0, 4, "Cy")}, ["Cy"]),
        ({("A", 1): ("saw", 2, 2, 6, "Ann")}, ["operation 3", "operation 1"]),
        ({("B", 1): ("saw", 4, 4, 6, "Ann")}, ["job 'B'", "job 'A'"]),
        ({("B", 1): ("saw", 15, 15, 17, "Ann")}, ["job 'B'", "wait"]),
        ({("B", 1): ("saw", 29, 29, 31, "Ann")}, ["job 'B'", "runs for 1", "breaks do not count"]),
        ({("B", 1): ("saw", 33, 33, 35, "Ann")}, ["job 'B'", "break"]),
    ],
    ids=[
        *("a worker twice", "a setter twice", "no skill", "no operator", "no setter", "a stranger"),
        *("a merge", "an assembly", "a wait", "through a break", "in a break"),
    ],
)
def test_the_checker_rejects_each_kind_of_violation(changes, words):
    assert any(all(word in one for word in words) for one in violations(changes)), violations(
        changes
    )


def test_every_predecessor_that_a_merge_overlaps_is_named():
    found = violations({("A", 3): ("oven", 0, 2, 7, "Bob")})
    assert [step for step in "12" if any(f"its operation {step} ends" in one for one in found)] == [
        *"12"
    ]


def test_an_early_setup_of_no_length_holds_nobody_in_a_schedule_either():
    staff = {"workers": ["Ann"], "skills": {"Ann": ["*"]}, "attendance": {"mill": "setup"}}
    shop = shop_of(Step({"saw": 9}), jobs=[Job([Step({"mill": 1})], "B")], **staff)
    lines = [
        fjsp.ScheduledOperation("A", 1, "saw", 0, 0, 9, worker="Ann"),
        fjsp.ScheduledOperation("B", 1, "mill", 2, 5, 6),
    ]
    assert fjsp.check(shop, fjsp.as_schedule(shop, lines)).makespan == 9


def test_a_plan_for_jobs_that_branch_must_number_its_operations(tmp_path):
    (path := tmp_path / "plan.csv").write_text("job,machine,start\nA,saw,0\nA,saw,1\n")
    with pytest.raises(fjsp.InputError, match="each line must give its operation"):
        fjsp.read_schedule(path, shop_of(sawing(), sawing(after=[])))


def test_whose_break_it_is_counts_in_the_digest_of_the_makespan():
    step = Step({"saw": {"Ann": 5, "Bob": 25}})
    shops = (shop_of(step, breaks={name: [[0, 99]]}, **STAFF) for name in STAFF["workers"])
    assert len({shop.makespan_digest for shop in shops}) == 2
