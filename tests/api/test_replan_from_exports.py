"""Replanning from tomorrow's export, in which some operations are done or gone."""

import pytest

import gpu_fjsp as fjsp
from tests.support import write

pytestmark = pytest.mark.filterwarnings("ignore::gpu_fjsp.InputWarning")


def export(*statuses):
    steps = zip((1, 2, 3), ("Saw,60", "Mill,600", "Paint,100"), statuses, strict=True)
    rows = "".join(f"A,{number},{work},{status}\n" for number, work, status in steps)
    return fjsp.read(write("shop.csv", f"job,operation,machine,time,status\n{rows}"))


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
@pytest.mark.parametrize(
    ("statuses", "at", "lines"),
    [
        (("done", "", ""), 60, [("Mill", 60, 660), ("Paint", 660, 760)]),
        (("done", "done", ""), 660, [("Paint", 660, 760)]),
        (("", "cancelled", ""), 30, [("Saw", 0, 60), ("Paint", 60, 160)]),
    ],
)
def test_operations_that_are_numbered_from_1_keep_their_own_lines(statuses, at, lines, suffix):
    fjsp.write_schedule(fjsp.solve(export("", "", ""), "spt").schedule, f"plan{suffix}")
    plan = fjsp.replan(export(*statuses), f"plan{suffix}", at, "spt").schedule
    assert [(line.machine, line.start, line.end) for line in plan] == lines


def test_so_they_do_when_one_goes_and_another_comes():
    plan = fjsp.solve(export("", "", ""), "spt").schedule
    rows = "job,operation,machine,time\nA,2,Mill,600\nA,3,Paint,100\nA,4,Saw,8\n"
    new = fjsp.replan(fjsp.read(write("later.csv", rows)), plan, 70, "spt").schedule
    assert [(one.machine, one.end) for one in new] == [("Mill", 660), ("Paint", 760), ("Saw", 768)]


def test_without_numbers_a_line_is_not_taken_for_the_next_operation():
    def shop(*rows):
        return fjsp.read(write("shop.csv", "\n".join(["job,machine,time", *rows, "B,Saw,70"])))

    plan = fjsp.solve(shop("A,Saw,60", "A,Mill,600"), "spt").schedule
    with pytest.raises(fjsp.InputError, match="job 'A' has fewer operations than in the plan"):
        fjsp.replan(shop("A,Mill,600"), plan, 60)
