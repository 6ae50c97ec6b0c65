"""Columns that say what comes next."""

import pytest

import gpu_fjsp as fjsp
from tests.formats.test_exports import read
from tests.support import write


def shop_of(title, cells):
    rows = (f"A,{step},M{step},1,{cell}" for step, cell in zip((10, 20, 30), cells, strict=True))
    return fjsp.read(write("shop.csv", "\n".join([f"job,op,machine,time,{title}", *rows])))


@pytest.mark.parametrize("title", ["Successor", "Next operation", "next", "Followed by"])
@pytest.mark.parametrize(
    ("successors", "predecessors"),
    [
        (("20", "30", "END"), ("", "", "")),
        (("30", "030", ""), ("-", "-", "10|20")),
        (("", "10", "20"), ("20", "30", "-")),
        (("20|30", "-", ""), ("-", "10", "10")),
    ],
)
def test_successors_give_the_shop_of_the_predecessors(title, successors, predecessors):
    assert shop_of(title, successors) == shop_of("after", predecessors)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (("30", "", ""), "line 3, column 5: a blank may mean no successor"),
        (("20", "40", ""), "line 3, column 5: the successor '40' is not in this job"),
    ],
)
def test_successors_in_doubt_are_refused(cells, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        shop_of("successor", cells)


def test_a_job_waits_for_the_one_that_names_it():
    write("shop.jobs.csv", "job,successor\nA,\nB,A\n")
    shop, warned = read(write("shop.csv", "job,machine,time\nA,X,1\nB,Y,2\n"), origin=None)
    assert (fjsp.solve(shop, "spt").makespan, warned) == (3, "")
